//! The active pairs of a right-hand side: as calls to functions, as links, or as jumps.

use super::{Form, Holds, Jump, Writer};
use crate::check::Term;
use crate::cost::{self, Blocking};
use crate::expand::{hidden, hidden_at, tried};
use crate::plan::Call;
use crate::syntax::Role;
use crate::ty::Ty;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Ident;

impl Writer<'_> {
    /// A name that only this call has met, at just one port.
    fn is_new(&self, call: &Call, name: usize) -> bool {
        !self.made[name] && call.uses(name) == 1
    }

    /// The producer and the consumer of `call`, each in a variable.
    fn pair(&mut self, call: &Call) -> TokenStream {
        let producer = self.producer(&call.producer);
        let consumer = self.producer(&Term::Agent(call.consumer.clone()));
        quote!(#producer, #consumer)
    }

    /// `call` as a function: the expression for its results. The last call gets the spare cells.
    fn apply(&mut self, call: &Call, is_last: bool) -> TokenStream {
        let (producer, arguments) =
            (self.producer(&call.producer), self.arguments(&call.consumer, Form::Function));
        let (path, arguments) =
            (self.unit.path(call.consumer.symbol, call.consumer.span), self.by_value(&arguments));
        // An agent of another block may lead back here too.
        let is_own = self.unit.scope.items[call.consumer.symbol.item].own;
        let nests =
            (!is_own && !call.is_lazy(self.unit.scope)) || (call.recurs && !self.stack_checked);
        self.stack_checked |= nests;
        let (private, [net, spare], is_paid) =
            (self.private(), ["net", "spare"].map(hidden), self.charge());
        let forks = call.forks && !(is_paid && call.recurs);
        let spares = if is_last {
            quote!(#private::refit(#net, #spare))
        } else {
            quote!(#private::Spares::NONE)
        };
        let level = if self.unrolls && !is_last { "_inner" } else { "" };
        // A value whose interaction is paid for needs none of a call's checks.
        let is_typed = matches!(call.producer, Term::Value(at) if matches!(self.steps.stage.values[at].1, Ty::Known(..)));
        if is_typed && is_paid && is_own && !nests && !forks && !call.is_lazy(self.unit.scope) {
            let apply = format_ident!("__apply{level}");
            return quote!(#path::#apply(#arguments #producer, #spares, #net));
        }
        let start = quote!(#arguments #private::supply(#producer), #private::Place { nests: #nests, forks: #forks, is_paid: #is_paid });
        let function = format_ident!("__call{level}");
        match self.jumps {
            None => quote!(#path::__call_apart(#start, #net)),
            Some(_) => quote!(#path::#function(#start, #spares, #net)),
        }
    }

    /// If the call is to a function with one result, which comes in hand, this gives its variable.
    pub(super) fn call(&mut self, call: &Call) -> Option<Ident> {
        let (scope, net) = (self.unit.scope, hidden("net"));
        let outputs = call.outputs(scope);
        if let Term::Name(name) = call.producer
            && self.is_new(call, name)
            && !call.is_lazy(scope)
        {
            let consumer = self.producer(&Term::Agent(call.consumer.clone()));
            let neg = self.variable(name, Role::Out);
            self.made[name] = true;
            self.code.extend(quote!(let #neg = #net.neg(#consumer)?;));
        } else if call.returns(scope)
            && !call.loops
            && outputs.iter().all(|&name| self.is_new(call, name))
        {
            let results = tried(self.apply(call, false));
            let mut ends: Vec<_> =
                outputs.iter().map(|&name| self.variable(name, Role::In)).collect();
            let slots =
                scope.slots(call.consumer.symbol).iter().filter(|slot| slot.role == Role::Out);
            for (&name, slot) in outputs.iter().zip(slots) {
                let is_port =
                    scope.items[call.consumer.symbol.item].own && scope.is_boxed(&slot.ty);
                (self.made[name], self.holds[name]) =
                    (true, if is_port { Holds::Port } else { Holds::Either });
            }
            self.code.extend(quote!(let (#(#ends),*) = #results;));
            return ends.pop().filter(|_| self.unit.returns_in_hand(call.consumer.symbol));
        } else {
            let pair = self.pair(call);
            let method = Ident::new(if call.forks { "fork" } else { "link" }, Span::call_site());
            self.code.extend(quote!(#net.#method(#pair)?;));
        }
        None
    }

    /// Returns what another function has given for `call`. The spares are gone.
    fn pass_back(&self, call: &Call, results: TokenStream) -> TokenStream {
        let count = call.outputs(self.unit.scope).len();
        let given: Vec<_> = (0..count).map(|at| hidden(&format!("given{at}"))).collect();
        let (no_spare, give) = (
            self.unit.no_spare(self.item),
            self.unit.give(given.iter().map(ToTokens::to_token_stream)),
        );
        let results = tried(results);
        quote!(let (#(#given),*) = #results; #no_spare #give)
    }

    /// If the rule has sent something and `call` goes on with a source that may block, this ends the rule
    /// there, so that the consumers come first.
    fn rest_if_blocking(&mut self, call: &Call) {
        let (unit, item) = (self.unit, call.consumer.symbol.item);
        let (Some(program), Some(declaration)) = (unit.program, unit.declarations.get(item)) else {
            return;
        };
        if !call.recurs || self.steps.sends.is_empty() {
            return;
        }
        let private = self.private();
        let condition = match cost::blocking(unit.scope, program, declaration, item) {
            Blocking::Never => return,
            Blocking::Always => quote!(true),
            Blocking::Through(is_open) => {
                let terms = call.consumer.args.iter().chain([&call.producer]).zip(is_open);
                let values = terms.filter_map(|(term, is_open)| match term {
                    Term::Value(index) if is_open => Some(self.value(*index)),
                    _ => None,
                });
                quote!(false #(|| #private::is_handle(&#values))*)
            }
        };
        self.leave_if(&condition, call, &quote!(rest));
    }

    /// If `call` goes on with a source that converses, this ends the rule there when that has made mail.
    fn post_if_source(&mut self, call: &Call) {
        let is_source = call.loops && matches!(call.producer, Term::Value(_));
        if is_source && self.unit.scope.converses(call.consumer.symbol.item) {
            let (private, net) = (self.private(), hidden("net"));
            self.leave_if(&quote!(#private::has_mail(#net)), call, &quote!(post));
        }
    }

    /// Under this condition, returns after passing the pair of `call` to the core's function `way`.
    fn leave_if(&mut self, condition: &TokenStream, call: &Call, way: &TokenStream) {
        let (private, net, mut leaving) = (self.private(), hidden("net"), self.seldom(self.steps));
        let pair = leaving.pair(call);
        leaving.recycle();
        let code = leaving.code;
        self.code.extend(quote!(if #condition { #code return #private::#way(#net, #pair); }));
    }

    pub(super) fn finish_with(&mut self, call: &Call, form: Form, jump: Option<&Jump>) {
        let (private, net) = (self.private(), hidden("net"));
        if form == Form::Consumer {
            self.rest_if_blocking(call);
            self.post_if_source(call);
        }
        let Some(jump) = jump else {
            let code = if form == Form::Function {
                let results = self.apply(call, true);
                if self.jumps.is_none() {
                    self.recycle();
                }
                self.pass_back(call, results)
            } else {
                let pair = self.pair(call);
                self.recycle();
                quote!(return #net.link(#pair);)
            };
            return self.code.extend(code);
        };
        let (producer, arguments) =
            (self.producer(&call.producer), self.arguments(&call.consumer, form));
        let (held, place) = (self.by_value(&arguments), quote!(#private::Place::HERE));
        let (next, cell) = (hidden_at("next", self.span(&call.producer)), hidden("cell"));
        let before = std::mem::take(&mut self.code);
        self.recycle();
        let (recycle, state) = (std::mem::take(&mut self.code), quote!(((#held #next,), #cell)));
        let go = match jump {
            Jump::Back(variable, label) => quote!(#variable = #state; continue #label;),
            Jump::Forward(variable, label) => quote!(#variable = #state; break #label;),
        };
        let deferred = if form == Form::Function {
            let path = self.unit.path(call.consumer.symbol, call.consumer.span);
            self.pass_back(call, quote!(#path::__defer(#held #next, #place, #net)))
        } else {
            let consumer = self.construct(&call.consumer, arguments);
            quote!(return #private::defer(#net, #next, #consumer, #place);)
        };
        let stored = std::mem::replace(&mut self.code, before);
        self.code.extend(quote! {
            match #private::begin(#net, #producer, #place) {
                ::core::result::Result::Ok((#next, #cell)) => { #recycle #go }
                ::core::result::Result::Err(#next) => { #stored #recycle #deferred }
            }
        });
    }
}
