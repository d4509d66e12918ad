//! What a port holds, in 64 bits.
//!
//! | Low bits | Meaning |
//! | --- | --- |
//! | `1` | An integer, in the upper 63 bits |
//! | `00` | A symbol in bits 2 to 15, and the address of its node or cell in the upper 48 |
//! | `10` | Not a word: the core marks empty cells so |
//!
//! So a node holds nothing but ports, an agent without ports needs no node, and choosing a rule
//! reads no memory.

use crate::program::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub u64);

impl Word {
    pub const ADDRESS_SHIFT: u32 = 16;

    pub const fn int(value: i64) -> Self {
        Self((value << 1 | 1) as u64)
    }

    /// An agent without ports.
    pub const fn atom(symbol: Symbol) -> Self {
        Self((symbol.0 as u64) << 2)
    }

    pub fn pointing(symbol: Symbol, address: usize) -> Self {
        Self((address as u64) << Self::ADDRESS_SHIFT | Self::atom(symbol).0)
    }

    pub fn is_int(self) -> bool {
        self.0 & 1 == 1
    }

    /// The value of a word that is an integer.
    pub fn value(self) -> i64 {
        self.0 as i64 >> 1
    }

    pub fn is(self, symbol: Symbol) -> bool {
        self.0 as u16 == symbol.0 << 2
    }

    /// Whether it is an integer or an agent without ports, and so owns no memory.
    pub fn is_bare(self) -> bool {
        self.is_int() || self.address() == 0
    }

    /// Whether it is one end of a wire, local or global.
    pub fn is_name(self) -> bool {
        self.is(Symbol::NAME) || self.is(Symbol::GLOBAL)
    }

    /// Whether it is a shared term, a closure, or something that only orders the work.
    #[inline(always)]
    pub fn is_bookkeeping(self) -> bool {
        (Symbol::SHARED..Symbol::NIL).contains(&self.symbol())
    }

    pub fn symbol(self) -> Symbol {
        if self.is_int() { Symbol::INT } else { Symbol(self.0 as u16 >> 2) }
    }

    /// What the first word of a [closure](Symbol::CLOSURE) of this agent holds.
    pub const fn mark(agent: Symbol) -> Self {
        Self::int(agent.0 as i64)
    }

    /// The agent of a closure.
    pub fn closed_over(self) -> Symbol {
        Symbol(self.port(0).value() as u16)
    }

    pub fn address(self) -> usize {
        (self.0 >> Self::ADDRESS_SHIFT) as usize
    }
}
