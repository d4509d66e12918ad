//! Linearity and polarity: every name has two ends, and every wire joins an output to an input.

use super::{Name, Origin, Term};
use crate::syntax::Role;
use proc_macro2::{Span, TokenStream};
use syn::{Error, Ident, Result};

/// Whether a term supplies a value or takes one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    Output,
    Input,
}

impl Polarity {
    fn opposite(self) -> Self {
        if self == Self::Output { Self::Input } else { Self::Output }
    }
}

/// One use of a name on the right-hand side.
#[derive(Clone)]
pub struct Occurrence {
    stage: usize,
    name: usize,
    span: Span,
    polarity: Option<Polarity>,
}

impl Occurrence {
    pub fn new(name: usize, origin: Origin, span: Span) -> Self {
        let polarity = match origin {
            Origin::Local => None,
            Origin::Input { .. } => Some(Polarity::Output),
            Origin::Output => Some(Polarity::Input),
        };
        Self { stage: 0, name, span, polarity }
    }
}

/// A term with its polarity, or with the occurrence that will have one.
#[derive(Clone)]
pub struct Side {
    pub term: Term,
    pub polarity: Option<Polarity>,
    pub occurrence: Option<usize>,
    pub source: TokenStream,
    /// What to add to a message that it is joined to another output.
    pub advice: String,
}

/// Two sides, and the stage that joins them.
#[derive(Clone)]
struct Connection(Side, Side, usize);

#[derive(Clone, Default)]
pub struct Wiring {
    /// The stage that is being checked.
    pub stage: usize,
    /// The stages that happen together, while they are oriented.
    chosen: Vec<usize>,
    connections: Vec<Connection>,
    occurrences: Vec<Occurrence>,
    /// The first auxiliary port that was given a term of its own polarity.
    misfit: Option<Error>,
}

impl Wiring {
    pub fn occur(&mut self, occurrence: Occurrence) -> usize {
        self.occurrences.push(Occurrence { stage: self.stage, ..occurrence });
        self.occurrences.len() - 1
    }

    pub fn join(&mut self, left: Side, right: Side) {
        self.connections.push(Connection(left, right, self.stage));
    }

    /// An expression takes what the name supplies.
    pub fn wait(&mut self, name: usize, span: Span) {
        self.occur(Occurrence { stage: 0, name, span, polarity: Some(Polarity::Output) });
    }

    /// Connects an input of the rule to a consumer.
    pub fn connect(&mut self, input: Occurrence, consumer: Term) {
        let side = |term, polarity, occurrence| Side {
            term,
            polarity,
            occurrence,
            source: TokenStream::new(),
            advice: String::new(),
        };
        let name = side(Term::Name(input.name), None, Some(self.occur(input)));
        self.join(name, side(consumer, Some(Polarity::Input), None));
    }

    /// Puts a term in an auxiliary port of `agent`.
    pub fn plug(&mut self, agent: &Ident, role: Role, side: Side) -> Term {
        let (needed, fault) = match role {
            Role::Out => (
                Polarity::Input,
                "two outputs are joined: this supplies a value, and so does the `out`",
            ),
            _ => (
                Polarity::Output,
                "two inputs are joined: this takes a value, and so does the `in`",
            ),
        };
        if self.polarity(&side) == Some(needed.opposite()) {
            let error = Error::new_spanned(
                &side.source,
                format!("{fault} port of `{agent}` that it is in"),
            );
            self.misfit.get_or_insert(error);
        }
        self.assume(&side, needed);
        side.term
    }

    fn polarity(&self, side: &Side) -> Option<Polarity> {
        side.polarity.or_else(|| self.occurrences[side.occurrence?].polarity)
    }

    fn assume(&mut self, side: &Side, polarity: Polarity) -> bool {
        let Some(index) = side.occurrence.filter(|_| self.polarity(side).is_none()) else {
            return false;
        };
        self.occurrences[index].polarity = Some(polarity);
        true
    }

    fn uses(&self, name: usize) -> Vec<usize> {
        self.uses_in(name, &self.chosen)
    }

    pub fn uses_in(&self, name: usize, stages: &[usize]) -> Vec<usize> {
        let is_use = |at: &usize| {
            self.occurrences[*at].name == name && stages.contains(&self.occurrences[*at].stage)
        };
        (0..self.occurrences.len()).filter(is_use).collect()
    }

    /// Checks the wiring of stages that happen together, and gives each connection with its stage and
    /// its positive side first. If one of them `fails`, names may be left with one end.
    pub fn orient(
        mut self,
        names: &[Name],
        stages: &[usize],
        fails: bool,
    ) -> Result<Vec<(usize, (Term, Term))>> {
        self.chosen = stages.to_vec();
        self.count(names, fails)?;
        self.misfit.take().map_or(Ok(()), Err)?;
        let mut connections = std::mem::take(&mut self.connections);
        connections.retain(|connection| stages.contains(&connection.2));
        while self.spread_across(&connections) || self.spread_along(names.len()) {}
        for Connection(left, right, _) in &connections {
            let message = match (self.polarity(left), self.polarity(right)) {
                (Some(Polarity::Output), Some(Polarity::Output)) => {
                    &format!("two outputs are joined: both sides supply a value{}", left.advice)
                }
                (Some(Polarity::Input), Some(Polarity::Input)) => {
                    "two inputs are joined: both sides take a value"
                }
                (None, _) | (_, None) if !fails => {
                    "these names form a closed loop with no agent on it"
                }
                _ => continue,
            };
            return Err(Error::new_spanned(
                TokenStream::from_iter([left.source.clone(), right.source.clone()]),
                message,
            ));
        }
        for (name, Name { ident, .. }) in names.iter().enumerate() {
            let [first, second] = self.uses(name)[..] else { continue };
            let (first, second) = (&self.occurrences[first], &self.occurrences[second]);
            let message = match second.polarity {
                polarity if polarity != first.polarity => continue,
                Some(Polarity::Input) => {
                    format!("two outputs are joined: both ends of `{ident}` are given a value")
                }
                _ => format!("two inputs are joined: both ends of `{ident}` wait for a value"),
            };
            return Err(Error::new(second.span, message));
        }
        let oriented = connections.into_iter().map(|Connection(left, right, stage)| {
            let forwards = self.polarity(&left) == Some(Polarity::Output);
            (stage, if forwards { (left.term, right.term) } else { (right.term, left.term) })
        });
        Ok(oriented.collect())
    }

    /// Gives a name the polarity opposite to that of the term across `~` from it.
    fn spread_across(&mut self, connections: &[Connection]) -> bool {
        let sides = connections.iter().flat_map(|Connection(a, b, _)| [(a, b), (b, a)]);
        let mut changed = false;
        for (from, to) in sides {
            changed |= self.polarity(from).is_some_and(|known| self.assume(to, known.opposite()));
        }
        changed
    }

    /// Gives one end of a name the polarity opposite to that of its other end.
    fn spread_along(&mut self, names: usize) -> bool {
        (0..names).any(|name| {
            let [a, b] = self.uses(name)[..] else { return false };
            let (known, open) = match (self.occurrences[a].polarity, self.occurrences[b].polarity) {
                (Some(known), None) => (known, b),
                (None, Some(known)) => (known, a),
                _ => return false,
            };
            self.occurrences[open].polarity = Some(known.opposite());
            true
        })
    }

    fn count(&self, names: &[Name], fails: bool) -> Result<()> {
        let mut single = Vec::new();
        for (name, entry @ Name { ident, origin }) in names.iter().enumerate() {
            let (uses, wanted) = (self.uses(name), if *origin == Origin::Local { 2 } else { 1 });
            if let Some(&extra) = uses.get(wanted) {
                let message = format!(
                    "the name `{ident}` is used a third time, but a wire has two ends; use `Dup` to \
                     copy what it carries"
                );
                return Err(Error::new(self.occurrences[extra].span, message));
            }
            single.extend((uses.len() + 1 == wanted && !fails).then_some(entry));
        }
        // A misspelling leaves two names single. The later one is the likelier slip.
        let Some(Name { ident, origin }) = single.pop() else { return Ok(()) };
        let advice = match (single.last(), origin) {
            (Some(other), Origin::Local) => {
                format!("; so is `{}`: are they meant to be one name?", other.ident)
            }
            (_, Origin::Local) => ", but a wire has two ends".into(),
            (_, Origin::Input { .. }) => {
                ": connect it, or write `_` to erase what it supplies".into()
            }
            (_, Origin::Output) => ": connect a value to this output".into(),
        };
        Err(Error::new_spanned(ident, format!("the name `{ident}` is used only once{advice}")))
    }
}
