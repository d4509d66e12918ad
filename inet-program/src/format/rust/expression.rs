//! The layout of Rust inside a block, after rustfmt's.

use super::node::{Node, Rank, Role};
use super::{INDENT, Layout};
use crate::format::document::{Break, Force, Padded, Step};

/// A term that nests deeper than this is filled like text, so that a list of cells makes no staircase.
const TALLEST_LIST: usize = 8;

/// Splits after each `,`, `;` and block that ends a statement.
pub(super) fn pieces<'n, 't>(
    nodes: &'n [Node<'t>],
) -> impl Iterator<Item = &'n [Node<'t>]> + Clone {
    nodes
        .chunk_by(|last, next| !(last.is_separator() || last.ends_statement) || next.is_separator())
}

/// A piece without the `,` or `;` at its end.
pub(super) fn bare<'n, 't>(piece: &'n [Node<'t>]) -> &'n [Node<'t>] {
    &piece[..piece.iter().rposition(|node| !node.is_separator()).map_or(0, |last| last + 1)]
}

fn has_statements(block: &Node<'_>) -> bool {
    block.children.iter().any(|node| node.role == Role::Semicolon)
        || pieces(&block.children).nth(1).is_some()
}

/// Whether the last member of a list breaks in place of the list, as a closure with a block does.
fn is_hugged(list: &Node<'_>) -> bool {
    let is_alone = !list
        .children
        .iter()
        .any(|node| node.is_separator() || matches!(node.role, Role::Infix(_)) || node.text == ".");
    list.role == Role::List
        && match &list.children[..] {
            [.., bars, last] if bars.role == Role::Parameters => {
                matches!(last.role, Role::Block | Role::Control)
            }
            [.., last] => is_alone && !last.children.is_empty(),
            [] => false,
        }
}

impl Layout<'_> {
    /// Lays out the attributes that `nodes` start with, and gives the rest.
    pub fn attributes<'n, 't>(
        &mut self,
        mut nodes: &'n [Node<'t>],
        force: Force,
    ) -> &'n [Node<'t>] {
        while let [Node { text: "#", .. }, rest @ ..] = nodes {
            let length = rest
                .iter()
                .position(|node| node.text.starts_with('['))
                .map_or(nodes.len(), |at| at + 2);
            nodes[..length].iter().for_each(|node| self.node(node));
            nodes = &nodes[length..];
            if !nodes.is_empty() {
                self.document.gap(Break::Never, force);
            }
        }
        nodes
    }

    /// Lays out a piece, with its attributes and its separator.
    pub fn piece(&mut self, piece: &[Node<'_>]) {
        let piece = self.attributes(piece, Force::AsWritten);
        let (expression, separators) = piece.split_at(bare(piece).len());
        self.expression(expression);
        separators.iter().for_each(|node| self.node(node));
    }

    pub fn expression(&mut self, nodes: &[Node<'_>]) {
        let rank =
            |node: &Node<'_>| if let Role::Infix(rank) = node.role { Some(rank) } else { None };
        let Some(lowest) =
            nodes.iter().filter_map(rank).min().filter(|&rank| rank != Rank::Unbroken)
        else {
            return self.chain(nodes);
        };
        self.document.begin(INDENT);
        for (index, operand) in nodes.split(|node| node.is(lowest)).enumerate() {
            match lowest {
                _ if index == 0 => {}
                Rank::Cross => self.cross(),
                Rank::Arrow | Rank::Tilde | Rank::Assignment => {
                    self.document.token();
                    let is_block = matches!(operand, [] | [Node { role: Role::Block, .. }]);
                    self.document.gap(if is_block { Break::Never } else { Break::Fit }, Force::No);
                }
                _ => {
                    let is_block =
                        matches!(operand, [Node { role: Role::Block | Role::Control, .. }]);
                    self.document
                        .gap(if is_block { Break::Never } else { Break::Together }, Force::No);
                    self.document.token();
                }
            }
            self.expression(operand);
        }
        self.document.close();
    }

    /// Lays out an operand. If it calls two methods or more, it breaks before each.
    fn chain(&mut self, nodes: &[Node<'_>]) {
        let is_call =
            |three: &&[Node<'_>]| three[0].text == "." && matches!(three[2].text, "(" | "::");
        if nodes.windows(3).filter(is_call).count() < 2 {
            return nodes.iter().for_each(|node| self.node(node));
        }
        let starts_line = matches!(
            self.document.steps.iter().rfind(|step| !matches!(step, Step::Open(_))),
            Some(Step::Gap { rule: Break::Together | Break::Fill, .. })
        );
        let (links, tail) =
            nodes.split_at(nodes.len() - usize::from(nodes.last().is_some_and(is_hugged)));
        self.document.begin(INDENT);
        for (index, node) in links.iter().enumerate() {
            // A root that is no longer than the indentation keeps its first link.
            let is_kept = index == 1
                && starts_line
                && nodes[0].role == Role::Operand
                && nodes[0].text.len() <= INDENT;
            let is_index = self.document.peek(1).starts_with(|c: char| c.is_ascii_digit());
            if node.text == "." && !is_kept && !is_index {
                self.document.gap(Break::Together, Force::No);
            }
            self.node(node);
        }
        self.document.close();
        tail.iter().for_each(|node| self.node(node));
    }

    pub fn node(&mut self, node: &Node<'_>) {
        match node.role {
            Role::Block | Role::Arms => self.block(node, node.connects),
            Role::List
            | Role::Fields
            | Role::Imports
            | Role::Generics
            | Role::Parameters
            | Role::Attribute
            | Role::Visibility => {
                self.list(node, false);
            }
            Role::Control => self.control(node),
            Role::Condition => self.expression(&node.children),
            Role::Infix(Rank::Cross) => self.cross(),
            _ => self.document.token(),
        }
    }

    pub fn cross(&mut self) {
        self.document.token();
        self.document.token();
    }

    /// Lays out members between brackets. They keep their lines if the author began them on a new one, and either
    /// ended them with a comma or is declaring them.
    pub fn list(&mut self, list: &Node<'_>, is_declared: bool) {
        let was_filling = self.is_filling;
        self.is_filling |= list.height > TALLEST_LIST && !list.children.iter().any(is_or_has_block);
        if was_filling {
            self.document.token();
            self.members(list, Break::Fill, Force::No);
            return self.document.token();
        }
        self.document.begin(INDENT);
        self.document.token();
        let is_spread = self.document.was_broken()
            && (is_declared || list.children.last().is_some_and(Node::is_separator));
        let is_tight = self.is_filling
            || list.children.is_empty()
            || is_hugged(list)
            || matches!(
                list.role,
                Role::Generics | Role::Parameters | Role::Attribute | Role::Visibility
            );
        if is_tight && !is_spread && !self.document.has_comment() {
            self.members(list, if self.is_filling { Break::Fill } else { Break::Never }, Force::No);
        } else {
            let is_plain = |piece: &[Node<'_>]| matches!(bare(piece), [one] if one.text.len() <= 10 && one.role == Role::Operand);
            let is_filled = list.role == Role::Imports
                || (list.text == "[" && pieces(&list.children).all(is_plain));
            let force = if is_spread { Force::AsWritten } else { Force::No };
            if !list.children.is_empty() {
                self.document
                    .gap(Break::Together, if is_spread { Force::Always } else { Force::No });
            }
            self.members(
                list,
                if is_spread || is_filled { Break::Fill } else { Break::Together },
                force,
            );
            self.document.gap(Break::Closing, Force::No);
        }
        self.document.token();
        self.document.close();
        self.is_filling = was_filling;
    }

    fn members(&mut self, list: &Node<'_>, rule: Break, force: Force) {
        for (index, member) in pieces(&list.children).enumerate() {
            if index > 0 {
                self.document.gap(rule, force);
            }
            self.piece(member);
        }
    }

    pub fn block(&mut self, block: &Node<'_>, is_notation: bool) {
        self.document.begin(INDENT);
        self.braces(block, is_notation, false);
        self.document.close();
    }

    /// Lays out a block within the current group.
    fn braces(&mut self, block: &Node<'_>, is_notation: bool, is_spread: bool) {
        self.document.token();
        if !block.children.is_empty() {
            let force = match block.role {
                Role::Arms => Force::Always,
                _ if is_notation => Force::AsWritten,
                _ if is_spread || has_statements(block) => Force::Always,
                _ => Force::No,
            };
            self.document.gap(Break::Together, force);
            match block.role {
                Role::Arms if is_notation => self.arms(&block.children),
                _ if is_notation => self.parts(&block.children),
                _ => self.members(block, Break::Together, Force::Always),
            }
        }
        if !block.children.is_empty() || self.document.has_comment() {
            self.document.gap(Break::Closing, Force::No);
        }
        self.document.token();
    }

    /// The blocks of an `if` break together. Those that hold connections may also stand in rows, one to a line.
    fn control(&mut self, control: &Node<'_>) {
        let is_short_form = control.text == "if" && control.children.len() == 5;
        self.document.begin(INDENT);
        let (mut start, mut cells) = (self.document.settle(), Vec::new());
        for part in &control.children {
            if matches!(part.role, Role::Block | Role::Arms) {
                cells.push(start..self.document.pad(Padded::InRows));
                self.braces(part, control.connects, !is_short_form);
                continue;
            } else if part.text == "else" && control.connects {
                self.document.gap(Break::Row { is_wanted: self.document.was_broken() }, Force::No);
                start = self.document.settle();
            }
            self.node(part);
        }
        self.document.close();
        self.document.align(cells);
    }
}

fn is_or_has_block(node: &Node<'_>) -> bool {
    matches!(node.role, Role::Block | Role::Control) || node.children.iter().any(is_or_has_block)
}
