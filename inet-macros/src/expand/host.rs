//! The Rust inside a rule. All of it is written out here, and that which is [unique](is_unique) only once.

use super::{Unit, hidden, hidden_at};
use crate::check::report;
use crate::syntax::Test;
use crate::tokens::is_unique;
use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Expr, Ident};

/// Makes `?` in a rule's Rust fail the run.
struct Failing;

impl VisitMut for Failing {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Try(attempt) = expr {
            let (inner, span) = (&attempt.expr, attempt.question_token.span);
            let [net, it] = ["net", "it"].map(|name| hidden_at(name, span));
            *expr = syn::parse_quote_spanned! {span=>
                (match #inner {
                    ::core::result::Result::Ok(#it) => #it,
                    ::core::result::Result::Err(#it) => return ::core::result::Result::Err(#net.fail(#it)),
                })
            };
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// The unique Rust that has been written.
#[derive(Default)]
pub struct Written {
    expressions: Vec<*const Expr>,
    /// Each shared rule of the present agent: its number, the names of what it takes, and its closure.
    shared: Vec<(usize, Vec<String>, TokenStream)>,
    pub refusal: Option<Error>,
}

impl Unit<'_> {
    /// The variable that holds the shared rule `number`. The first way to that rule gives its `closure`. Any other must
    /// pass the same `parameters`, or else `rust` is refused.
    pub fn shared_rule(
        &self,
        number: usize,
        parameters: Vec<String>,
        rust: &TokenStream,
        closure: impl FnOnce() -> TokenStream,
    ) -> Ident {
        let known = self
            .written
            .borrow()
            .shared
            .iter()
            .find(|rule| rule.0 == number)
            .map(|rule| rule.1 == parameters);
        match known {
            Some(true) => {}
            Some(false) => self.written.borrow_mut().refusal = Some(report::copied(rust)),
            None => {
                let closure = closure();
                self.written.borrow_mut().shared.push((number, parameters, closure));
            }
        }
        hidden(&format!("rule{number}"))
    }

    /// `code`, with the shared rules that it has asked for in their variables.
    pub fn with_shared_rules(&self, code: TokenStream) -> TokenStream {
        let (private, net) = (self.private(), hidden("net"));
        self.written.borrow_mut().shared.drain(..).fold(code, |code, (number, _, closure)| {
            let rule = hidden(&format!("rule{number}"));
            quote!(#private::with_rule(#net, move |#rule, #net| { #code }, #closure))
        })
    }

    /// The `if` or the `match` that runs one of `branches`.
    pub fn choice(&self, test: &Test, branches: Vec<TokenStream>) -> TokenStream {
        match test {
            Test::If(condition) => {
                let condition = self.host(condition);
                quote!(if #condition #({ #branches })else*)
            }
            Test::Match(subject, cases) => {
                let heads = cases.iter().map(|(pat, guard)| {
                    let guard = guard.iter().map(|guard| self.host(guard));
                    quote!(#pat #(if #guard)*)
                });
                let subject = self.host(subject);
                quote!(match #subject { #(#heads => { #branches })* })
            }
        }
    }

    pub fn host(&self, expr: &Expr) -> Expr {
        if is_unique(expr) {
            let Written { expressions, refusal, .. } = &mut *self.written.borrow_mut();
            if expressions.contains(&std::ptr::from_ref(expr)) {
                *refusal = Some(report::copied(expr));
            }
            expressions.push(expr);
        }
        let mut expr = expr.clone();
        Failing.visit_expr_mut(&mut expr);
        expr
    }
}
