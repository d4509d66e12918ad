//! The tokens of a block as a tree, each with its part in the grammar, and the spaces between them.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A name, a literal, or text that is kept as it is.
    Operand,
    Lifetime,
    Keyword,
    Prefix,
    /// An operator with a space on each side. A long line breaks at those of the lowest rank.
    Infix(Rank),
    Range,
    /// `.` or `::`
    Link,
    /// `?`
    Postfix,
    /// The `!` of a macro.
    Bang,
    Colon,
    Comma,
    Semicolon,
    /// What follows `#`.
    Attribute,
    /// The brackets of `pub(crate)`.
    Visibility,
    /// Round or square brackets.
    List,
    Generics,
    /// The bars of a closure.
    Parameters,
    Block,
    Arms,
    Fields,
    /// The braces of a `use`.
    Imports,
    /// An `if`, `match`, `for` or `while`, with all its conditions and blocks.
    Control,
    Condition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Arrow,
    Guard,
    Cross,
    Tilde,
    Assignment,
    Or,
    And,
    Comparison,
    Bits,
    Sum,
    Product,
    /// `->`, `@` and `as`, at which no line breaks.
    Unbroken,
}

#[derive(Debug)]
pub(super) struct Node<'t> {
    pub role: Role,
    /// Its first token, and where that is.
    pub text: &'t str,
    pub range: Range<usize>,
    pub children: Vec<Node<'t>>,
    /// How deep the nodes in it nest.
    pub height: usize,
    /// Whether there is a connection or a `fail` in it, which makes it notation and not Rust.
    pub connects: bool,
    /// Whether it is a block after which a statement ends with no `;`.
    pub ends_statement: bool,
}

impl<'t> Node<'t> {
    pub fn new(role: Role, text: &'t str, range: Range<usize>) -> Self {
        Self {
            role,
            text,
            range,
            children: Vec::new(),
            height: 0,
            connects: false,
            ends_statement: false,
        }
    }

    pub fn adopt(&mut self, children: Vec<Self>) {
        self.height = children.iter().map(|child| child.height + 1).max().unwrap_or(0);
        self.connects = children.iter().any(|child| child.connects);
        self.children = children;
    }

    pub fn is(&self, rank: Rank) -> bool {
        self.role == Role::Infix(rank)
    }

    pub fn is_separator(&self) -> bool {
        matches!(self.role, Role::Comma | Role::Semicolon)
    }

    /// Whether an operator after it is infix.
    pub fn ends_operand(&self) -> bool {
        use Role::{
            Arms, Block, Control, Fields, Generics, Imports, Lifetime, List, Operand, Postfix,
        };
        let is_whole = matches!(
            self.role,
            Operand
                | Lifetime
                | Postfix
                | List
                | Generics
                | Block
                | Arms
                | Fields
                | Imports
                | Control
        );
        is_whole && !self.ends_statement
    }

    /// Whether an operand must follow it.
    pub fn needs_operand(&self) -> bool {
        matches!(self.role, Role::Prefix | Role::Link | Role::Infix(_)) && !self.is(Rank::Arrow)
    }
}

/// Whether rustfmt puts a space between `previous` and a token of that role and text.
pub(super) fn is_spaced(previous: &Node<'_>, role: Role, text: &str) -> bool {
    let is_attached = previous.ends_operand() && previous.role != Role::Lifetime;
    match (previous.role, role) {
        (Role::Infix(Rank::Arrow), _) => role != Role::Comma,
        (_, Role::Comma | Role::Semicolon | Role::Colon | Role::Postfix | Role::Bang) => false,
        (_, Role::Infix(_)) => true,
        (Role::Bang | Role::Range, _) => text.starts_with('{'),
        (Role::Prefix | Role::Link, _) => false,
        // `1. ..2.` must not run together.
        (_, Role::Link | Role::Range) => !is_attached || previous.text.ends_with('.'),
        (_, Role::Visibility) => false,
        (Role::Keyword, Role::List) => previous.text != "fn",
        (Role::Keyword, Role::Generics) => !matches!(previous.text, "impl" | "for" | "use"),
        (_, Role::List | Role::Generics) => !is_attached,
        _ => true,
    }
}
