//! Rules that look past their own pair, as a tree of waits and tests.
//!
//! A *place* is a field of the consumer, its producer, or a field of something that has been opened.
//! The earliest rule that can still match decides which place is looked at next, so an agent never
//! waits for an input that this rule does not need.

use super::body::Checker;
use super::pair::{self, Sides, Source};
use super::{Arm, Binding, Copies, Decision, Matched, Rule, Then, host, patterns, report};
use crate::scope::{Scope, Slot, Symbol};
use crate::syntax::{self, Part, Role};
use crate::ty::Ty;
use proc_macro2::Span;
use quote::quote;
use syn::{Error, Ident, Pat, Result, parse_quote, spanned::Spanned};

#[derive(Clone)]
struct Place {
    form: Form,
    ty: Ty,
    /// Whether it is part of the producer.
    structural: bool,
    /// What it is known to be, for the message about a missing rule.
    known: Option<(Symbol, Vec<usize>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Port(Role),
    /// An agent with ports, in hand.
    Held,
    /// A Rust value. `carried` if it came along a wire.
    Value {
        carried: bool,
    },
    Opened,
}

/// The refutable Rust patterns of a rule, by place.
type Tests = Vec<(usize, Pat)>;

#[derive(Clone)]
struct Row<'r> {
    index: usize,
    rule: &'r syntax::Rule,
    /// In the order in which they are looked at.
    pats: Vec<(usize, Pat)>,
    /// Connections that give its names the agents that were opened for other rules.
    rebuilt: Vec<Part>,
}

#[derive(Clone)]
struct State<'r> {
    places: Vec<Place>,
    rows: Vec<Row<'r>>,
    /// Tests that are known to fail here.
    failed: Vec<Tests>,
}

struct Builder<'s> {
    scope: &'s Scope,
    copies: Copies<'s>,
    agent: Symbol,
    leaves: Vec<Rule>,
    is_reached: Vec<bool>,
}

fn in_hand(scope: &Scope, ty: &Ty) -> Form {
    if scope.has_wires(ty) { Form::Held } else { Form::Value { carried: true } }
}

fn place(role: Role, ty: Ty, structural: bool) -> Place {
    let form =
        if role == Role::Attribute { Form::Value { carried: false } } else { Form::Port(role) };
    Place { form, ty, structural, known: None }
}

/// Whether the rule needs nothing but the two agents of its pair.
pub fn is_flat(scope: &Scope, rule: &syntax::Rule, sides: &Sides<'_>) -> bool {
    let is_read = |name: &Ident| host::guard_reads(rule.guard.as_ref(), name);
    let fits = |(slot, pat): (&Slot, &Pat)| match slot.role {
        Role::In => patterns::is_open(pat) && !host::variable(pat).is_some_and(is_read),
        _ => scope.shared(&slot.ty).is_none() || patterns::is_open(pat),
    };
    let principal = scope.principal(sides.consumer);
    let is_flat = |pat: &Pat| match patterns::producer(scope, &principal, pat) {
        Some(Ok((symbol, args))) => {
            scope.shared(&principal).is_none()
                && patterns::slots(scope, symbol, &principal).iter().zip(&args).all(fits)
        }
        _ => patterns::named(pat).is_none() || scope.type_of(&principal).is_none(),
    };
    scope.slots(sides.consumer).iter().zip(&sides.args).all(fits)
        && patterns::alternatives(sides.producer).iter().all(is_flat)
}

pub fn compile(
    scope: &Scope,
    rules: &[(&syntax::Rule, Sides<'_>)],
    copies: Copies<'_>,
) -> Result<(Decision, Vec<Rule>)> {
    let agent = rules[0].1.consumer;
    let mut places: Vec<_> =
        scope.slots(agent).iter().map(|slot| place(slot.role, slot.ty.clone(), false)).collect();
    let (principal, ty) = (places.len(), scope.principal(agent));
    places.push(Place { form: in_hand(scope, &ty), ty, structural: false, known: None });
    let rows = rules.iter().enumerate().map(|(index, (rule, sides))| {
        let mut pats: Vec<_> = sides.args.iter().cloned().enumerate().collect();
        let at = if std::ptr::eq(sides.producer, &rule.left) { 0 } else { principal };
        pats.insert(at, (principal, sides.producer.clone()));
        Row { index, rule, pats, rebuilt: Vec::new() }
    });
    let mut builder =
        Builder { scope, copies, agent, leaves: Vec::new(), is_reached: vec![false; rules.len()] };
    let decision = builder.decide(&State { places, rows: rows.collect(), failed: Vec::new() })?;
    match builder.is_reached.iter().position(|is_reached| !is_reached) {
        Some(index) => Err(report::unreachable(scope.name(agent), rules[index].0.source())),
        None => Ok((decision, builder.leaves)),
    }
}

impl Builder<'_> {
    fn must_open(&self, place: &Place, pat: &Pat) -> bool {
        let is_agent = place.form == Form::Held
            || (matches!(place.form, Form::Value { .. }) && self.scope.shared(&place.ty).is_some());
        is_agent && !patterns::is_open(pat)
    }

    /// The place that `row` needs next: one in hand if there is any, and otherwise a port.
    fn need(&self, places: &[Place], row: &Row<'_>) -> Option<usize> {
        let waits = |(at, pat): &&(usize, Pat)| {
            let is_read = host::variable(pat)
                .is_some_and(|name| host::guard_reads(row.rule.guard.as_ref(), name));
            places[*at].form == Form::Port(Role::In)
                && (!patterns::is_open(pat) || (is_read && !self.scope.has_wires(&places[*at].ty)))
        };
        let opens = row.pats.iter().find(|(at, pat)| self.must_open(&places[*at], pat));
        opens.or_else(|| row.pats.iter().find(waits)).map(|(at, _)| *at)
    }

    /// `pat` as Rust, if it is matched against a Rust value.
    fn rust_pattern(&self, place: &Place, pat: &Pat) -> Option<Pat> {
        match place.form {
            _ if self.must_open(place, pat) => None,
            Form::Value { carried: true } => Some(patterns::qualified(self.scope, &place.ty, pat)),
            Form::Value { carried: false } => Some(pat.clone()),
            _ => None,
        }
    }

    fn tests(&self, places: &[Place], row: &Row<'_>) -> Tests {
        let tests = row
            .pats
            .iter()
            .filter_map(|(at, pat)| Some((*at, self.rust_pattern(&places[*at], pat)?)));
        tests
            .filter(|(_, pat)| !host::is_irrefutable(pat))
            .map(|(at, pat)| (at, patterns::unbound(&pat)))
            .collect()
    }

    fn decide(&mut self, state: &State<'_>) -> Result<Decision> {
        let State { places, rows, .. } = state;
        let (mut arms, mut failed) = (Vec::new(), state.failed.clone());
        let values: Vec<_> =
            (0..places.len()).filter(|&at| matches!(places[at].form, Form::Value { .. })).collect();
        for (at, row) in rows.iter().enumerate() {
            let (tests, need) = (self.tests(places, row), self.need(places, row));
            if failed.iter().any(|known| patterns::implies(&tests, known)) {
                continue;
            }
            let then = match need {
                None => Then::Rule(self.leaf(places, row)?),
                Some(place) => {
                    let mut next = State {
                        places: places.clone(),
                        rows: rows[at..].to_vec(),
                        failed: failed.clone(),
                    };
                    // Opening an agent that is in hand costs nothing, so it is not worth a test first.
                    let is_free = places[place].form != Form::Port(Role::In);
                    if is_free || tests.is_empty() {
                        let decision = self.look(next, place)?;
                        if arms.is_empty() {
                            return Ok(decision);
                        }
                        arms.push(Arm { tests: Vec::new(), then: Then::Next(decision) });
                        return Ok(Decision::Try(values, arms));
                    }
                    assume(&mut next, &tests);
                    Then::Next(self.look(next, place)?)
                }
            };
            arms.push(Arm { tests: tests.clone(), then });
            match need.is_some() || row.rule.guard.is_none() {
                true if tests.is_empty() => return Ok(Decision::Try(values, arms)),
                true => failed.push(tests),
                false => {}
            }
        }
        // What the macro cannot judge by its form is left to rustc's own check of this match.
        if failed.iter().all(|tests| patterns::are_narrow(tests)) && failed.len() < 256 {
            return Err(self.missing(places, !arms.is_empty()));
        }
        arms.extend(
            state.failed.iter().map(|tests| Arm { tests: tests.clone(), then: Then::Impossible }),
        );
        Ok(Decision::Try(values, arms))
    }

    fn look(&mut self, mut state: State<'_>, at: usize) -> Result<Decision> {
        if state.places[at].form == Form::Port(Role::In) {
            state.places[at].form = in_hand(self.scope, &state.places[at].ty);
            let ports =
                state.places.iter().enumerate().filter_map(|(other, place)| match place.form {
                    Form::Port(_) | Form::Held if other != at => {
                        Some((other, place.form != Form::Port(Role::Out)))
                    }
                    _ => None,
                });
            return Ok(Decision::Wait {
                place: at,
                ports: ports.collect(),
                next: Box::new(self.decide(&state)?),
            });
        }
        let (scope, whole) = (self.scope, state.places[at].ty.clone());
        let (mut rows, mut symbols) = (Vec::new(), Vec::new());
        for row in &state.rows {
            let Some(position) = row.pats.iter().position(|(place, _)| *place == at) else {
                rows.push((row.clone(), None));
                continue;
            };
            for pat in patterns::alternatives(&row.pats[position].1) {
                let mut row = row.clone();
                row.pats[position].1 = pat.clone();
                let agent = (!patterns::is_open(&pat))
                    .then(|| patterns::checked(scope, &whole, &pat))
                    .transpose()?;
                symbols.extend(
                    agent
                        .iter()
                        .map(|agent| agent.0)
                        .filter(|new| !symbols.contains(new))
                        .collect::<Vec<_>>(),
                );
                rows.push((row, agent));
            }
        }
        let mut cases = Vec::new();
        for &symbol in &symbols {
            let (mut places, is_shared) = (state.places.clone(), scope.shared(&whole).is_some());
            let slots = patterns::slots(scope, symbol, &whole);
            let parts: Vec<_> = (places.len()..).take(slots.len()).collect();
            let mut fetched = Vec::new();
            for (Slot { role, ty, .. }, declared) in slots.into_iter().zip(scope.slots(symbol)) {
                let was_shared = scope.shared(&declared.ty).is_some();
                let is_fetched =
                    role != declared.role && (was_shared || scope.shared(&ty).is_none());
                fetched.extend(is_fetched.then_some(places.len()));
                places.push(place(role, ty, true));
            }
            places[at].known = Some((symbol, parts.clone()));
            if !is_shared {
                places[at].form = Form::Opened;
            }
            let rows = rows
                .iter()
                .filter(|(_, agent)| agent.as_ref().is_none_or(|agent| agent.0 == symbol));
            let rows = rows
                .map(|(row, agent)| self.open(row, agent, &places, at))
                .collect::<Result<_>>()?;
            let next = self.decide(&State { places, rows, failed: state.failed.clone() })?;
            cases.push((
                symbol,
                parts,
                fetched.into_iter().fold(next, |next, at| Decision::Fetch(at, Box::new(next))),
            ));
        }
        let other =
            scope.symbols().find(|other| other.item == symbols[0].item && !symbols.contains(other));
        let otherwise = other.map(|symbol| {
            state.places[at].known = Some((symbol, Vec::new()));
            state.rows =
                rows.into_iter().filter(|(_, agent)| agent.is_none()).map(|(row, _)| row).collect();
            self.decide(&state).map(Box::new)
        });
        Ok(Decision::Open {
            place: at,
            is_shared: scope.shared(&whole).is_some(),
            cases,
            otherwise: otherwise.transpose()?,
        })
    }

    /// `row`, once the place `at` has been opened. `agent` is its own pattern there, if that is one.
    fn open<'r>(
        &self,
        row: &Row<'r>,
        agent: &Option<(Symbol, Vec<Pat>)>,
        places: &[Place],
        at: usize,
    ) -> Result<Row<'r>> {
        let mut row = row.clone();
        let position = row.pats.iter().position(|(place, _)| *place == at);
        let (Some(position), Some((symbol, parts))) = (position, &places[at].known) else {
            return Ok(row);
        };
        let (pat, is_opened) = (row.pats[position].1.clone(), places[at].form == Form::Opened);
        let name = host::variable(&pat).or(patterns::named(&pat).map(|(name, _)| name));
        let mut pats = match agent {
            Some((_, args)) => args.clone(),
            None if is_opened => vec![syn::parse_quote_spanned!(pat.span()=> _); parts.len()],
            None => return Ok(row),
        };
        if let Some(name) = name.filter(|_| is_opened) {
            let span = Span::mixed_site().located_at(name.span());
            let names: Vec<_> =
                parts.iter().map(|part| Ident::new(&format!("__part{part}"), span)).collect();
            for ((pat, own), &part) in pats.iter_mut().zip(&names).zip(parts) {
                let other = host::variable(pat).or(patterns::named(pat).map(|(name, _)| name));
                if let (Some(other), Form::Port(_)) = (other, places[part].form) {
                    let message = format!(
                        "this wire is part of the agent that is named before the `@`, so it cannot also be `{other}`: write `_`"
                    );
                    return Err(Error::new_spanned(other, message));
                }
                *pat = if let Pat::Wild(_) = pat {
                    parse_quote!(#own)
                } else {
                    parse_quote!(#own @ (#pat))
                };
            }
            let (owner, producer) = (&self.scope.items[symbol.item].name, self.scope.name(*symbol));
            let whole = syn::parse_quote_spanned!(name.span()=> #owner::#producer(#(#names),*));
            row.rebuilt.push(Part::Connection(Box::new([parse_quote!(#name), whole])));
        }
        // What is shared stays whole beside its parts.
        let whole = name.filter(|_| !is_opened).map(|name| (at, parse_quote!(#name)));
        row.pats
            .splice(position..=position, whole.into_iter().chain(parts.iter().copied().zip(pats)));
        Ok(row)
    }

    fn leaf(&mut self, places: &[Place], row: &Row<'_>) -> Result<usize> {
        self.is_reached[row.index] = true;
        let mut checker = Checker::new(self.scope);
        let mut bindings: Vec<_> =
            places.iter().map(|_| Binding::Attribute(Box::new(parse_quote!(_)))).collect();
        for (at, pat) in &row.pats {
            let place @ Place { form, ty, structural, .. } = &places[*at];
            // A type that the macro cannot see into may have ports, which `_` must erase.
            let is_erased = *form == Form::Value { carried: true }
                && matches!(pat, Pat::Wild(_))
                && !matches!(ty, Ty::Known(..));
            let (role, pat) = match (form, self.rust_pattern(place, pat)) {
                (Form::Port(role), _) => (*role, pat.clone()),
                (_, Some(pat)) if !is_erased => (Role::Attribute, pat),
                _ => (Role::In, pat.clone()),
            };
            let source = match form {
                _ if !structural => Source::Pair,
                Form::Port(_) => Source::Port,
                _ => Source::Arrived,
            };
            bindings[*at] =
                pair::bind(&mut checker, &Slot { role, class: 0, ty: ty.clone() }, &pat, source)?;
        }
        self.leaves.push(Rule {
            number: row.rule.number,
            consumer: bindings,
            producer: Matched::Erased,
            guard: row.rule.guard.clone(),
            body: checker.finish_rule(row.rule, &row.rebuilt, self.copies)?,
            source: row.rule.source(),
        });
        Ok(self.leaves.len() - 1)
    }

    fn example(&self, places: &[Place], at: usize) -> String {
        let Some((symbol, parts)) = &places[at].known else { return "_".into() };
        self.applied(*symbol, |index| {
            parts.get(index).map_or("_".into(), |&part| self.example(places, part))
        })
    }

    fn applied(&self, symbol: Symbol, argument: impl Fn(usize) -> String) -> String {
        let args: Vec<_> = (0..self.scope.slots(symbol).len()).map(argument).collect();
        let name = self.scope.name(symbol);
        if args.is_empty() { name.to_string() } else { format!("{name}({})", args.join(", ")) }
    }

    fn missing(&self, places: &[Place], has_some: bool) -> Error {
        let (name, principal) = (self.scope.name(self.agent), self.scope.slots(self.agent).len());
        let (consumer, producer) = (
            self.applied(self.agent, |at| self.example(places, at)),
            self.example(places, principal),
        );
        let why = if has_some {
            ": its rules all have guards, or cover only particular values"
        } else {
            ""
        };
        Error::new_spanned(
            quote!(#name),
            format!("missing rule for `{consumer} >< {producer}`{why}"),
        )
    }
}

/// Simplifies the rows where `tests` are known to have passed.
fn assume(state: &mut State<'_>, tests: &Tests) {
    let State { rows, failed, .. } = state;
    for (at, known) in tests {
        rows.retain_mut(|row| {
            let Some((_, pat)) = row.pats.iter_mut().find(|(place, _)| place == at) else {
                return true;
            };
            let is_excluded = patterns::exclude(known, pat);
            if is_excluded {
                failed.push(vec![(*at, pat.clone())]);
            } else if quote!(#pat).to_string() == quote!(#known).to_string() {
                *pat = parse_quote!(_);
            }
            !is_excluded
        });
    }
}
