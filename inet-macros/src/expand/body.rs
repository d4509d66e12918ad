//! The statements of one right-hand side.
//!
//! A local name becomes a cell only if it must. If its consumer comes first, that is stored and is
//! the name's negative end. If its producer is a function, the result is its positive end.

use super::items::parenthesised;
use super::{Unit, hidden, hidden_at};
use crate::check::{Agent, Body, Origin, Term};
use crate::plan::{Call, Plan};
use crate::scope::{Scope, Symbol};
use crate::syntax::{Let, Role};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Lifetime, spanned::Spanned};

/// How an agent is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// With all its ports.
    Consumer,
    /// Without its one output, which it returns.
    Function,
}

impl Form {
    pub fn holds(self, role: Role) -> bool {
        self == Self::Consumer || role != Role::Out
    }
}

/// How a rule's last call reaches an agent in the same function.
pub enum Jump {
    /// Assign this state, and continue this loop.
    Back(Ident, Lifetime),
    /// Assign this state, and leave this block. As the block's value, it would leak if a drop panicked.
    Forward(Ident, Lifetime),
}

/// The variable for a port of the left-hand side.
pub fn input_name(name: usize) -> Ident {
    hidden(&format!("_port{name}"))
}

/// The call that a rule can end with. In a function, it has to return `result`.
pub fn last_call<'p>(scope: &Scope, plan: &'p Plan, result: Option<usize>) -> Option<&'p Call> {
    plan.calls.last().filter(|call| {
        result.is_none_or(|result| {
            scope.items[call.consumer.symbol.item].returns() && call.outputs(scope) == [result]
        })
    })
}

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

    /// The constructor of `symbol`, for which rustc points at `place`.
    pub fn path(&self, symbol: Symbol, place: Span) -> TokenStream {
        let (item, name) = (&self.scope.items[symbol.item].path, self.scope.name(symbol));
        let path = if symbol.variant.is_some() { quote!(#item::#name) } else { item.clone() };
        let relocate = |mut token: TokenTree| {
            token.set_span(token.span().located_at(place));
            token
        };
        path.into_iter().map(relocate).collect()
    }
}

/// How many function calls in a rule get a fast path. Each repeats the rest of the rule.
const MAX_FAST_PATHS: usize = 4;

/// How a rule ends, after its other calls.
enum Ending<'a> {
    Call(&'a Call, Form, Option<Jump>),
    /// By returning this producer.
    Value(&'a Term),
    Return(TokenStream),
}

#[derive(Clone)]
pub struct Writer<'a> {
    unit: &'a Unit<'a>,
    body: &'a Body,
    plan: &'a Plan,
    /// Whether each name has its variables yet.
    made: Vec<bool>,
    code: TokenStream,
    temporaries: usize,
    /// Whether a call has checked the stack in this frame. One that finds no room ends the slice, so
    /// the later ones find no fuel.
    stack_checked: bool,
}

impl<'a> Writer<'a> {
    fn new(unit: &'a Unit<'a>, item: usize, body: &'a Body, plan: &'a Plan) -> Self {
        let made = plan.names.iter().map(|name| name.origin != Origin::Local).collect();
        let mut writer = Self {
            unit,
            body,
            plan,
            made,
            code: TokenStream::new(),
            temporaries: 0,
            stack_checked: false,
        };
        for Let { pat, ty, value } in &body.lets {
            let (ty, value) = (ty.iter().map(|ty| unit.rust_type(item, ty)), unit.host(value));
            writer.code.extend(quote!(let #pat #(: #ty)* = #value;));
        }
        // Rust's part runs first and in the order written, wherever the plan moves the connections.
        for (index, (value, ty)) in body.values.iter().enumerate() {
            let (variable, ty, value) =
                (writer.value(index), unit.inferred_type(item, ty), unit.host(value));
            writer.code.extend(quote!(let #variable: #ty = #value;));
        }
        if let Some((span, error)) = &body.failure {
            let (net, error) = (hidden_at("net", *span), unit.host(error));
            writer.code.extend(
                quote_spanned!(*span=> return ::core::result::Result::Err(#net.fail(#error));),
            );
        }
        writer
    }

    /// Statements that build an initial net.
    pub fn net(unit: &'a Unit<'a>, item: usize, body: &'a Body, plan: &'a Plan) -> TokenStream {
        let mut writer = Self::new(unit, item, body, plan);
        plan.sends.iter().for_each(|(producer, name)| writer.send(producer, *name));
        for call in &plan.calls {
            writer.call(call);
        }
        writer.recycle();
        writer.code
    }

    /// Statements that end in a return or a jump. In a function, `result` is the name to return.
    pub fn rule(
        unit: &'a Unit<'a>,
        item: usize,
        body: &'a Body,
        plan: &'a Plan,
        result: Option<usize>,
        jump: Option<Jump>,
    ) -> TokenStream {
        let mut writer = Self::new(unit, item, body, plan);
        if body.failure.is_some() {
            return writer.code;
        }
        let (private, net) = (writer.private(), hidden("net"));
        let last = last_call(unit.scope, plan, result);
        let returned = plan.sends.iter().find(|(_, name)| Some(*name) == result);
        let ending = match (result, last, returned) {
            (None, Some(call), _) => Ending::Call(call, Form::Consumer, jump),
            (None, None, _) => Ending::Return(quote!(())),
            (Some(_), Some(call), _) => Ending::Call(call, Form::Function, jump),
            (Some(_), None, Some((producer, _))) => Ending::Value(producer),
            (Some(result), None, None) => {
                let (pos, neg) = (hidden("result"), input_name(result));
                writer.code.extend(quote!(let (#pos, #neg) = #net.name()?;));
                Ending::Return(quote!(#private::supply(#pos)))
            }
        };
        for (producer, name) in plan.sends.iter().filter(|(_, name)| Some(*name) != result) {
            writer.send(producer, *name);
        }
        let calls = &plan.calls[..plan.calls.len() - usize::from(last.is_some())];
        writer.rest(calls, &ending, MAX_FAST_PATHS)
    }

    /// A function nearly always returns its result in hand. The rare other case gets its own copy of
    /// the rest of the rule, so that the usual one works on a plain value.
    fn rest(mut self, calls: &[Call], ending: &Ending<'_>, mut fast_paths: usize) -> TokenStream {
        let private = self.private();
        for (at, call) in calls.iter().enumerate() {
            if let Some(result) = self.call(call)
                && fast_paths > 0
            {
                fast_paths -= 1;
                let slow = Self { code: TokenStream::new(), ..self.clone() }.rest(
                    &calls[at + 1..],
                    ending,
                    0,
                );
                let net = hidden("net");
                let slow = match ending {
                    Ending::Call(_, _, Some(_)) => quote!(#private::cold_path(); #slow),
                    _ => quote!(return #private::rarely(#net, move |#net| { #slow });),
                };
                self.code.extend(quote! {
                    let #result = match #result {
                        #private::Supply::Now(#result) => #result,
                        #private::Supply::Later(#result) => { #slow }
                    };
                });
            }
        }
        let value = match ending {
            Ending::Call(call, form, jump) => {
                self.finish_with(call, *form, jump.as_ref());
                return self.code;
            }
            Ending::Value(producer) => {
                let (producer, net) = (self.producer(producer), hidden("net"));
                quote!(#private::result(#net, #producer)?)
            }
            Ending::Return(value) => value.clone(),
        };
        self.recycle();
        self.code.extend(quote!(return ::core::result::Result::Ok(#value);));
        self.code
    }

    fn private(&self) -> TokenStream {
        let root = &self.unit.scope.root;
        quote!(#root::__private)
    }

    fn value(&self, index: usize) -> Ident {
        hidden_at(&format!("value{index}"), self.body.values[index].0.span())
    }

    fn span(&self, term: &Term) -> Span {
        match term {
            Term::Name(name) => self.plan.names[*name].ident.span(),
            Term::Value(index) => self.body.values[*index].0.span(),
            Term::Agent(agent) => agent.span,
        }
    }

    fn bind(&mut self, value: TokenStream, place: Span) -> TokenStream {
        self.temporaries += 1;
        let variable = hidden_at(&format!("term{}", self.temporaries), place);
        self.code.extend(quote!(let #variable = #value;));
        variable.into_token_stream()
    }

    fn variable(&self, name: usize, role: Role) -> Ident {
        let entry = &self.plan.names[name];
        let text = match (entry.origin, role) {
            (Origin::Local, Role::Out) => format!("neg{name}"),
            (Origin::Local, _) => format!("pos{name}"),
            _ => input_name(name).to_string(),
        };
        hidden_at(&text, entry.ident.span())
    }

    /// The end of `name` that goes in a port of this role.
    fn end(&mut self, name: usize, role: Role) -> TokenStream {
        if !std::mem::replace(&mut self.made[name], true) {
            let (pos, neg) = (self.variable(name, Role::In), self.variable(name, Role::Out));
            let (private, net, spare) = (self.private(), hidden("net"), hidden("spare"));
            self.code.extend(quote!(let (#pos, #neg) = #private::name(#net, &mut #spare)?;));
        }
        self.variable(name, role).into_token_stream()
    }

    /// A variable that holds `term`, as a value or a positive port.
    fn producer(&mut self, term: &Term) -> TokenStream {
        match term {
            Term::Name(name) => self.end(*name, Role::In),
            Term::Value(index) => self.value(*index).into_token_stream(),
            Term::Agent(agent) => {
                let args = self.arguments(agent, Form::Consumer);
                self.construct(agent, args)
            }
        }
    }

    /// The arguments of `agent`. Its inputs are not in cells yet.
    fn arguments(&mut self, agent: &Agent, form: Form) -> Vec<(Role, TokenStream, Span)> {
        let slots = self.unit.scope.slots(agent.symbol).iter().zip(&agent.args);
        let arguments =
            slots.filter(|(slot, _)| form.holds(slot.role)).map(|(slot, arg)| match arg {
                Term::Name(name) => (slot.role, self.end(*name, slot.role), self.span(arg)),
                _ => (slot.role, self.producer(arg), self.span(arg)),
            });
        arguments.collect()
    }

    fn construct(
        &mut self,
        agent: &Agent,
        arguments: Vec<(Role, TokenStream, Span)>,
    ) -> TokenStream {
        let (private, net, spare) = (self.private(), hidden("net"), hidden("spare"));
        let fields = arguments.into_iter().map(|(role, argument, place)| match role {
            Role::In => self.bind(quote!(#private::pos(#net, #argument, &mut #spare)?), place),
            _ => argument,
        });
        let fields = parenthesised(fields.collect::<Vec<_>>());
        let path = self.unit.path(agent.symbol, agent.span);
        self.bind(quote!(#path #fields), agent.span)
    }

    /// The arguments as a loop or function holds them.
    fn by_value(&self, arguments: &[(Role, TokenStream, Span)]) -> TokenStream {
        let private = self.private();
        let held = arguments.iter().map(|(role, argument, _)| match role {
            Role::In => quote!(#private::supply(#argument)),
            _ => argument.clone(),
        });
        quote!(#(#held,)*)
    }

    fn recycle(&mut self) {
        let (private, net, spare) = (self.private(), hidden("net"), hidden("spare"));
        self.code.extend(quote!(#private::recycle(#net, #spare);));
    }

    fn send(&mut self, producer: &Term, name: usize) {
        let (producer, port) = (self.producer(producer), self.end(name, Role::Out));
        let (private, net) = (self.private(), hidden("net"));
        self.code.extend(quote!(#private::send(#net, #port, #producer)?;));
    }

    /// A name that only this call has met, at just one port.
    fn is_new(&self, call: &Call, name: usize) -> bool {
        !self.made[name] && call.uses(name) == 1
    }

    /// `call` as a function: the expression for its result.
    fn apply(&mut self, call: &Call) -> TokenStream {
        let (producer, arguments) =
            (self.producer(&call.producer), self.arguments(&call.consumer, Form::Function));
        let (path, arguments) =
            (self.unit.path(call.consumer.symbol, call.consumer.span), self.by_value(&arguments));
        let nests = call.recurs && !self.stack_checked;

        self.stack_checked |= nests;
        let (private, net, forks) = (self.private(), hidden("net"), call.forks);
        quote!(#path::__call(#arguments #private::supply(#producer), #private::Place { nests: #nests, forks: #forks }, #net))
    }

    /// If the call is to a function, this gives the variable for its result.
    fn call(&mut self, call: &Call) -> Option<Ident> {
        let (scope, net) = (self.unit.scope, hidden("net"));
        let statement = match (&call.producer, &call.outputs(scope)[..]) {
            (&Term::Name(name), _) if self.is_new(call, name) => {
                let (consumer, neg) = (
                    self.producer(&Term::Agent(call.consumer.clone())),
                    self.variable(name, Role::Out),
                );
                self.made[name] = true;
                quote!(let #neg = #net.neg(#consumer)?;)
            }
            (_, &[name])
                if scope.items[call.consumer.symbol.item].returns() && self.is_new(call, name) =>
            {
                let result = self.apply(call);
                let pos = self.variable(name, Role::In);
                self.made[name] = true;
                self.code.extend(quote!(let #pos = #result?;));
                return Some(pos);
            }
            _ => {
                let (producer, consumer) = (
                    self.producer(&call.producer),
                    self.producer(&Term::Agent(call.consumer.clone())),
                );
                let method =
                    Ident::new(if call.forks { "fork" } else { "link" }, Span::call_site());
                quote!(#net.#method(#producer, #consumer)?;)
            }
        };
        self.code.extend(statement);
        None
    }

    fn finish_with(&mut self, call: &Call, form: Form, jump: Option<&Jump>) {
        let (private, net) = (self.private(), hidden("net"));
        let Some(jump) = jump else {
            let result = if form == Form::Function {
                self.apply(call)
            } else {
                let (producer, consumer) = (
                    self.producer(&call.producer),
                    self.producer(&Term::Agent(call.consumer.clone())),
                );
                quote!(#net.link(#producer, #consumer))
            };
            self.recycle();
            return self.code.extend(quote!(return #result;));
        };
        let (producer, arguments) =
            (self.producer(&call.producer), self.arguments(&call.consumer, form));
        let (held, place) =
            (self.by_value(&arguments), quote!(#private::Place { nests: false, forks: false }));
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
            quote!(#path::__defer(#held #next, #place, #net).map(#private::Supply::Later))
        } else {
            let consumer = self.construct(&call.consumer, arguments);
            quote!(#private::defer(#net, #next, #consumer, #place))
        };
        let stored = std::mem::replace(&mut self.code, before);
        self.code.extend(quote! {
            match #private::begin(#net, #producer, #place) {
                ::core::result::Result::Ok((#next, #cell)) => { #recycle #go }
                ::core::result::Result::Err(#next) => { #stored #recycle return #deferred; }
            }
        });
    }
}
