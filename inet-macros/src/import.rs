//! Signatures across blocks, modules and crates.
//!
//! A macro sees only its own tokens. So beside each declared item stands a hidden macro of the same
//! name that knows its signature, and `use` in a block calls that macro, which calls this one back
//! with the signature added.

use crate::scope::{Item, Shape, Slot};
use crate::syntax::{Declaration, Import, Role};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use syn::parse::{Parse, ParseStream};

/// `$crate { the block } { a signature } …`, with the signatures in the order of the imports.
pub struct Request {
    pub root: TokenTree,
    pub body: TokenStream,
    pub signatures: Vec<Declaration>,
    tokens: TokenStream,
}

impl Parse for Request {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let tokens = input.fork().parse()?;
        let root = input.parse()?;
        let body;
        syn::braced!(body in input);
        let mut signatures = Vec::new();
        while !input.is_empty() {
            let signature;
            syn::braced!(signature in input);
            signatures.push(signature.parse()?);
        }
        Ok(Self { root, body: body.parse()?, signatures, tokens })
    }
}

impl Request {
    /// The call that fetches the next missing signature.
    pub fn fetch_next(&self, imports: &[Import]) -> Option<TokenStream> {
        let Import { path, .. } = imports.get(self.signatures.len())?;
        let (root, tokens) = (&self.root, &self.tokens);
        Some(quote!(#path! { [#root::__private::compile] #tokens }))
    }
}

/// The hidden macro for `item`.
pub fn export(declaration: &Declaration, item: &Item) -> TokenStream {
    let (Declaration { vis, name, .. }, signature) = (declaration, signature(item));
    // Exported macros share the crate's root, so each needs a name of its own.
    let hidden = format_ident!("{}", crate::ty::unique(name), span = Span::call_site());
    let exported = matches!(vis, syn::Visibility::Public(_)).then(|| quote!(#[macro_export]));
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions)]
        #exported
        macro_rules! #hidden {
            ([$($compile:tt)*] $($request:tt)*) => { $($compile)*! { $($request)* { #signature } } };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #vis use #hidden as #name;
    }
}

/// `item` as an `extern` declaration that needs nothing in scope.
fn signature(item: &Item) -> TokenStream {
    let slots = |slots: &[Slot]| {
        let slots = slots.iter().map(|Slot { role, ty }| match role {
            Role::Attribute => quote!(#ty),
            Role::In => quote!(in #ty),
            Role::Out => quote!(out #ty),
        });
        quote!((#(#slots),*))
    };
    let brand = item.branded.then(|| quote!('n,));
    let others = (!item.spelt_by_types).then(|| quote!('others,));
    let params = item.params.iter().map(|param| {
        let bound = item.value_params.contains(param).then(|| quote!(: Value));
        let param = format_ident!("{param}");
        quote!(#param #bound)
    });
    let name = format_ident!("{}", item.key);
    let head = quote!(#name<#brand #others #(#params),*>);
    match &item.shape {
        Shape::Type(variants) => {
            let names = variants.iter().map(|variant| &variant.name);
            let slots = variants.iter().map(|variant| slots(&variant.slots));
            quote!(extern type #head { #(#names #slots),* })
        }
        Shape::Agent { slots: own, principal, returns } => {
            let (returns, slots) = (returns.then(|| quote!(#[returns])), slots(own));
            quote!(#returns extern agent #head #slots >< #principal;)
        }
        Shape::Net(_) => TokenStream::new(),
    }
}
