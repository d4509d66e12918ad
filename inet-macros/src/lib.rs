//! The compiler behind `inets::inet!`. Use it through that crate.
//!
//! A block is parsed (`parse`), its imports are fetched (`import`), its rules are checked against
//! the signatures in `scope` (`check`) and for vicious circles (`prove`), each right-hand side is simplified and ordered (`plan`), and
//! Rust is written out (`expand`). An editor gets other Rust (`editor`).
#![forbid(unsafe_code)]

mod check;
mod cost;
mod derive;
mod editor;
mod elision;
mod expand;
mod import;
mod parse;
mod plan;
mod prove;
mod scope;
mod syntax;
mod tokens;
mod ty;

/// Compiles one block. Its input is the private protocol of `inets::inet!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let request = syn::parse_macro_input!(input as import::Request);
    if let Some(calls) = parse::cfg::split(&request.root, &request.body) {
        return calls.into();
    }
    let mut block = parse::block(if editor::is_running() {
        editor::filled(request.body.clone())
    } else {
        request.body.clone()
    });
    let stages = import::schedule(&mut block);
    let exports = import::exports(&request, &block, &stages, request.signatures.len(), &[]);
    if let Some(fetch) = request.fetch_next(&block.imports) {
        return quote::quote!(#fetch #exports).into();
    }
    let mut errors = std::mem::take(&mut block.errors);
    let mut scope = scope::Scope::new(&request, &block, &mut errors);
    if let Some(error) = scope.mend_endless(&mut block) {
        errors.push(error);
        scope = scope::Scope::new(&request, &block, &mut Vec::new());
    }
    // Rules are checked only against sound declarations, so that one mistake gives one error.
    let program = if errors.is_empty() {
        check::block(&scope, &block, check::Copies::Allowed, &mut errors)
    } else {
        None
    };
    let findings =
        program.as_ref().map(|program| prove::block(&scope, program)).unwrap_or_default();
    let proved = program
        .as_ref()
        .map_or_else(|| vec![true; stages.len()], |program| findings.proved(program));
    let last_exports = import::exports(&request, &block, &stages, usize::MAX, &proved);
    let program =
        program.and_then(|program| check::without_copies(&scope, &block, program, &mut errors));
    elision::in_nets(&mut block.declarations, program.as_ref());
    let mut warnings = findings.certain;
    if block.is_deadlock_free {
        errors.extend(findings.doubts.into_iter().flatten().next());
        warnings.clear();
    }
    let warnings = warnings.iter().map(warning);
    let items = expand::block(&scope, &block, program.as_ref().filter(|_| !editor::is_running()));
    let errors = errors.iter().map(syn::Error::to_compile_error);
    quote::quote!(#items #(#errors)* #(#warnings)* #exports #last_exports).into()
}

/// On stable Rust, a macro can warn only by using something deprecated.
fn warning(error: &syn::Error) -> proc_macro2::TokenStream {
    let (note, name) = (error.to_string(), syn::Ident::new("ViciousCircle", error.span()));
    quote::quote!(const _: () = { #[deprecated(note = #note)] struct ViciousCircle; let _ = #name; };)
}

/// The derive for a Rust type with no ports.
#[proc_macro_derive(Value, attributes(inets))]
pub fn derive_value(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    derive::value(&input).unwrap_or_else(syn::Error::into_compile_error).into()
}
