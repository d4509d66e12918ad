//! The statements of one right-hand side.
//!
//! A local name becomes a cell only if it must. If its consumer comes first, that is stored and is
//! the name's negative end. If its producer is a function, the result is its positive end.

use super::items::parenthesised;
use super::{Unit, hidden, hidden_at};
use crate::check::{Agent, Name, Origin, Term, Wait};
use crate::plan::{Call, Plan, Steps};
use crate::scope::Symbol;
use crate::syntax::{Let, Role};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Ident, Lifetime, spanned::Spanned};

/// Finds the way to an agent that needs no call.
pub type Jumps<'a> = &'a dyn Fn(&Agent) -> Option<Jump>;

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

impl Unit<'_> {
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

/// What the code is to return.
#[derive(Clone)]
pub enum Goal {
    Nothing,
    /// What this name is given.
    Result(usize),
    /// The outputs of a net.
    Outputs(TokenStream),
}

/// How a rule ends, after its other calls.
enum Ending<'a> {
    Call(&'a Call, Form, Option<Jump>),
    /// By returning this producer.
    Value(&'a Term),
    /// By waiting, and then going on to this goal.
    Wait(&'a Wait, &'a Steps<'a>, Goal),
    Return(TokenStream),
}

pub struct Writer<'a> {
    unit: &'a Unit<'a>,
    item: usize,
    names: &'a [Name],
    steps: &'a Steps<'a>,
    /// How to reach an agent without a call. It is absent in code that seldom runs, which is kept short.
    jumps: Option<Jumps<'a>>,
    /// Whether each name has its variables yet.
    made: Vec<bool>,
    code: TokenStream,
    temporaries: usize,
    /// Whether a call has checked the stack in this frame. One that finds no room ends the slice, so
    /// the later ones find no fuel.
    stack_checked: bool,
}

impl<'a> Writer<'a> {
    /// Statements that end in a return or a jump.
    pub fn write(
        unit: &'a Unit<'a>,
        item: usize,
        plan: &'a Plan<'a>,
        goal: &Goal,
        jumps: Option<Jumps<'a>>,
    ) -> TokenStream {
        let Plan { names, first } = plan;
        let made = names.iter().map(|name| name.origin != Origin::Local).collect();
        let code = TokenStream::new();
        Self {
            unit,
            item,
            names,
            steps: first,
            jumps,
            made,
            code,
            temporaries: 0,
            stack_checked: false,
        }
        .stage(goal)
    }

    /// A writer for a later stage.
    fn at(&self, steps: &'a Steps<'a>) -> Self {
        Self { steps, code: TokenStream::new(), made: self.made.clone(), ..*self }
    }

    fn stage(mut self, goal: &Goal) -> TokenStream {
        let (unit, steps @ Steps { stage, .. }) = (self.unit, self.steps);
        for Let { pat, ty, value } in &stage.lets {
            let (ty, value) = (ty.iter().map(|ty| unit.rust_type(self.item, ty)), unit.host(value));
            self.code.extend(quote!(let #pat #(: #ty)* = #value;));
        }
        if let (Some(choice), [yes, no]) = (&stage.choice, &steps.branches[..]) {
            let (condition, [yes, no]) =
                (unit.host(&choice.0), [yes, no].map(|branch| self.at(branch).stage(goal)));
            self.code.extend(quote!(if #condition { #yes } else { #no }));
            return self.code;
        } else if let Some((span, error)) = &stage.failure {
            let (net, error) = (hidden_at("net", *span), unit.host(error));
            self.code.extend(
                quote_spanned!(*span=> return ::core::result::Result::Err(#net.fail(#error));),
            );
            return self.code;
        }
        // Rust's part runs first and in the order written, wherever the plan moves the connections.
        for (index, (value, ty)) in stage.values.iter().enumerate() {
            let (variable, ty, value) =
                (self.value(index), unit.inferred_type(self.item, ty), unit.host(value));
            self.code.extend(quote!(let #variable: #ty = #value;));
        }
        let ending = self.ending(goal);
        let returned = if let (Ending::Value(_), Goal::Result(name)) = (&ending, goal) {
            Some(*name)
        } else {
            None
        };
        for (producer, name) in steps.sends.iter().filter(|(_, name)| Some(*name) != returned) {
            self.send(producer, *name);
        }
        let calls =
            &steps.calls[..steps.calls.len() - usize::from(matches!(ending, Ending::Call(..)))];
        let fast_paths = if self.jumps.is_some() { MAX_FAST_PATHS } else { 0 };
        self.rest(calls, &ending, fast_paths)
    }

    fn ending(&mut self, goal: &Goal) -> Ending<'a> {
        let (result, form) = match goal {
            Goal::Outputs(outputs) => return Ending::Return(outputs.clone()),
            Goal::Nothing => (None, Form::Consumer),
            Goal::Result(name) => (Some(*name), Form::Function),
        };
        let steps = self.steps;
        if let Some((wait, then)) = steps.last_wait(result) {
            Ending::Wait(wait, then, goal.clone())
        } else if let Some(call) = steps.last_call(self.unit.scope, result) {
            Ending::Call(call, form, self.jumps.and_then(|jumps| jumps(&call.consumer)))
        } else if let Some((producer, _)) =
            steps.sends.iter().find(|(_, name)| Some(*name) == result)
        {
            Ending::Value(producer)
        } else if let Some(result) = result {
            let (private, [net, pos], neg) =
                (self.private(), ["net", "result"].map(hidden), input_name(result));
            self.code.extend(quote!(let (#pos, #neg) = #net.name()?;));
            Ending::Return(quote!(#private::supply(#pos)))
        } else {
            Ending::Return(quote!(()))
        }
    }

    /// The supply that `wait` is for, its variable, and the closure that does the rest when it comes.
    fn waiting(&mut self, wait: &Wait, then: &'a Steps<'a>) -> [TokenStream; 3] {
        let supply = self.end(wait.name, Role::In);
        then.free.iter().for_each(|&(name, _)| drop(self.end(name, Role::In)));
        let port = |&(name, is_input): &(usize, bool)| {
            (self.variable(name, if is_input { Role::In } else { Role::Out }), is_input)
        };
        let ports: Vec<_> = then.free.iter().map(port).collect();
        let (variable, ty) = (&wait.variable, self.unit.inferred_type(self.item, &wait.ty));
        let later =
            Self { jumps: None, stack_checked: false, ..self.at(then) }.stage(&Goal::Nothing);
        let variable = quote!(#variable: #ty);
        let (name, no_spare) =
            (self.unit.declarations[self.item].name.to_string(), self.unit.no_spare());
        let later = self.unit.continuation(&name, &variable, &ports, &quote!(#no_spare #later));
        [supply, variable, later]
    }

    /// A function nearly always returns its result in hand. The rare other case gets its own copy of
    /// the rest of the rule, so that the usual one works on a plain value.
    fn rest(mut self, calls: &[Call], ending: &Ending<'a>, mut fast_paths: usize) -> TokenStream {
        let private = self.private();
        for (at, call) in calls.iter().enumerate() {
            if let Some(result) = self.call(call)
                && fast_paths > 0
            {
                fast_paths -= 1;
                let slow =
                    Self { jumps: None, ..self.at(self.steps) }.rest(&calls[at + 1..], ending, 0);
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
        let waits = &self.steps.waits;
        for (wait, then) in &waits[..waits.len() - usize::from(matches!(ending, Ending::Wait(..)))]
        {
            let ([supply, _, later], net) = (self.waiting(wait, then), hidden("net"));
            self.code.extend(quote!(#private::wait(#net, #supply, #later)?;));
        }
        let value = match ending {
            Ending::Wait(wait, then, goal) => {
                let [supply, variable, later] = self.waiting(wait, then);
                let now = self.jumps.is_some().then(|| self.at(then).stage(goal));
                let output =
                    if let Goal::Result(name) = goal { Some(input_name(*name)) } else { None };
                self.code.extend(self.unit.wait(supply, &variable, now, &later, output));
                return self.code;
            }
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
        self.unit.private()
    }

    fn value(&self, index: usize) -> Ident {
        hidden_at(&format!("value{index}"), self.steps.stage.values[index].0.span())
    }

    fn span(&self, term: &Term) -> Span {
        match term {
            Term::Name(name) => self.names[*name].ident.span(),
            Term::Value(index) => self.steps.stage.values[*index].0.span(),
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
        let entry = &self.names[name];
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
        let mut arguments: Vec<_> = arguments.collect();
        if self.unit.scope.items[agent.symbol.item].mark == Some("located") {
            let place = quote_spanned!(agent.span=> ::core::panic::Location::caller());
            arguments.push((Role::Attribute, place, agent.span));
        }
        arguments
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
