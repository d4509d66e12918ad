//! The layout of an Inpla program. It walks tokens that the parser has accepted, and does not recurse.

use super::align::{Cell, Head};
use super::document::{self, Break, Document, Force, Padded, Step};
use super::print::Margin;
use crate::diagnostic::Diagnostic;
use crate::operator::Binary;
use crate::source::Source;
use crate::syntax::lexer::{Keyword, Token, comment_length, tokens};
use crate::syntax::tree::{Command, Statement};
use crate::syntax::{Idents, Parser};

const INDENT: usize = 2;

/// Brackets deeper than this are filled like text, so that a long list of cells makes no staircase.
const DEEPEST_GROUP: usize = 3;

pub(super) fn format(source: &Source, width: usize) -> Result<String, Diagnostic> {
    let (mut parser, mut idents) = (Parser::new(source.clone()), Idents::default());
    let (mut text, mut unread, mut are_rules) = (source.text(), "", Vec::new());
    while let Some(parsed) = parser.next(&mut idents, &mut Vec::new()) {
        let (statement, extent) = parsed?;
        are_rules.push(matches!(statement, Statement::Rule(_)));
        // What follows `exit` is never read, and need not be a program.
        let (read, rest) = text.split_at(extent.range().end);
        if matches!(statement, Statement::Command(Command::Exit)) && !rest.trim().is_empty() {
            (text, unread) = (read, rest);
            break;
        }
    }
    let (kinds, spaced) = spaced_tokens(text);
    let mut layout =
        Layout { kinds, document: Document::new(text, 0, spaced, comment_length, width) };
    layout.program(&are_rules);
    if unread.is_empty() {
        layout.document.gap(Break::Closing, Force::Always);
    }
    Ok(layout.document.print(&Margin { prefix: "", column: 0, line_end: "\n" }) + unread)
}

fn spaced_tokens(text: &str) -> (Vec<Token>, Vec<document::Token>) {
    let (mut previous, mut is_prefix) = (Token::End, false);
    let spaced = tokens(text).map(|(token, extent)| {
        let is_spaced = match (previous, token) {
            (Token::Arrow | Token::Keyword(Keyword::Else), Token::Semicolon) => true,
            (_, Token::Comma | Token::Colon | Token::Semicolon | Token::End) => false,
            (_, Token::CloseParen | Token::CloseBracket) => false,
            (Token::OpenParen | Token::OpenBracket | Token::Colon | Token::Annotation, _) => false,
            (Token::Name | Token::Agent | Token::Keyword(Keyword::Rand), Token::OpenParen) => false,
            _ => !is_prefix,
        };
        is_prefix = match token {
            Token::Binary(Binary::Sub | Binary::Mod) => !previous.ends_operand(),
            _ => &text[extent.range()] == "!",
        };
        previous = token;
        (token, document::Token { range: extent.range(), is_spaced })
    });
    spaced.unzip()
}

/// A choice whose branch is being laid out.
enum Choice {
    Then,
    Else,
    Guard { cells: Vec<Cell>, is_last: bool },
}

struct Layout<'t> {
    kinds: Vec<Token>,
    document: Document<'t>,
}

impl<'t> Layout<'t> {
    fn peek(&self, ahead: usize) -> Token {
        self.kinds.get(self.document.next() + ahead).copied().unwrap_or(Token::End)
    }

    fn at(&self, keyword: Keyword) -> bool {
        self.peek(0) == Token::Keyword(keyword)
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek(0) == token;
        if found {
            self.document.token();
        }
        found
    }

    fn program(&mut self, are_rules: &[bool]) {
        let mut heads = Vec::new();
        while self.eat(Token::Semicolon) {}
        for &is_rule in are_rules {
            let start = self.document.steps.len();
            self.document.gap(Break::Never, Force::Always);
            if !is_rule || self.document.has_blank_line(start) {
                self.document.align_rules(&mut heads);
            }
            self.document.begin(INDENT);
            heads.extend(is_rule.then(|| self.rule()));
            if !is_rule {
                self.net_or_command();
            }
            while self.eat(Token::Semicolon) {}
            self.document.close();
        }
        self.document.align_rules(&mut heads);
    }

    fn net_or_command(&mut self) {
        use Keyword::{Const, Exit, Free, Interface, MemStat, PrintNat, Use};
        match (self.peek(0), self.peek(1)) {
            (Token::Keyword(Const | Exit | Free | Interface | MemStat | PrintNat | Use), _)
            | (Token::Name, Token::Name | Token::Semicolon) => {
                while self.peek(0) != Token::Semicolon {
                    if self.peek(0) == Token::Name {
                        self.document.gap(Break::Fill, Force::AsWritten);
                    }
                    self.document.token();
                }
            }
            _ => self.body(),
        }
    }

    fn rule(&mut self) -> Head<'t> {
        let (start, left) = (self.document.settle(), self.document.agent());
        self.term();
        let before_cross = start..self.document.pad(Padded::Always);
        self.document.token();
        let right = self.document.agent();
        self.term();
        let before_arrow = self.right_hand_side().map(|pad| start..pad);
        Head { agents: [left, right], before_cross, before_arrow }
    }

    /// Lays out a tree of guards and conditionals, and gives the padding before its `=>`.
    fn right_hand_side(&mut self) -> Option<usize> {
        let has_guards = self.peek(0) == Token::Bar || self.peek(1) == Token::Bar;
        let pad = if has_guards {
            self.eat(Token::Arrow);
            self.document.open(0);
            None
        } else {
            Some(self.branch())
        };
        let mut open = Vec::new();
        loop {
            if self.peek(0) == Token::Bar && self.peek(1) != Token::Underscore {
                open.push(self.guard(Vec::new()));
                continue;
            } else if self.at(Keyword::If) {
                self.document.begin(0);
                open.push(self.test());
                continue;
            }
            self.body();
            loop {
                self.document.close();
                match open.pop() {
                    None => return pad,
                    Some(Choice::Else) => self.document.close(),
                    Some(Choice::Guard { cells, is_last: true }) => self.document.align(cells),
                    Some(Choice::Guard { cells, .. }) => break open.push(self.guard(cells)),
                    Some(Choice::Then) => break open.push(self.alternative()),
                }
            }
        }
    }

    /// Starts the group of what follows `=>`, `then` or `else`, and gives the padding before that word.
    fn branch(&mut self) -> usize {
        self.document.begin(INDENT);
        let pad = self.document.pad(Padded::OnOneLine);
        self.document.token();
        if !self.ends_body() {
            self.document.gap(Break::Together, Force::AsWritten);
        }
        pad
    }

    fn guard(&mut self, mut cells: Vec<Cell>) -> Choice {
        self.document.gap(Break::Never, Force::Always);
        let start = self.document.settle();
        self.document.token();
        let is_last = self.eat(Token::Underscore);
        if !is_last {
            self.term();
        }
        cells.push(start..self.branch());
        Choice::Guard { cells, is_last }
    }

    fn test(&mut self) -> Choice {
        self.document.token();
        self.term();
        self.branch();
        Choice::Then
    }

    fn alternative(&mut self) -> Choice {
        self.document.gap(Break::Together, Force::AsWritten);
        if self.peek(1) == Token::Keyword(Keyword::If) {
            self.document.token();
            return self.test();
        }
        self.branch();
        Choice::Else
    }

    fn ends_body(&self) -> bool {
        matches!(self.peek(0), Token::Semicolon | Token::Bar) || self.at(Keyword::Else)
    }

    fn body(&mut self) {
        if self.ends_body() {
            return;
        }
        self.document.begin(0);
        if self.at(Keyword::Let) {
            self.bindings();
            self.document.gap(Break::Together, Force::AsWritten);
            self.branch();
            self.connections();
            self.document.close();
            self.document.gap(Break::Together, Force::AsWritten);
            self.document.token();
        } else if self.peek(0) == Token::OpenBrace {
            self.bindings();
            self.document.token();
            self.document.gap(Break::Fill, Force::AsWritten);
            self.connections();
        } else {
            self.connections();
            if self.at(Keyword::Where) {
                self.document.gap(Break::Fill, Force::AsWritten);
                self.bindings();
            }
        }
        self.document.close();
    }

    /// Lays out `let`, `{` or `where`, and the bindings after it.
    fn bindings(&mut self) {
        self.document.begin(INDENT);
        let is_where = self.at(Keyword::Where);
        self.document.token();
        while self.peek(0) == Token::Name {
            self.document.gap(Break::Fill, Force::AsWritten);
            self.document.token();
            self.document.token();
            self.term();
            if !is_where {
                self.eat(Token::Semicolon);
            } else if self.peek(0) == Token::Name {
                // Nothing else parts these bindings.
                self.document.steps.push(Step::Pad(1, Padded::Always));
            }
        }
        self.document.close();
    }

    fn connections(&mut self) {
        self.document.begin(0);
        loop {
            self.document.begin(INDENT);
            self.term();
            while self.eat(Token::Comma) {
                self.document.gap(Break::Fill, Force::No);
                self.term();
            }
            self.document.token();
            self.document.gap(Break::Fit, Force::AsWritten);
            self.term();
            self.document.close();
            if !self.eat(Token::Comma) {
                break self.document.close();
            }
            self.document.gap(Break::Fill, Force::AsWritten);
        }
    }

    fn term(&mut self) {
        // For each open bracket, whether it is a group, and whether its members start on a new line.
        let mut open: Vec<(bool, bool)> = Vec::new();
        let mut previous = Token::End;
        self.document.begin(INDENT);
        loop {
            let token = self.peek(0);
            match token {
                Token::OpenParen | Token::OpenBracket => {
                    let start = self.document.settle();
                    self.document.token();
                    let is_spread = self.document.was_broken();
                    let is_group = is_spread || open.len() < DEEPEST_GROUP;
                    if is_group {
                        self.document.steps.insert(start, Step::Open(INDENT));
                    }
                    if is_spread && !matches!(self.peek(0), Token::CloseParen | Token::CloseBracket)
                    {
                        self.document.gap(Break::Never, Force::Always);
                    }
                    open.push((is_group, is_spread));
                }
                Token::CloseParen | Token::CloseBracket => {
                    let (is_group, is_spread) = open.pop().unwrap_or_default();
                    if is_spread {
                        self.document.gap(Break::Closing, Force::Always);
                    }
                    self.document.token();
                    if is_group {
                        self.document.close();
                    }
                }
                Token::Comma if !open.is_empty() => {
                    self.document.token();
                    self.document.gap(Break::Fill, Force::AsWritten);
                }
                _ if open.is_empty() && !continues_term(previous, token) => break,
                _ => {
                    if previous != Token::End && self.document.was_broken() {
                        self.document.gap(Break::Never, Force::AsWritten);
                    }
                    self.document.token();
                }
            }
            previous = token;
        }
        self.document.close();
    }
}

/// Whether `token`, outside brackets, belongs to the term that `previous` is in.
fn continues_term(previous: Token, token: Token) -> bool {
    match token {
        Token::Name => !previous.ends_operand(),
        Token::Agent | Token::Number | Token::Annotation | Token::Colon | Token::Not => true,
        Token::Binary(_) | Token::Logic(_) | Token::Keyword(Keyword::Int | Keyword::Rand) => true,
        _ => false,
    }
}
