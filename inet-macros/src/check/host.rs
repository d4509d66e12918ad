//! What the checker needs to know about the Rust inside a rule.

use crate::syntax::Test;
use crate::tokens::{EVALUATING, formats, mentions};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Pat, Token};

#[derive(Default)]
struct Variables {
    /// Those that are bound where the visit has come to.
    bound: Vec<Ident>,
    read: Vec<Ident>,
    in_macros: TokenStream,
    /// The part of that in which any word may be a variable.
    unparsed: TokenStream,
}

impl Variables {
    fn of(expr: &Expr) -> Self {
        let mut variables = Self::default();
        variables.visit_expr(expr);
        variables
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outside = self.bound.len();
        visit(self);
        self.bound.truncate(outside);
    }

    /// Visits the arguments of one of the standard library's macros.
    fn arguments(&mut self, input: ParseStream<'_>, mut has_pattern: bool) -> syn::Result<()> {
        while !input.is_empty() {
            match input.parse()? {
                Expr::Lit(text) => text.to_tokens(&mut self.unparsed),
                Expr::Assign(named) => self.visit_expr(&named.right),
                expr => self.visit_expr(&expr),
            }
            input.parse::<Option<proc_macro2::Punct>>()?;
            if std::mem::take(&mut has_pattern) {
                self.visit_pat(&Pat::parse_multi_with_leading_vert(input)?);
                input.parse::<Option<Token![if]>>()?;
                input.parse::<Option<Token![,]>>()?;
            }
        }
        Ok(())
    }
}

impl Visit<'_> for Variables {
    fn visit_pat_ident(&mut self, pat: &syn::PatIdent) {
        if is_variable(&pat.ident) {
            self.bound.push(pat.ident.clone());
        }
        visit::visit_pat_ident(self, pat);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Path(path) => self
                .read
                .extend(path.path.get_ident().filter(|name| !self.bound.contains(name)).cloned()),
            // A function may share its name with a wire.
            Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => {
                call.args.iter().for_each(|arg| self.visit_expr(arg))
            }
            Expr::Let(binding) => {
                self.visit_expr(&binding.expr);
                self.visit_pat(&binding.pat);
            }
            Expr::If(choice) => {
                self.scoped(|this| {
                    this.visit_expr(&choice.cond);
                    this.visit_block(&choice.then_branch);
                });
                choice.else_branch.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
            }
            Expr::ForLoop(each) => self.scoped(|this| {
                this.visit_expr(&each.expr);
                this.visit_pat(&each.pat);
                this.visit_block(&each.body);
            }),
            Expr::Closure(_) | Expr::While(_) => self.scoped(|this| visit::visit_expr(this, expr)),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|this| visit::visit_arm(this, arm));
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.visit_pat(&local.pat);
    }

    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.in_macros.extend(call.tokens.clone());
        let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        self.scoped(|this| {
            let visit = |input: ParseStream<'_>| this.arguments(input, name == "matches");
            if !EVALUATING.contains(&&*name) || call.parse_body_with(visit).is_err() {
                this.unparsed.extend(call.tokens.clone());
            }
        });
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

/// The variables that `test` binds for the branch `at`.
pub fn bound_by_test(test: &Test, at: usize) -> Vec<Ident> {
    match test {
        Test::If(condition) if at == 0 => bound_by_guard(condition),
        Test::If(_) => Vec::new(),
        Test::Match(_, cases) => {
            let (pat, guard) = &cases[at];
            bound_by(pat).into_iter().chain(guard.iter().flat_map(bound_by_guard)).collect()
        }
    }
}

/// The variables that `expr` certainly takes from outside itself.
pub fn read_by(expr: &Expr) -> Vec<Ident> {
    Variables::of(expr).read
}

/// Whether the guard of a rule reads `name`, as far as its macros let that be seen.
pub fn guard_reads(guard: Option<&Expr>, name: &Ident) -> bool {
    guard.map(Variables::of).is_some_and(|Variables { read, unparsed, .. }| {
        read.contains(name) || mentions(&unparsed, name) || formats(&unparsed, name)
    })
}

pub fn macros_in(expr: &Expr) -> TokenStream {
    Variables::of(expr).in_macros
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
