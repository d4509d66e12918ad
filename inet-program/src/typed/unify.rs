//! Types and directions that are found by making them equal.

use std::collections::{BTreeSet, HashMap};

use super::term::Producer;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Type(usize);

/// A truth value that may not be known yet, or its opposite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bit(usize, bool);

impl Bit {
    pub const TRUE: Self = Self(0, false);
    pub const FALSE: Self = Self(0, true);
}

impl std::ops::Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0, !self.1)
    }
}

/// An auxiliary port.
#[derive(Clone, Copy, Debug)]
pub(super) struct Port {
    pub ty: Type,
    pub is_out: Bit,
}

#[derive(Clone, Debug)]
pub(super) enum Structure {
    Unknown,
    Integer,
    List(Type),
    Tuple(Vec<Port>),
    /// Producers that reach one wire are of one type. An integer may be among them, and if they are
    /// functions, they are also the pair by which they are called.
    Declared {
        producers: BTreeSet<Producer>,
        has_integer: bool,
        call: Option<Vec<Port>>,
    },
}

/// Why two things cannot be equal: what each is, and where it became so.
pub(super) enum Conflict {
    Types([(&'static str, Option<Span>); 2]),
    Endless(Option<Span>),
    Directions(Vec<Span>),
}

pub(super) struct Types {
    parents: Vec<usize>,
    structures: Vec<(Structure, Option<Span>)>,
    /// Each bit as another or its opposite, with the place that said so.
    bits: Vec<(Bit, Option<Span>)>,
    /// How many bits each stands for. The first, which is true, stands for any that join it.
    sizes: Vec<usize>,
}

impl Types {
    pub fn new() -> Self {
        Self {
            parents: Vec::new(),
            structures: Vec::new(),
            bits: vec![(Bit::TRUE, None)],
            sizes: vec![usize::MAX],
        }
    }

    pub fn add(&mut self, structure: Structure, span: Option<&Span>) -> Type {
        self.parents.push(self.parents.len());
        self.structures.push((structure, span.cloned()));
        Type(self.parents.len() - 1)
    }

    pub fn unknown(&mut self) -> Type {
        self.add(Structure::Unknown, None)
    }

    pub fn bit(&mut self) -> Bit {
        let bit = Bit(self.bits.len(), false);
        self.bits.push((bit, None));
        self.sizes.push(1);
        bit
    }

    pub fn port(&mut self) -> Port {
        Port { ty: self.unknown(), is_out: self.bit() }
    }

    pub fn root(&self, Type(mut at): Type) -> Type {
        while self.parents[at] != at {
            at = self.parents[at];
        }
        Type(at)
    }

    pub fn structure(&self, ty: Type) -> &Structure {
        &self.structures[self.root(ty).0].0
    }

    /// The bit, and each that it is known to equal, up to the one that stands for them all.
    fn equals(&self, bit: Bit) -> impl Iterator<Item = Bit> {
        std::iter::successors(Some(bit), |&Bit(at, is_opposite)| {
            let Bit(next, turns) = self.bits[at].0;
            (next != at).then_some(Bit(next, is_opposite != turns))
        })
    }

    pub fn known(&self, bit: Bit) -> Option<bool> {
        self.differ(bit, Bit::FALSE)
    }

    /// Whether two bits are opposite, if they are known to be that or equal.
    pub fn differ(&self, a: Bit, b: Bit) -> Option<bool> {
        let [a, b] = [a, b].map(|bit| self.equals(bit).last().unwrap_or(bit));
        (a.0 == b.0).then_some(a.1 != b.1)
    }

    /// One that is still open counts as true.
    pub fn value(&self, bit: Bit) -> bool {
        !self.equals(bit).last().unwrap_or(bit).1
    }

    pub fn equate(&mut self, a: Bit, b: Bit, span: Option<&Span>) -> Result<(), Conflict> {
        let mut roots = [a, b].map(|bit| self.equals(bit).last().unwrap_or(bit));
        roots.sort_by_key(|root| self.sizes[root.0]);
        let [small, large] = roots;
        if small.0 != large.0 {
            self.bits[small.0] = (Bit(large.0, small.1 != large.1), span.cloned());
            self.sizes[large.0] = self.sizes[large.0].saturating_add(self.sizes[small.0]);
        } else if small.1 != large.1 {
            let reasons =
                self.equals(a).chain(self.equals(b)).filter_map(|bit| self.bits[bit.0].1.clone());
            return Err(Conflict::Directions(reasons.collect()));
        }
        Ok(())
    }

    /// The parts of these types, not counting what lies inside a declared one.
    pub fn parts(&self, types: impl IntoIterator<Item = Type>) -> Vec<Type> {
        let (mut waiting, mut seen, mut parts): (Vec<_>, _, _) =
            (types.into_iter().collect(), BTreeSet::new(), Vec::new());
        waiting.reverse();
        while let Some(ty) = waiting.pop().map(|ty| self.root(ty)) {
            if seen.insert(ty) {
                parts.push(ty);
                match self.structure(ty) {
                    Structure::List(member) => waiting.push(*member),
                    Structure::Tuple(ports) => {
                        waiting.extend(ports.iter().rev().map(|port| port.ty))
                    }
                    _ => {}
                }
            }
        }
        parts
    }

    /// A copy of each of `generic`, whose parts are copies too if they are among those.
    pub fn copy(&mut self, generic: &[Type]) -> HashMap<Type, Type> {
        let copies: HashMap<_, _> = generic.iter().map(|&ty| (ty, self.unknown())).collect();
        for &ty in generic {
            let (mut structure, span) = self.structures[ty.0].clone();
            let copied = |ty: &mut Type| *ty = copies.get(&self.root(*ty)).copied().unwrap_or(*ty);
            match &mut structure {
                Structure::List(member) => copied(member),
                Structure::Tuple(ports) => ports.iter_mut().for_each(|port| copied(&mut port.ty)),
                _ => {}
            }
            self.structures[copies[&ty].0] = (structure, span);
        }
        copies
    }

    pub fn unify(&mut self, a: Type, b: Type, span: &Span) -> Result<(), Conflict> {
        use Structure::{Declared, Integer, List, Tuple, Unknown};
        let mut waiting = vec![(a, b)];
        while let Some((a, b)) = waiting.pop() {
            // The older stays the root, which keeps the paths to it short.
            let (a, b) = (self.root(a).min(self.root(b)), self.root(a).max(self.root(b)));
            if a == b {
                continue;
            }
            let [(this, here), (that, there)] = [a, b].map(|ty| self.structures[ty.0].clone());
            let conflict =
                Conflict::Types([(this.noun(), here.clone()), (that.noun(), there.clone())]);
            let mut pairs = Vec::new();
            let both = match (this, that) {
                (Unknown, other) | (other, Unknown) => other,
                (Integer, Integer) => Integer,
                (List(x), List(y)) => {
                    waiting.push((x, y));
                    List(x)
                }
                (Tuple(these), Tuple(those)) if these.len() == those.len() => {
                    pairs.extend(these.iter().copied().zip(those));
                    Tuple(these)
                }
                (Declared { producers, call: None, .. }, Integer)
                | (Integer, Declared { producers, call: None, .. }) => {
                    Declared { producers, has_integer: true, call: None }
                }
                (Declared { producers, has_integer, call: Some(call) }, Tuple(ports))
                | (Tuple(ports), Declared { producers, has_integer, call: Some(call) })
                    if ports.len() == 2 =>
                {
                    pairs.extend(call.iter().copied().zip(ports));
                    Declared { producers, has_integer, call: Some(call) }
                }
                (
                    Declared { mut producers, has_integer, call },
                    Declared { producers: more, has_integer: too, call: other },
                ) if call.is_some() == other.is_some() => {
                    producers.extend(more);
                    pairs.extend(call.iter().flatten().copied().zip(other.into_iter().flatten()));
                    Declared { producers, has_integer: has_integer || too, call }
                }
                _ => return Err(conflict),
            };
            for (x, y) in pairs {
                self.equate(x.is_out, y.is_out, Some(span))?;
                waiting.push((x.ty, y.ty));
            }
            let inner = match &both {
                List(member) => vec![*member],
                Tuple(ports) => ports.iter().map(|port| port.ty).collect(),
                _ => Vec::new(),
            };
            (self.parents[b.0], self.structures[a.0]) = (a.0, (both, here.or(there)));
            if self.parts(inner).contains(&a) {
                return Err(Conflict::Endless(self.structures[a.0].1.clone()));
            }
        }
        Ok(())
    }
}

impl Structure {
    fn noun(&self) -> &'static str {
        match self {
            Self::Unknown => "anything",
            Self::Integer => "an integer",
            Self::List(_) => "a list",
            Self::Tuple(ports) if ports.len() == 2 => "a pair",
            Self::Tuple(_) => "a tuple of this size",
            Self::Declared { call: Some(_), .. } => "a function",
            Self::Declared { .. } => "a named agent",
        }
    }
}
