//! The variables of a right-hand side, and the agents that it builds.

use super::{Form, Holds, Writer, input_name};
use crate::check::{Agent, Origin, Term};
use crate::expand::items::parenthesised;
use crate::expand::{hidden, hidden_at, tried};
use crate::syntax::Role;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Ident, spanned::Spanned};

impl Writer<'_> {
    pub(super) fn value(&self, index: usize) -> Ident {
        hidden_at(&format!("value{index}"), self.steps.stage.values[index].0.span())
    }

    pub(super) fn span(&self, term: &Term) -> Span {
        match term {
            Term::Name(name) => self.names[*name].ident.span(),
            Term::Value(index) => self.steps.stage.values[*index].0.span(),
            Term::Agent(agent) => agent.span,
        }
    }

    pub(super) fn bind(&mut self, value: TokenStream, place: Span) -> TokenStream {
        self.temporaries += 1;
        let variable = hidden_at(&format!("term{}", self.temporaries), place);
        self.code.extend(quote!(let #variable = #value;));
        variable.into_token_stream()
    }

    pub(super) fn variable(&self, name: usize, role: Role) -> Ident {
        let entry = &self.names[name];
        let text = match (entry.origin, role) {
            (Origin::Local, Role::Out) => format!("neg{name}"),
            (Origin::Local, _) | (Origin::Output, Role::In) => format!("pos{name}"),
            _ => input_name(name).to_string(),
        };
        hidden_at(&text, entry.ident.span())
    }

    /// The end of `name` that goes in a port of this role.
    pub(super) fn end(&mut self, name: usize, role: Role) -> TokenStream {
        if !std::mem::replace(&mut self.made[name], true) {
            let (pos, neg) = (self.variable(name, Role::In), self.variable(name, Role::Out));
            let (private, net, spare) = (self.private(), hidden("net"), hidden("spare"));
            self.holds[name] = Holds::Port;
            let ends = tried(quote!(#private::name(#net, &mut #spare)));
            self.code.extend(quote!(let (#pos, #neg) = #ends;));
        }
        self.variable(name, role).into_token_stream()
    }

    /// A variable that holds `term`, as a value or a positive port.
    pub(super) fn producer(&mut self, term: &Term) -> TokenStream {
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
    pub(super) fn arguments(
        &mut self,
        agent: &Agent,
        form: Form,
    ) -> Vec<(Role, TokenStream, Span)> {
        let slots = self.unit.scope.slots(agent.symbol).iter().zip(&agent.args);
        let arguments =
            slots.filter(|(slot, _)| form.holds(slot.role)).map(|(slot, arg)| match arg {
                Term::Name(name) => (slot.role, self.end(*name, slot.role), self.span(arg)),
                Term::Agent(inner) if slot.role == Role::Out => {
                    let (net, consumer) = (hidden("net"), self.producer(arg));
                    (slot.role, self.bind(quote!(#net.neg(#consumer)?), inner.span), inner.span)
                }
                _ => (slot.role, self.producer(arg), self.span(arg)),
            });
        let mut arguments: Vec<_> = arguments.collect();
        if self.unit.scope.items[agent.symbol.item].mark == Some("located") {
            let place = quote_spanned!(agent.span=> ::core::panic::Location::caller());
            arguments.push((Role::Attribute, place, agent.span));
        }
        arguments
    }

    pub(super) fn construct(
        &mut self,
        agent: &Agent,
        arguments: Vec<(Role, TokenStream, Span)>,
    ) -> TokenStream {
        let (private, net, spare) = (self.private(), hidden("net"), hidden("spare"));
        let is_port =
            |term: &Term| matches!(*term, Term::Name(name) if self.holds[name] == Holds::Port);
        let are_ports: Vec<_> = agent.args.iter().map(is_port).collect();
        let fields =
            arguments.into_iter().enumerate().map(|(at, (role, argument, place))| match role {
                Role::In if !are_ports[at] => {
                    self.bind(tried(quote!(#private::pos(#net, #argument, &mut #spare))), place)
                }
                _ => argument,
            });
        let fields = parenthesised(fields.collect::<Vec<_>>());
        let path = self.unit.path(agent.symbol, agent.span);
        self.bind(quote!(#path #fields), agent.span)
    }

    /// The arguments as a loop or function holds them.
    pub(super) fn by_value(&self, arguments: &[(Role, TokenStream, Span)]) -> TokenStream {
        let private = self.private();
        let held = arguments.iter().map(|(role, argument, _)| match role {
            Role::In => quote!(#private::supply(#argument)),
            _ => argument.clone(),
        });
        quote!(#(#held,)*)
    }

    pub(super) fn recycle(&mut self) {
        let (private, net, spare) = (self.private(), hidden("net"), hidden("spare"));
        self.code.extend(quote!(#private::recycle(#net, #spare);));
    }

    /// Connects `producer` to `name`. If that has no cell yet, it needs none.
    pub(super) fn send(&mut self, producer: &Term, name: usize) {
        let is_lazy = matches!(*producer, Term::Name(name) if self.is_lazy[name]);
        let producer = self.producer(producer);
        if !std::mem::replace(&mut self.made[name], true) {
            let pos = self.variable(name, Role::In);
            return self.code.extend(quote!(let #pos = #producer;));
        }
        let (private, net, port) = (self.private(), hidden("net"), self.variable(name, Role::Out));
        let send = if is_lazy { quote!(send_lazily) } else { quote!(send) };
        let sent = tried(quote!(#private::#send(#net, #port, #producer)));
        self.code.extend(quote!(#sent;));
    }
}
