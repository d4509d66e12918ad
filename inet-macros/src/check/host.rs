//! What the checker needs to know about the Rust inside a rule.

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Pat};

#[derive(Default)]
struct Variables {
    bound: Vec<Ident>,
    read: Vec<Ident>,
    in_macros: TokenStream,
}

impl Visit<'_> for Variables {
    fn visit_pat_ident(&mut self, pat: &syn::PatIdent) {
        if is_variable(&pat.ident) {
            self.bound.push(pat.ident.clone());
        }
        visit::visit_pat_ident(self, pat);
    }

    fn visit_expr_path(&mut self, expr: &syn::ExprPath) {
        self.read.extend(expr.path.get_ident().cloned());
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.in_macros.extend(call.tokens.clone());
    }

    /// A function may share its name with a wire.
    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if !matches!(*call.func, Expr::Path(_)) {
            self.visit_expr(&call.func);
        }
        call.args.iter().for_each(|arg| self.visit_expr(arg));
    }
}

pub fn is_variable(ident: &Ident) -> bool {
    !ident.to_string().starts_with(char::is_uppercase)
}

pub fn bound_by(pat: &Pat) -> Vec<Ident> {
    let mut variables = Variables::default();
    variables.visit_pat(pat);
    variables.bound
}

/// The variables that the `let`s of a guard bind for the rule's body.
pub fn bound_by_guard(guard: &Expr) -> Vec<Ident> {
    match guard {
        Expr::Let(binding) => bound_by(&binding.pat),
        Expr::Binary(both) => [bound_by_guard(&both.left), bound_by_guard(&both.right)].concat(),
        _ => Vec::new(),
    }
}

/// The variables that `expr` certainly takes from outside itself.
pub fn read_by(expr: &Expr) -> Vec<Ident> {
    let mut variables = Variables::default();
    variables.visit_expr(expr);
    let Variables { bound, mut read, .. } = variables;
    read.retain(|ident| !bound.contains(ident));
    read
}

pub fn macros_in(expr: &Expr) -> TokenStream {
    let mut variables = Variables::default();
    variables.visit_expr(expr);
    variables.in_macros
}

/// The variable that `pat` binds, if it is nothing more than that.
pub fn variable(pat: &Pat) -> Option<&Ident> {
    match pat {
        Pat::Ident(pat) if pat.subpat.is_none() && pat.by_ref.is_none() => {
            Some(&pat.ident).filter(|ident| is_variable(ident))
        }
        _ => None,
    }
}

/// Whether `pat` matches everything, judging by its form alone.
pub fn is_irrefutable(pat: &Pat) -> bool {
    match pat {
        Pat::Wild(_) | Pat::Rest(_) => true,
        Pat::Ident(pat) => {
            is_variable(&pat.ident)
                && pat.subpat.as_ref().is_none_or(|(_, pat)| is_irrefutable(pat))
        }
        Pat::Paren(inner) => is_irrefutable(&inner.pat),
        Pat::Reference(inner) => is_irrefutable(&inner.pat),
        Pat::Tuple(tuple) => tuple.elems.iter().all(is_irrefutable),
        _ => false,
    }
}

pub fn literal_type(literal: &syn::Lit) -> crate::ty::Ty {
    use crate::ty::Ty;
    match literal {
        syn::Lit::Bool(_) => Ty::bool(),
        syn::Lit::Int(number) if number.suffix().is_empty() => Ty::Integer,
        syn::Lit::Int(number) => Ty::Known(number.suffix().into(), Vec::new()),
        syn::Lit::Char(_) => Ty::Known("char".into(), Vec::new()),
        _ => Ty::Unknown,
    }
}
