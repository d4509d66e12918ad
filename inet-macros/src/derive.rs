//! `#[derive(Value)]`, for a Rust type outside `inet!`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{DeriveInput, GenericArgument, Path, PathArguments, PathSegment, parse_quote};

pub fn value(input: &DeriveInput) -> syn::Result<TokenStream> {
    let mut search = PortSearch(None);
    search.visit_data(&input.data);
    if let Some(port) = search.0 {
        let message = "`#[derive(Value)]` is for a type with no ports: \
                       declare this one with `type` in `inet!`, or implement `Value` for it by hand";
        return Err(syn::Error::new_spanned(port, message));
    }
    let (root, name) = (root(input)?, &input.ident);
    let mut generics = input.generics.clone();
    generics.type_params_mut().for_each(|param| param.default = None);
    generics.const_params_mut().for_each(|param| param.default = None);
    let (params, (_, actuals, bounds)) = (&generics.params, generics.split_for_impl());
    let bounds = bounds.map(|clause| &clause.predicates);
    Ok(quote!(#root::__private::portless!('__n: [#params] #name #actuals where [#bounds]);))
}

/// The path of the library, which `#[inets(crate = path)]` may give.
fn root(input: &DeriveInput) -> syn::Result<Path> {
    let mut root = parse_quote!(::inets);
    for attr in input.attrs.iter().filter(|attr| attr.path().is_ident("inets")) {
        attr.parse_nested_meta(|meta| {
            if !meta.path.is_ident("crate") {
                return Err(meta.error("expected `crate = path`"));
            }
            root = meta.value()?.parse()?;
            Ok(())
        })?;
    }
    Ok(root)
}

/// Finds the first type that is spelt as a port is: by its name, a lifetime and a type.
struct PortSearch<'a>(Option<&'a PathSegment>);

impl<'a> Visit<'a> for PortSearch<'a> {
    fn visit_path_segment(&mut self, segment: &'a PathSegment) {
        if ["Pos", "Neg", "Port"].iter().any(|name| segment.ident == name)
            && let PathArguments::AngleBracketed(list) = &segment.arguments
            && let [GenericArgument::Lifetime(_), GenericArgument::Type(_), ..] =
                Vec::from_iter(&list.args)[..]
        {
            self.0.get_or_insert(segment);
        }
        visit::visit_path_segment(self, segment);
    }
}
