//! The kinds of agent. One name with two arities is two kinds.

use std::collections::HashMap;
use std::ops::Index;

use crate::limits::MAX_AGENTS;
use crate::syntax::{Ident, Idents};

/// A kind of agent, or one of the few other things that a port can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u16);

/// How an agent is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Named,
    Tuple,
    Percent,
    /// No program can write it by name.
    Internal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub ident: Ident,
    pub arity: usize,
    pub shape: Shape,
}

macro_rules! fixed_symbols {
    ($($(#[$doc:meta])* $name:ident = $index:literal: $text:literal, $arity:literal, $shape:ident;)*) => {
        impl Symbol {
            $($(#[$doc])* pub const $name: Self = Self($index);)*
        }
        const FIXED: &[(&str, usize, Shape)] = &[$(($text, $arity, Shape::$shape)),*];
    };
}

fixed_symbols! {
    /// A wire between two ports.
    NAME = 0: "name", 0, Internal;
    /// A wire that the program can refer to between statements.
    GLOBAL = 1: "name", 0, Internal;
    INT = 2: "int", 0, Internal;
    /// The wildcard pattern.
    ANY = 3: "any agent", 0, Internal;
    /// An active pair that waits for an integer: the two agents, the first with an empty port.
    WAIT = 4: "_Wait", 2, Internal;
    /// Left at the end of a wire by `free`. It erases whatever arrives.
    VOID = 5: "_Void", 0, Internal;
    /// One input of a running `Merger`. Both inputs share one node.
    MERGING = 6: "_MergerP", 1, Internal;
    /// A finished term that several words refer to.
    SHARED = 7: "_Shared", 0, Internal;
    /// `(w, g(w, ...))` as the node of `g` alone, with the number of `g` in place of `w`.
    CLOSURE = 8: "_Closure", 0, Internal;
    /// Says that an interrupted call has ended. This and the five below only order the work.
    DONE = 9: "_Done", 0, Internal;
    /// A call that has not begun.
    CALL = 10: "_Call", 0, Internal;
    /// The rest of a rule, after an interrupted call.
    FRAME = 11: "_Frame", 0, Internal;
    /// On `DONE`, connects its first two ports and passes that on to the third.
    AFTER = 12: "_After", 3, Internal;
    /// Meets the number of interactions that were made ahead of the budget.
    OWE = 13: "_Owe", 0, Internal;
    /// Many pairs that have been set aside together.
    BUNDLE = 14: "_Bundle", 0, Internal;
    /// The first of the ordinary agents, which `Dup` and `Eraser` walk through.
    NIL = 15: "[]", 0, Internal;
    CONS = 16: "x:xs", 2, Internal;
    PAIR = 17: "tuple", 2, Tuple;
    ERASER = 18: "Eraser", 0, Named;
    DUP = 19: "Dup", 2, Named;
    MERGER = 20: "Merger", 1, Named;
}

impl Symbol {
    /// How many a word can tell apart.
    pub const COUNT: usize = 1 << 14;
    /// Those from `SHARED` to `BUNDLE`, which are not agents and do not count towards the limit.
    const MARKS: usize = (Self::NIL.0 - Self::SHARED.0) as usize;

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Debug)]
pub struct Symbols {
    signatures: Vec<Signature>,
    by_signature: HashMap<Signature, Symbol>,
    /// The arity that each name is expected to have, and where it got it unless it is built in.
    pub(super) declared: HashMap<Ident, (usize, Option<crate::source::Span>)>,
}

impl Symbols {
    pub(super) fn new(idents: &mut Idents) -> Self {
        let mut symbols =
            Self { signatures: Vec::new(), by_signature: HashMap::new(), declared: HashMap::new() };
        for &(text, arity, shape) in FIXED {
            let signature = Signature { ident: idents.intern(text), arity, shape };
            symbols.push(signature);
            if shape == Shape::Named {
                symbols.declared.insert(signature.ident, (arity, None));
            }
        }
        symbols
    }

    fn push(&mut self, signature: Signature) -> Symbol {
        let symbol = Symbol(self.signatures.len() as u16);
        self.signatures.push(signature);
        self.by_signature.insert(signature, symbol);
        symbol
    }

    #[expect(clippy::len_without_is_empty, reason = "the fixed symbols are always there")]
    pub fn len(&self) -> usize {
        self.signatures.len()
    }

    pub fn find(&self, ident: Ident, arity: usize, shape: Shape) -> Option<Symbol> {
        self.by_signature.get(&Signature { ident, arity, shape }).copied()
    }

    /// `None` if the table is full.
    pub(super) fn intern(&mut self, ident: Ident, arity: usize, shape: Shape) -> Option<Symbol> {
        self.find(ident, arity, shape).or_else(|| {
            (self.len() < MAX_AGENTS + Symbol::MARKS)
                .then(|| self.push(Signature { ident, arity, shape }))
        })
    }

    /// Renames an agent, and frees its old name for programs to use.
    pub(super) fn hide(&mut self, symbol: Symbol, ident: Ident) {
        let signature = &mut self.signatures[symbol.index()];
        self.by_signature.remove(signature);
        self.declared.remove(&signature.ident);
        (signature.ident, signature.shape) = (ident, Shape::Internal);
    }
}

impl Index<Symbol> for Symbols {
    type Output = Signature;

    #[inline]
    fn index(&self, symbol: Symbol) -> &Signature {
        &self.signatures[symbol.index()]
    }
}
