//! The layout of the notation itself: declarations, rules and connections.

use super::expression::{bare, pieces};
use super::node::{Node, Rank, Role};
use super::{Fault, INDENT, Layout};
use crate::format::align::Head;
use crate::format::document::{Break, Force, Padded};

fn position(nodes: &[Node<'_>], rank: Rank) -> Option<usize> {
    nodes.iter().position(|node| node.is(rank))
}

fn is_declaration(nodes: &[Node<'_>]) -> bool {
    let starts = |first: &Node<'_>| {
        matches!(first.text, "pub" | "extern" | "lazy" | "type" | "agent" | "net" | "use")
    };
    nodes.first().is_some_and(|first| first.role == Role::Keyword && starts(first))
}

fn missing(what: &str, place: &Node<'_>) -> Fault {
    Fault::new(place.range.clone(), format!("expected {what} in what starts here"))
}

/// How many nodes the rule that `nodes` start with has. It ends at `;`, or where another item follows.
fn rule_length(nodes: &[Node<'_>]) -> Result<usize, Fault> {
    let first = pieces(nodes).next().unwrap_or_default();
    let cross = position(first, Rank::Cross).ok_or_else(|| missing("`><`", &nodes[0]))?;
    let arrow = position(first, Rank::Arrow).filter(|&arrow| arrow > cross);
    let mut length = arrow.ok_or_else(|| missing("`=>`", &nodes[0]))? + 1;
    for (index, part) in pieces(&nodes[length..]).enumerate() {
        let starts_item =
            is_declaration(part) || part[0].text == "#" || position(part, Rank::Cross).is_some();
        if index > 0 && starts_item {
            break;
        }
        length += part.len();
        match bare(part) {
            [Node { role: Role::Block, .. }] if index == 0 => break,
            [Node { text: "let", .. }, ..] => continue,
            [] | [Node { role: Role::Control, .. }] | [Node { text: "fail", .. }, _] => {}
            _ if starts_item => return Err(missing("`;` before the next rule", &part[0])),
            terms if position(terms, Rank::Tilde).is_none() => {
                return Err(missing("`~`", &part[0]));
            }
            _ if !part[part.len() - 1].is_separator() => return Err(missing("`;`", &part[0])),
            _ => {}
        }
        if part[part.len() - 1].role == Role::Semicolon {
            break;
        }
    }
    Ok(length)
}

impl<'t> Layout<'t> {
    /// Lays out a whole `inet!` block, with its brackets.
    pub fn items(&mut self, mut nodes: &[Node<'_>]) -> Result<(), Fault> {
        let mut heads = Vec::new();
        self.document.open(INDENT);
        self.document.token();
        while !nodes.is_empty() {
            let start = self.document.steps.len();
            self.document.gap(Break::Never, Force::Always);
            nodes = self.attributes(nodes, Force::Always);
            if is_declaration(nodes) || self.document.has_blank_line(start) {
                self.document.align_rules(&mut heads);
            }
            if is_declaration(nodes) {
                let last = nodes.iter().position(|node| {
                    matches!(node.role, Role::Semicolon | Role::Block | Role::Fields)
                });
                let (declaration, rest) =
                    nodes.split_at(last.ok_or_else(|| missing("`;`", &nodes[0]))? + 1);
                self.declaration(declaration);
                nodes = rest;
            } else if !nodes.is_empty() {
                let (rule, rest) = nodes.split_at(rule_length(nodes)?);
                heads.push(self.rule(rule));
                nodes = rest;
            }
        }
        self.document.align_rules(&mut heads);
        self.document.gap(Break::Closing, Force::No);
        self.document.token();
        self.document.close();
        Ok(())
    }

    fn declaration(&mut self, nodes: &[Node<'_>]) {
        let Some((last, header)) = nodes.split_last() else { return };
        let (signature, bounds) = header
            .split_at(header.iter().position(|node| node.text == "where").unwrap_or(header.len()));
        self.document.begin(0);
        for node in signature {
            match node.role {
                Role::List | Role::Imports => self.list(node, true),
                _ => self.node(node),
            }
        }
        if let [_, bounds @ ..] = bounds {
            self.document.gap(Break::Fill, Force::AsWritten);
            self.document.begin(INDENT);
            self.document.token();
            for bound in pieces(bounds) {
                self.document.gap(Break::Fill, Force::AsWritten);
                self.piece(bound);
            }
            self.document.close();
            if last.role != Role::Semicolon {
                self.document.gap(Break::Together, Force::No);
            }
        }
        self.document.close();
        match last.role {
            Role::Fields => self.list(last, true),
            Role::Block => self.block(last, true),
            _ => self.node(last),
        }
    }

    fn rule(&mut self, nodes: &[Node<'_>]) -> Head<'t> {
        let [cross, arrow] =
            [Rank::Cross, Rank::Arrow].map(|rank| position(nodes, rank).unwrap_or(0));
        self.document.begin(INDENT);
        let (start, left) = (self.document.settle(), self.document.agent());
        self.expression(&nodes[..cross]);
        let before_cross = start..self.document.pad(Padded::Always);
        self.cross();
        let right = self.document.agent();
        self.expression(&nodes[cross + 1..arrow]);
        let before_arrow = Some(start..self.right_hand_side(&nodes[arrow + 1..]));
        self.document.close();
        Head { agents: [left, right], before_cross, before_arrow }
    }

    /// Lays out `=>` and the nodes after it, and gives the padding before it.
    fn right_hand_side(&mut self, nodes: &[Node<'_>]) -> usize {
        let stays = match bare(nodes) {
            [only] => only.role == Role::Block || (only.role == Role::Control && only.text != "if"),
            others => others.is_empty(),
        };
        self.document.begin(INDENT);
        let pad = self.document.pad(if stays { Padded::Always } else { Padded::OnOneLine });
        self.document.token();
        match bare(nodes) {
            [] => {}
            [Node { role: Role::Block, .. }] => self.document.gap(Break::Never, Force::No),
            _ => self
                .document
                .gap(if stays { Break::Never } else { Break::Together }, Force::AsWritten),
        }
        self.parts(nodes);
        self.document.close();
        pad
    }

    /// Lays out statements and connections. They keep the author's lines, and fill any that is too long.
    pub fn parts(&mut self, nodes: &[Node<'_>]) {
        let mut after_connection = false;
        for part in pieces(nodes) {
            let is_connection = position(part, Rank::Tilde).is_some();
            let rule =
                if is_connection && after_connection { Break::Fill } else { Break::Together };
            self.document.gap(rule, Force::AsWritten);
            self.piece(part);
            after_connection = is_connection;
        }
    }

    /// Lays out the arms of a `match` that chooses between connections. They line up as rules do.
    pub fn arms(&mut self, mut nodes: &[Node<'_>]) {
        let mut cells = Vec::new();
        while !nodes.is_empty() {
            let mut parts = pieces(nodes);
            let first = parts.next().unwrap_or_default();
            let more: usize = parts
                .take_while(|part| position(part, Rank::Arrow).is_none())
                .map(<[_]>::len)
                .sum();
            let (arm, rest) = nodes.split_at(first.len() + more);
            self.document.gap(Break::Together, Force::Always);
            let arm = self.attributes(arm, Force::AsWritten);
            if let Some(arrow) = position(arm, Rank::Arrow) {
                let start = self.document.settle();
                self.expression(&arm[..arrow]);
                cells.push(start..self.right_hand_side(&arm[arrow + 1..]));
            } else {
                self.parts(arm);
            }
            nodes = rest;
        }
        self.document.align(cells);
    }
}
