//! The statements of one right-hand side.
//!
//! A name becomes a cell only if it must. If its consumer comes first, that is stored and is the
//! name's negative end. If its producer comes first, or is a function's result, that is its positive end.
//! In a function, the outputs are such names too, and their positive ends are returned.

mod calls;
mod rust;
mod terms;

use super::{Unit, hidden};
use crate::check::{Agent, Name, Origin, Wait};
use crate::plan::{Call, Plan, Steps};
use crate::syntax::Role;
use crate::tokens::is_unique;
use proc_macro2::TokenStream;
use quote::quote;
use std::cell::Cell;
use syn::{Ident, Lifetime};

/// Finds the way to an agent that needs no call.
pub type Jumps<'a> = &'a dyn Fn(&Agent) -> Option<Jump>;

/// How an agent is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// With all its ports.
    Consumer,
    /// Without its outputs, which it returns.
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

/// How many function calls in a rule get a fast path. Each repeats the rest of the rule.
const MAX_FAST_PATHS: usize = 4;

/// What the code is to return.
#[derive(Clone)]
pub enum Goal {
    Nothing,
    /// What these names are given.
    Results(Vec<usize>),
    /// The outputs of a net.
    Outputs(TokenStream),
    /// It does not return, since more of the rule follows.
    GoOn,
}

impl Goal {
    pub fn results(&self) -> Option<&[usize]> {
        if let Self::Results(names) = self { Some(names) } else { None }
    }
}

/// How a rule ends, after its other calls.
enum Ending<'a> {
    Call(&'a Call, Form, Option<Jump>),
    Wait(&'a Wait, &'a Steps<'a>),
    Return,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Value,
    Port,
    Either,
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
    /// Whether each is likely to lead to a thunk that has not been wanted.
    is_lazy: Vec<bool>,
    /// What the variable for the positive end of each is known to hold.
    holds: Vec<Holds>,
    code: TokenStream,
    temporaries: usize,
    /// Whether a call has checked the stack in this frame. One that finds no room ends the slice, so
    /// the later ones find no fuel.
    stack_checked: bool,
    /// The interactions so far whose fuel is taken as the rule starts. That stops at a branch.
    bill: Option<&'a Cell<usize>>,
    /// Whether the calls go to the level of an [unrolled](Unit::unrolls) function that has no frame.
    unrolls: bool,
}

impl<'a> Writer<'a> {
    /// A writer for a rule that starts a stack frame.
    pub fn new(
        unit: &'a Unit<'a>,
        item: usize,
        Plan { names, first }: &'a Plan<'a>,
        jumps: Option<Jumps<'a>>,
    ) -> Self {
        let made = names.iter().map(|name| name.origin != Origin::Local).collect();
        let mut is_lazy = vec![unit.is_lazy(item); names.len()];
        let thunks = first.all_calls().filter(|call| call.is_lazy(unit.scope));
        thunks.flat_map(|call| call.outputs(unit.scope)).for_each(|name| is_lazy[name] = true);
        let holds = |name: &Name| match name.origin {
            Origin::Input { is_port: true, .. } => Holds::Port,
            _ => Holds::Either,
        };
        let code = TokenStream::new();
        Self {
            unit,
            item,
            names,
            steps: first,
            jumps,
            made,
            is_lazy,
            holds: names.iter().map(holds).collect(),
            code,
            temporaries: 0,
            stack_checked: false,
            bill: None,
            unrolls: false,
        }
    }

    /// For a rule that is inlined in its caller, which has checked the stack.
    pub fn inlined(self) -> Self {
        Self { stack_checked: true, ..self }
    }

    /// Statements that end in a return or a jump.
    pub fn write(mut self, goal: &Goal) -> TokenStream {
        goal.results().into_iter().flatten().for_each(|&name| self.made[name] = false);
        self.stage(goal)
    }

    /// The same for a rule that recurses, which makes all its checks at once. If one fails, a copy of
    /// the rule runs that makes them in turn.
    pub fn write_prepaid(self, goal: &Goal, unrolls: bool) -> TokenStream {
        let (private, [net, paid], bill) =
            (self.private(), ["net", "paid"].map(hidden), Cell::new(0));
        let forks = self.steps.all_calls().any(|call| call.forks && call.recurs);
        let slow = self.unit.rarely(&self.seldom(self.steps).write(goal));
        let fast = Writer { bill: Some(&bill), unrolls, ..self.inlined() }.write(goal);
        let bill = bill.get();
        quote! {
            let #paid: usize = #bill;
            if !#private::prepay(#net, #paid, #forks) {
                #slow
            }
            #fast
        }
    }

    /// Puts one interaction on the bill, if there is one.
    fn charge(&self) -> bool {
        self.bill.inspect(|bill| bill.set(bill.get() + 1)).is_some()
    }

    /// Gives back the fuel for what is not on the bill yet.
    fn refund(&self) -> Option<TokenStream> {
        let (private, [net, paid], so_far) =
            (self.private(), ["net", "paid"].map(hidden), self.bill?.get());
        Some(quote!(#private::refund(#net, #paid - #so_far);))
    }

    /// A writer for code that seldom runs.
    fn seldom(&self, steps: &'a Steps<'a>) -> Self {
        Self { jumps: None, bill: None, ..self.at(steps) }
    }

    /// A writer for a later stage.
    fn at(&self, steps: &'a Steps<'a>) -> Self {
        Self {
            steps,
            code: TokenStream::new(),
            made: self.made.clone(),
            is_lazy: self.is_lazy.clone(),
            holds: self.holds.clone(),
            ..*self
        }
    }

    fn stage(mut self, goal: &Goal) -> TokenStream {
        if self.rust(goal).is_break() {
            return self.code;
        }
        let ending = self.ending(goal);
        let repeats = self.may_copy_waits() && !matches!(goal, Goal::GoOn);
        let fast_paths = if repeats { MAX_FAST_PATHS } else { 0 };
        self.rest(0, &ending, goal, fast_paths)
    }

    /// Whether what follows the stage's waits may be written a second time, for a value that has come.
    fn may_copy_waits(&self) -> bool {
        self.jumps.is_some()
            && !self.steps.stage.waits.iter().any(|wait| wait.then.has_rust(is_unique))
    }

    fn ending(&self, goal: &Goal) -> Ending<'a> {
        let form = if goal.results().is_some() { Form::Function } else { Form::Consumer };
        if let Goal::Outputs(_) | Goal::GoOn = goal {
            Ending::Return
        } else if let Some((wait, then)) = self.steps.last_wait() {
            Ending::Wait(wait, then)
        } else if let Some(call) = self.steps.last_call(self.unit.scope, goal.results()) {
            Ending::Call(call, form, self.jumps.and_then(|jumps| jumps(&call.consumer)))
        } else {
            Ending::Return
        }
    }

    /// The variable of `wait`, with its type.
    fn awaited(&self, wait: &Wait) -> TokenStream {
        let (variable, ty) = (&wait.variable, self.unit.inferred_type(self.item, &wait.ty));
        quote!(#variable: #ty)
    }

    /// The agent that does the rest when the value that `wait` is for comes.
    fn continuation(&mut self, wait: &Wait, then: &'a Steps<'a>) -> TokenStream {
        then.free.iter().for_each(|&(name, _)| drop(self.end(name, Role::In)));
        let port = |&(name, is_input): &(usize, bool)| {
            (self.variable(name, if is_input { Role::In } else { Role::Out }), is_input)
        };
        let ports: Vec<_> = then.free.iter().map(port).collect();
        let later = Self { stack_checked: false, ..self.seldom(then) }.stage(&Goal::Nothing);
        let (name, no_spare) =
            (self.unit.declarations[self.item].name.to_string(), self.unit.no_spare(self.item));
        self.unit.continuation(&name, &self.awaited(wait), &ports, &quote!(#no_spare #later))
    }

    /// Sends each producer that holds the results of the first `done` of these calls, and of no later one.
    fn send_ready(&mut self, calls: &[Call], done: usize) {
        let scope = self.unit.scope;
        for (producer, name) in &self.steps.sends {
            let is_in_it = |call: &Call| {
                call.returns(scope)
                    && !call.loops
                    && call.outputs(scope).iter().any(|&output| producer.mentions(output))
            };
            if calls.iter().rposition(is_in_it).map_or(0, |at| at + 1) == done {
                self.send(producer, *name);
            }
        }
    }

    /// Wants all the lazy wires that the stage waits for before it waits for any, so that they can be made in parallel.
    fn want_awaited(&mut self) {
        let (private, net, mut names) = (self.private(), hidden("net"), self.steps.awaited());
        names.retain(|&name| std::mem::take(&mut self.is_lazy[name]));
        let may_be_slow = self.unit.may_be_slow.get(self.item) != Some(&false);
        for (at, &name) in names.iter().enumerate() {
            let (supply, forks) = (self.end(name, Role::In), may_be_slow && at + 1 < names.len());
            self.code.extend(quote!(let #supply = #private::want(#net, #supply, #forks)?;));
        }
    }

    /// The stage from the call `from` on.
    ///
    /// A function nearly always returns a result with no ports in hand. The rare other case gets its own
    /// copy of the rest of the rule, so that the usual one works on a plain value.
    fn rest(
        mut self,
        from: usize,
        ending: &Ending<'a>,
        goal: &Goal,
        mut fast_paths: usize,
    ) -> TokenStream {
        let (private, net, Steps { calls, waits, .. }) =
            (self.private(), hidden("net"), self.steps);
        let calls = &calls[..calls.len() - usize::from(matches!(ending, Ending::Call(..)))];
        for (at, call) in calls.iter().enumerate().skip(from) {
            self.send_ready(calls, at);
            if let Some(result) = self.call(call)
                && fast_paths > 0
            {
                fast_paths -= 1;
                let name = call.outputs(self.unit.scope)[0];
                let (refund, slow) =
                    (self.refund(), self.seldom(self.steps).rest(at + 1, ending, goal, 0));
                let slow = match ending {
                    Ending::Call(_, _, Some(_)) => quote!(#private::cold_path(); #slow),
                    _ => self.unit.rarely(&slow),
                };
                self.holds[name] = Holds::Value;
                self.code.extend(quote! {
                    let #result = match #private::supply(#result) {
                        #private::Supply::Now(#result) => #result,
                        #private::Supply::Later(#result) => match #private::arrived(#net, #result) {
                            ::core::result::Result::Ok(#result) => #result,
                            ::core::result::Result::Err(#result) => { #refund #slow }
                        },
                    };
                });
            }
        }
        self.send_ready(calls, calls.len());
        self.want_awaited();
        let is_rare = self.jumps.is_none() && self.unit.seldom_waits(self.item);
        for (wait, then) in &waits[..waits.len() - usize::from(matches!(ending, Ending::Wait(..)))]
        {
            let (supply, later) = (self.end(wait.name, Role::In), self.continuation(wait, then));
            self.code.extend(self.unit.wait_later(&supply, &later, is_rare));
        }
        match ending {
            // The value is there and its fuel is on the bill, so nothing can hold this up.
            Ending::Wait(wait, then)
                if self.holds[wait.name] == Holds::Value
                    && self.may_copy_waits()
                    && self.charge() =>
            {
                let (variable, value) = (self.awaited(wait), self.end(wait.name, Role::In));
                let now = self.at(then).stage(goal);
                self.code.extend(quote!(let #variable = #value; #now));
            }
            Ending::Wait(wait, then) => {
                let supply = self.end(wait.name, Role::In);
                let (is_paid, refund) = (self.charge(), self.refund());
                let now = self.may_copy_waits().then(|| self.at(then).stage(goal));
                let mut later = self.seldom(self.steps);
                later.code.extend(refund);
                let agent = later.continuation(wait, then);
                later.code.extend(self.unit.wait_later(
                    &hidden("next"),
                    &agent,
                    now.is_some() || is_rare,
                ));
                later.finish(goal);
                self.code.extend(self.unit.wait(
                    &supply,
                    &self.awaited(wait),
                    now,
                    &later.code,
                    is_paid,
                ));
            }
            Ending::Call(call, form, jump) => self.finish_with(call, *form, jump.as_ref()),
            Ending::Return => self.finish(goal),
        }
        self.code
    }

    fn finish(&mut self, goal: &Goal) {
        let value = match goal {
            Goal::GoOn => return,
            Goal::Nothing => quote!(()),
            Goal::Outputs(outputs) => outputs.clone(),
            Goal::Results(names) => {
                let ends: Vec<_> = names.iter().map(|&name| self.end(name, Role::In)).collect();
                return self.code.extend(self.unit.give(ends));
            }
        };
        self.recycle();
        self.code.extend(quote!(return ::core::result::Result::Ok(#value);));
    }

    fn private(&self) -> TokenStream {
        self.unit.private()
    }
}
