//! What a caller knows about the active pair that it makes. Each pattern is a function.

use crate::program::{Symbol, Symbols};
use crate::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// A word, passed as an argument.
    In,
    /// A wire that the callee gives the far side of. Its argument is a hole.
    Out,
    /// An agent that has no node. Its ports follow.
    Agent(Symbol),
    /// An agent of this kind in its node, passed as an argument.
    Whole(Symbol),
}

/// Two terms in prefix order: the agent that owns the function, then what it meets.
///
/// `f((Out, Out), In) ~ (In, In)` takes a pair and gives a pair, and neither is ever built.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub parts: Box<[Part]>,
    /// Where the second term starts.
    pub other: usize,
}

impl Pattern {
    /// An agent with a word or a hole in each port, against any word.
    pub fn flat(owner: Symbol, is_output: impl Iterator<Item = bool>) -> Self {
        let ports = is_output.map(|is_output| if is_output { Part::Out } else { Part::In });
        let parts: Box<[_]> =
            [Part::Agent(owner)].into_iter().chain(ports).chain([Part::In]).collect();
        Self { other: parts.len() - 1, parts }
    }

    /// Two agents as they lie in the heap. Its function is lowered in the [direct](super::Style::Direct) style.
    pub fn pair(agents: [Symbol; 2]) -> Self {
        Self { parts: agents.map(Part::Whole).into(), other: 1 }
    }

    pub fn is_pair(&self) -> bool {
        matches!(self.parts[0], Part::Whole(_))
    }

    pub fn owner(&self) -> Symbol {
        let (Part::Agent(owner) | Part::Whole(owner)) = self.parts[0] else {
            unreachable!("a pattern starts with an agent")
        };
        owner
    }

    /// The agent that the owner meets, unless that is the last argument.
    pub fn partner(&self) -> Option<Symbol> {
        match self.parts[self.other] {
            Part::Agent(symbol) | Part::Whole(symbol) => Some(symbol),
            Part::In | Part::Out => None,
        }
    }

    /// For each argument, whether it is a hole.
    pub fn holes(&self) -> impl Iterator<Item = bool> {
        let arguments = self.parts.iter().filter(|part| !matches!(part, Part::Agent(_)));
        arguments.map(|&part| part == Part::Out)
    }

    /// Makes the two terms from one for each argument. `agent` gets its ports in order.
    pub fn assemble<T, E>(
        &self,
        symbols: &Symbols,
        mut arguments: impl DoubleEndedIterator<Item = T>,
        mut agent: impl FnMut(Symbol, &[T]) -> Result<T, E>,
    ) -> Result<[T; 2], E> {
        let mut stack = smallvec::SmallVec::<[T; 16]>::new();
        for &part in self.parts.iter().rev() {
            let term = match part {
                Part::Agent(symbol) => {
                    let first = stack.len() - symbols[symbol].arity;
                    stack[first..].reverse();
                    let term = agent(symbol, &stack[first..])?;
                    stack.truncate(first);
                    term
                }
                _ => arguments.next_back().expect("each leaf has an argument"),
            };
            stack.push(term);
        }
        Ok([(); 2].map(|()| stack.pop().expect("a pattern has two terms")))
    }
}

/// What a function can tell about a word that it meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An agent or an integer.
    Is(Symbol),
    /// A [closure](Symbol::CLOSURE) of this agent.
    Closure(Symbol),
    /// Any agent that takes the wildcard rule of this one. An integer does not count.
    Rest(Symbol),
}

impl Kind {
    #[inline]
    pub fn of(word: Word) -> Self {
        if word.is(Symbol::CLOSURE) {
            Self::Closure(word.closed_over())
        } else {
            Self::Is(word.symbol())
        }
    }

    /// The symbol that rules know it by.
    pub fn symbol(self) -> Symbol {
        match self {
            Self::Is(symbol) => symbol,
            Self::Closure(_) => Symbol::PAIR,
            Self::Rest(_) => Symbol::ANY,
        }
    }
}
