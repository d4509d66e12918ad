//! Finds the part that each token plays. Two questions settle Rust's ambiguous ones: has an operand just ended, and is
//! this a type?

use super::lexer::Kind;
use super::node::{Node, Rank, Role};

/// Longer ones first.
const OPERATORS: &[(&[&str], Role)] = &[
    (&["..=", "...", ".."], Role::Range),
    (
        &["<<=", ">>=", "+=", "-=", "*=", "/=", "%=", "^=", "&=", "|="],
        Role::Infix(Rank::Assignment),
    ),
    (&["=>"], Role::Infix(Rank::Arrow)),
    (&["->", "@"], Role::Infix(Rank::Unbroken)),
    (&["||"], Role::Infix(Rank::Or)),
    (&["&&"], Role::Infix(Rank::And)),
    (&["<<", ">>", "|", "^", "&"], Role::Infix(Rank::Bits)),
    (&["==", "!=", "<=", ">=", "<", ">"], Role::Infix(Rank::Comparison)),
    (&["+", "-"], Role::Infix(Rank::Sum)),
    (&["*", "/", "%"], Role::Infix(Rank::Product)),
    (&["="], Role::Infix(Rank::Assignment)),
    (&["~"], Role::Infix(Rank::Tilde)),
    (&["::", "."], Role::Link),
    (&["?"], Role::Postfix),
    (&["!"], Role::Bang),
    (&[":"], Role::Colon),
    (&[","], Role::Comma),
    (&[";"], Role::Semicolon),
];

const KEYWORDS: &[&str] = &[
    "async", "break", "const", "continue", "dyn", "else", "enum", "extern", "fn", "for", "impl",
    "in", "let", "loop", "mod", "move", "mut", "pub", "ref", "return", "static", "struct", "trait",
    "type", "unsafe", "use", "where",
];

/// What encloses a run of nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Items,
    Statements,
    Arms,
    Values,
    Types,
    Generics,
    Parameters,
    Condition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Value,
    /// A pattern, where `{` starts fields and `:` a type.
    Binding,
    Type,
    /// The type after `as`, which any operator ends.
    Cast,
    /// The start of an item, up to its `;` or to braces that hold these.
    Header(Role),
}

/// The nodes between two brackets, while they are being read.
pub(super) struct Run<'t> {
    place: Place,
    reading: Reading,
    /// Whether nothing but attributes and labels has been read of the statement.
    is_start: bool,
    pub nodes: Vec<Node<'t>>,
}

impl Place {
    /// How each member starts.
    fn reading(self) -> Reading {
        match self {
            Self::Types | Self::Generics => Reading::Type,
            Self::Parameters => Reading::Binding,
            _ => Reading::Value,
        }
    }
}

impl<'t> Run<'t> {
    pub fn new(place: Place, reading: Option<Reading>) -> Self {
        Self {
            place,
            reading: reading.unwrap_or(place.reading()),
            is_start: true,
            nodes: Vec::new(),
        }
    }

    fn follows(&self, role: Role) -> bool {
        self.nodes.last().is_some_and(|last| last.role == role)
    }

    fn follows_text(&self, text: &str) -> bool {
        self.nodes.last().is_some_and(|last| last.text == text)
    }

    fn follows_operand(&self) -> bool {
        match &self.nodes[..] {
            // These parameters come before their operand.
            [.., Node { role: Role::Keyword, text: "impl" | "for", .. }, last]
                if last.role == Role::Generics =>
            {
                false
            }
            nodes => nodes.last().is_some_and(Node::ends_operand),
        }
    }

    /// The nodes since the last statement or member, the latest first.
    fn piece(&self) -> impl Iterator<Item = &Node<'t>> {
        self.nodes.iter().rev().take_while(|node| !node.is_separator() && !node.ends_statement)
    }

    /// Whether the current rule or arm has yet to come to its `=>`, if it is one.
    fn in_pattern(&self) -> bool {
        matches!(self.place, Place::Items | Place::Arms)
            && !self.piece().any(|node| node.is(Rank::Arrow) || node.is(Rank::Tilde))
    }

    fn in_type(&self) -> bool {
        !matches!(self.reading, Reading::Value | Reading::Binding)
    }

    /// Whether a token that is no closing bracket ends the run.
    pub fn ends_at(&self, token: &str) -> bool {
        match (self.place, token) {
            (Place::Generics, ">") | (Place::Parameters, "|") => true,
            (Place::Condition, "{") => {
                self.reading != Reading::Binding
                    && (self.follows_operand() || self.follows(Role::Range))
            }
            _ => false,
        }
    }

    /// The role of an opening bracket, and the place inside unless that may hold anything.
    pub fn bracket(&self, open: &str) -> (Role, Option<Place>) {
        let is_macro = |nodes: &[Node<'_>]| match nodes {
            [.., Node { text: "macro_rules", .. }, _, _] => true,
            nodes => nodes.last().is_some_and(|last| last.role == Role::Bang),
        };
        match (&self.nodes[..], open, self.reading) {
            (
                [.., Node { text: "#", .. }] | [.., Node { text: "#", .. }, Node { text: "!", .. }],
                ..,
            ) => (Role::Attribute, None),
            (nodes, ..) if is_macro(nodes) => (Role::List, None),
            ([.., Node { text: "pub", .. }], "(", _) => (Role::Visibility, Some(Place::Types)),
            (_, "(" | "[", _) => {
                (Role::List, Some(if self.in_type() { Place::Types } else { Place::Values }))
            }
            ([.., Node { text: "::" | "use", .. }], ..) => (Role::Imports, Some(Place::Values)),
            (_, _, Reading::Header(Role::Fields)) => (Role::Fields, Some(Place::Types)),
            _ if self.follows_operand() && self.place == Place::Types => {
                (Role::Fields, Some(Place::Types))
            }
            _ if self.follows_operand() && !self.in_type() => (Role::Fields, Some(Place::Values)),
            _ => (Role::Block, Some(Place::Statements)),
        }
    }

    /// The role of a word, a lifetime or a literal, unless it cannot stand here.
    pub fn word(&self, kind: Kind, word: &str, next: (Kind, &str)) -> Option<Role> {
        let is_keyword = match word {
            "agent" | "net" | "lazy" => {
                self.place == Place::Items && next.0 == Kind::Word && !matches!(next.1, "if" | "as")
            }
            "out" => self.place == Place::Types && !matches!(next.1, ":" | "," | ")"),
            "crate" => self.follows_text("extern"),
            _ => KEYWORDS.contains(&word),
        };
        let role = match word {
            "if" if self.follows_operand() || (self.follows(Role::Range) && self.in_pattern()) => {
                Role::Infix(Rank::Guard)
            }
            "if" | "match" | "while" => Role::Control,
            "for" if !self.in_type() => Role::Control,
            "as" => Role::Infix(Rank::Unbroken),
            _ if is_keyword => Role::Keyword,
            _ if kind == Kind::Lifetime => Role::Lifetime,
            _ => Role::Operand,
        };
        let may_follow_operand = match role {
            Role::Keyword => {
                matches!(word, "else" | "in" | "where" | "for" | "fn" | "const" | "mut")
            }
            _ => matches!(role, Role::Infix(_)),
        };
        (may_follow_operand || !self.follows_operand() || self.follows(Role::Lifetime))
            .then_some(role)
    }

    /// The role and the length of the operator that `text` starts with, unless it cannot stand here.
    pub fn punctuation(&self, text: &str, second: &str) -> Option<(Role, usize)> {
        let first = &text[..1];
        let is_prefix =
            !self.follows_operand() || (self.follows(Role::Lifetime) && matches!(first, "&" | "*"));
        let role = match first {
            // With a space in it, this may also compare with a qualified path.
            ">" if second == "<"
                && self.place == Place::Items
                && (text.starts_with("><") || self.in_pattern()) =>
            {
                Role::Infix(Rank::Cross)
            }
            "<" if is_prefix || (self.in_type() && !text.starts_with("<=")) => Role::Generics,
            "|" if is_prefix && self.is_start && self.place == Place::Arms && self.in_pattern() => {
                Role::Keyword
            }
            "|" if is_prefix && self.follows(Role::Infix(Rank::Cross)) => Role::Keyword,
            "|" if is_prefix && !self.follows(Role::Range) => Role::Parameters,
            "*" if self.follows_text("::") => Role::Operand,
            "!" if is_prefix && self.in_type() => Role::Operand,
            "&" | "*" | "-" | "!" | "?" if is_prefix && !text.starts_with("->") => Role::Prefix,
            "#" => Role::Prefix,
            _ => return self.operator(text),
        };
        Some((role, 1))
    }

    fn operator(&self, text: &str) -> Option<(Role, usize)> {
        let mut known = OPERATORS
            .iter()
            .flat_map(|&(symbols, role)| symbols.iter().map(move |&symbol| (symbol, role)));
        let (symbol, role) = known.find(|(symbol, _)| text.starts_with(symbol))?;
        let is_in_place = match role {
            Role::Infix(_) => {
                self.follows_operand()
                    || self.follows(Role::Range)
                    || self.follows(Role::Parameters)
            }
            Role::Comma | Role::Semicolon | Role::Colon => {
                !self.nodes.last().is_some_and(Node::needs_operand)
            }
            _ => symbol != "." || self.follows_operand(),
        };
        is_in_place.then_some((role, symbol.len()))
    }

    /// Whether `node` is braces after which a statement needs no `;`.
    pub fn may_end_statement(&self, node: &Node<'_>) -> bool {
        let is_macro = || {
            node.role == Role::Operand
                && !self.piece().any(|node| matches!(node.role, Role::Infix(_)))
        };
        matches!(self.place, Place::Items | Place::Statements | Place::Arms)
            && is_braced(node)
            && (self.is_start || matches!(self.reading, Reading::Header(_)) || is_macro())
    }

    pub fn push(&mut self, node: Node<'t>) {
        let is_keyword = node.role == Role::Keyword;
        self.reading = match (node.text, self.reading) {
            _ if is_braced(&node) && self.reading != Reading::Binding => self.place.reading(),
            ("{", _) if node.role == Role::Block => self.place.reading(),
            (";", _) | ("in", Reading::Binding) => Reading::Value,
            ("type" | "struct" | "enum", _) => Reading::Header(Role::Fields),
            (
                "fn" | "impl" | "trait" | "mod" | "agent" | "net",
                Reading::Value | Reading::Binding,
            ) if is_keyword => Reading::Header(Role::Block),
            (_, Reading::Header(_)) => self.reading,
            ("let" | "static" | "const", Reading::Value | Reading::Cast) => Reading::Binding,
            (":", Reading::Binding) | ("->", Reading::Value) => Reading::Type,
            ("as", Reading::Value | Reading::Cast) => Reading::Cast,
            ("," | "=" | "=>" | "~", _) => self.place.reading(),
            (_, Reading::Cast) if matches!(node.role, Role::Infix(_) | Role::Range) => {
                Reading::Value
            }
            _ => self.reading,
        };
        let is_lead_in = matches!(node.role, Role::Lifetime | Role::Colon | Role::Attribute)
            || matches!(node.text, "#" | "loop" | "unsafe" | "const");
        self.is_start = (self.is_start && is_lead_in)
            || node.ends_statement
            || node.is_separator()
            || node.is(Rank::Arrow);
        self.nodes.push(node);
    }
}

fn is_braced(node: &Node<'_>) -> bool {
    node.role == Role::Control || (node.text.starts_with('{') && node.role != Role::Imports)
}
