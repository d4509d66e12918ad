//! The Rust inside a rule.

use super::{Unit, hidden_at};
use syn::Expr;
use syn::visit_mut::{self, VisitMut};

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

impl Unit<'_> {
    pub fn host(&self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        Failing.visit_expr_mut(&mut expr);
        expr
    }
}
