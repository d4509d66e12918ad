//! Signatures across blocks, modules and crates.
//!
//! A macro sees only its own tokens. So beside each declared item stands a hidden macro of the same
//! name that knows its signature, and `use` in a block calls that macro, which calls this one back
//! with the signature added. A block gives out each of its own signatures as soon as it has the
//! imports that this mentions, so two blocks can import each other.

use crate::scope::{Item, MARKS, Scope, Shape, Slot};
use crate::syntax::{Block, Declaration, Import, Kind, Role};
use crate::tokens::mentions;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use syn::parse::{Parse, ParseStream};

/// `$crate { the block } serial { a signature } …`, with the signatures in the order of the imports.
pub struct Request {
    pub root: TokenTree,
    pub body: TokenStream,
    /// Tells the block from all others. The first call draws it.
    pub serial: usize,
    pub signatures: Vec<Declaration>,
    tokens: TokenStream,
}

impl Parse for Request {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut tokens: TokenStream = input.fork().parse()?;
        let root = input.parse()?;
        let body;
        syn::braced!(body in input);
        let serial = match input.parse::<Option<syn::LitInt>>()? {
            Some(serial) => serial.base10_parse()?,
            None => {
                let serial = crate::ty::serial();
                tokens.extend(quote!(#serial));
                serial
            }
        };
        let mut signatures = Vec::new();
        while !input.is_empty() {
            let signature;
            syn::braced!(signature in input);
            signatures.push(signature.parse()?);
        }
        Ok(Self { root, body: body.parse()?, serial, signatures, tokens })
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

/// Puts first the imports that the block's signatures depend on, and says for each declaration how
/// many imports must have been fetched before it can be exported.
pub fn schedule(block: &mut Block) -> Vec<usize> {
    let types: Vec<_> = block
        .declarations
        .iter()
        .map(|declaration| {
            let fields = declaration.fields().into_iter().map(|field| &field.ty);
            match &declaration.kind {
                Kind::Agent { principal, .. } => quote!(#(#fields)* #principal),
                Kind::Type(_) => quote!(#(#fields)*),
                Kind::Net { .. } => TokenStream::new(),
            }
        })
        .collect();
    // Such a block is in no cycle of imports. It can wait until it knows which agents are proved.
    let is_ours =
        |import: &Import| import.path.segments.first().is_some_and(|first| first.ident == "inets");
    if block.imports.iter().all(is_ours) {
        return vec![usize::MAX; types.len()];
    }
    let is_mentioned = |import: &Import| types.iter().any(|types| mentions(types, &import.name));
    block.imports.sort_by_key(|import| !is_mentioned(import));
    let mut late: Vec<_> = block
        .imports
        .iter()
        .take_while(|import| is_mentioned(import))
        .map(|import| &import.name)
        .collect();
    let (needed, mut stages) = (late.len(), vec![0; types.len()]);
    while let Some(at) = (0..types.len())
        .find(|&at| stages[at] == 0 && late.iter().any(|name| mentions(&types[at], name)))
    {
        stages[at] = needed;
        if matches!(block.declarations[at].kind, Kind::Type(_)) {
            late.push(&block.declarations[at].name);
        }
    }
    stages
}

/// The hidden macros that are due at this stage. `proved` says which agents can form no vicious circle.
pub fn exports(
    request: &Request,
    block: &Block,
    stages: &[usize],
    stage: usize,
    proved: &[bool],
) -> TokenStream {
    if !stages.contains(&stage) {
        return TokenStream::new();
    }
    let scope = Scope::new(request, block, &mut Vec::new());
    let due = block.declarations.iter().enumerate().filter(|(at, declaration)| {
        stages[*at] == stage && !matches!(declaration.kind, Kind::Net { .. })
    });
    let is_unproved = |at: usize, declaration: &Declaration| {
        matches!(declaration.kind, Kind::Agent { .. })
            && !declaration.external
            && !block.is_deadlock_free
            && proved.get(at) != Some(&true)
    };
    due.map(|(at, declaration)| export(declaration, &scope.items[at], is_unproved(at, declaration)))
        .collect()
}

fn export(declaration: &Declaration, item: &Item, is_unproved: bool) -> TokenStream {
    let (Declaration { vis, name, .. }, signature) = (declaration, signature(item));
    // Exported macros share the crate's root, so each needs a name of its own.
    let hidden =
        format_ident!("{}", crate::ty::unique(name, crate::ty::serial()), span = Span::call_site());
    let marks = MARKS
        .into_iter()
        .filter(|mark| has_mark(declaration, mark))
        .chain(is_unproved.then_some("unproved"))
        .map(|mark| format_ident!("{mark}"));
    let signature = quote!(#(#[#marks])* #signature);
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

/// The library marks its own items in an attribute that does nothing otherwise.
pub fn has_mark(declaration: &Declaration, mark: &str) -> bool {
    let (wanted, attrs) = (format_ident!("__inet_{mark}"), &declaration.attrs);
    mentions(&quote!(#(#attrs)*), &wanted)
}

/// `item` as an `extern` declaration that needs nothing in scope.
fn signature(item: &Item) -> TokenStream {
    let slots = |slots: &[Slot]| {
        let slots = slots.iter().map(|Slot { role, ty, .. }| match role {
            Role::Attribute => quote!(#ty),
            Role::In => quote!(in #ty),
            Role::Out => quote!(out #ty),
        });
        quote!((#(#slots),*))
    };
    let partition = |slots: &[Slot]| {
        let ports = |class: usize| {
            (0..slots.len())
                .filter(move |&at| slots[at].class == class && slots[at].role != Role::Attribute)
        };
        let classes =
            (0..slots.len()).map(|class| ports(class).map(syn::Index::from).collect::<Vec<_>>());
        let classes = classes.filter(|ports| !ports.is_empty()).map(|ports| quote!(#(#ports),*));
        quote!(#[partition(#(#classes)|*)])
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
            let partitions = variants.iter().map(|variant| partition(&variant.slots));
            quote!(extern type #head { #(#partitions #names #slots),* })
        }
        Shape::Agent { slots: own, principal, returns } => {
            let (returns, slots) = (returns.then(|| quote!(#[returns])), slots(own));
            let partition = partition(own);
            let lazy = item.is_lazy.then(|| quote!(lazy));
            quote!(#partition #returns extern #lazy agent #head #slots >< #principal;)
        }
        Shape::Net(_) => TokenStream::new(),
    }
}
