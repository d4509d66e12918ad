//! Reads a program into an index, a statement at a time.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::iter::Peekable;
use std::ops::Range;
use std::sync::Arc;
use std::vec;

use inet_program::Source;
use inet_program::program::{Program, Reader, Step, Symbol};
use inet_program::syntax::Parser;
use inet_program::syntax::lexer::{Token, tokens};
use inet_program::syntax::tree::{self, Arm, Command, Form, Term, Written};

use super::flow::{Hints, symbol};
use super::words::{Kind, Word, words};
use super::{Agent, Definition, Index, Meaning, Name, Occurrence, Statement};
use crate::workspace::{File, Snapshot};

/// A file that is being read.
struct Open {
    file: usize,
    parser: Parser,
    words: Peekable<vec::IntoIter<Word>>,
}

struct Builder {
    index: Index,
    hints: Hints,
    open: Vec<Open>,
    /// The latest name of each spelling outside rules, and whether it still has a free end.
    globals: HashMap<String, (usize, bool)>,
}

impl Index {
    /// `source` is `root`, ready to find what it uses.
    pub fn new(root: &Arc<File>, source: Source, snapshot: &Snapshot) -> Self {
        let (mut program, mut steps) = (Program::new(&[], true), String::new());
        let mut reader = Reader::new(source, true).ok();
        while let Some(step) = reader.as_mut().and_then(|it| it.next(&mut program, &mut Vec::new()))
        {
            match step {
                Step::Net(net) => steps += net.span.text(),
                Step::Command(Command::Exit, _) | Step::Nothing => {}
                Step::Command(_, span) => steps += span.text(),
            }
        }
        program.complete();
        let (files, statements, occurrences, names) = Default::default();
        let (agents, types) = (BTreeMap::new(), OnceCell::new());
        let index = Self { files, statements, occurrences, names, agents, program, steps, types };
        let mut builder =
            Builder { index, hints: Hints::default(), open: Vec::new(), globals: HashMap::new() };
        builder.add_builtins();
        builder.enter(root.clone());
        while !builder.open.is_empty() {
            builder.read_statement(snapshot);
        }
        builder.index.settle_directions(&builder.hints);
        builder.index
    }
}

impl Builder {
    fn add_builtins(&mut self) {
        let program = &self.index.program;
        let natives: [(Symbol, &[&str]); 3] =
            [(Symbol::DUP, &["a", "b"]), (Symbol::ERASER, &[]), (Symbol::MERGER, &["r"])];
        let ruled = program.rules.all().filter(|rule| rule.is_builtin).map(|rule| {
            let ports = rule.ports.iter().take(program.symbols[rule.heads[0]].arity);
            (rule.heads[0], ports.map(|port| &program.idents[port.name.ident]).collect())
        });
        for (symbol, ports) in
            natives.into_iter().map(|(symbol, ports)| (symbol, ports.to_vec())).chain(ruled)
        {
            if let Some(name) = self.index.written_name(symbol).map(String::from) {
                let ports = ports.into_iter().map(String::from).collect();
                self.index.agents.insert(
                    name,
                    Agent { ports, symbol: Some(symbol), is_builtin: true, constant: None },
                );
            }
        }
    }

    fn enter(&mut self, file: Arc<File>) {
        if self.index.file_number(&file.path).is_none() {
            let (parser, words) =
                (Parser::new(file.source.clone()), words(file.text()).into_iter().peekable());
            self.open.push(Open { file: self.index.files.len(), parser, words });
            self.index.files.push(file);
        }
    }

    fn read_statement(&mut self, snapshot: &Snapshot) {
        let Some(Open { file, parser, words }) = self.open.last_mut() else { return };
        let (number, file, start) = (*file, self.index.files[*file].clone(), parser.position());
        let Some(parsed) = parser.next(&mut self.index.program.idents, &mut Vec::new()) else {
            return drop(self.open.pop());
        };
        let end = parser.position();
        let words: Vec<_> =
            std::iter::from_fn(|| words.next_if(|word| word.range.start < end)).collect();
        let (range, defines, bodies) = match &parsed {
            Ok((statement, extent)) => {
                let (defines, bodies) = self.add_tree(number, statement, extent.range());
                (extent.range(), defines, bodies)
            }
            Err(_) => {
                let (range, head) = unfinished(file.text(), start..end);
                let agent = words.first().filter(|word| matches!(word.kind, Kind::Agent { .. }));
                let owner = agent.map(|word| file.text()[word.range.clone()].into());
                (range, head.map(|head| (Definition::Rule { owner }, head)), Vec::new())
            }
        };
        let statement = self.index.statements.len();
        let names = match (&defines, &parsed) {
            (Some((_, head)), _) => self.rule_names(file.text(), &words, head, &bodies),
            (_, Ok((tree::Statement::Command(command), _))) => {
                self.net_names(file.text(), &words, Some(command))
            }
            _ => self.net_names(file.text(), &words, None),
        };
        self.index.statements.push(Statement { file: number, range, defines });
        for (word, name) in words.into_iter().zip(names) {
            let meaning = if let Some(name) = name {
                self.index.names[name].is_integer |= word.kind == Kind::Integer;
                self.index.names[name].ends.push(self.index.occurrences.len());
                Meaning::Name(name)
            } else if let Some(path) = word.used(&file, snapshot) {
                snapshot.file(&path).into_iter().for_each(|used| self.enter(used));
                Meaning::File(path)
            } else {
                Meaning::Agent
            };
            self.index.occurrences.push(Occurrence {
                file: number,
                range: word.range,
                statement,
                meaning,
                gives: None,
            });
        }
    }

    /// Gives what the statement defines, and where each of its right-hand sides starts.
    fn add_tree(
        &mut self,
        file: usize,
        statement: &tree::Statement,
        range: Range<usize>,
    ) -> (Option<(Definition, Range<usize>)>, Vec<usize>) {
        match statement {
            tree::Statement::Rule(rule) => {
                let mut starts = Vec::new();
                for pattern in &rule.patterns {
                    self.add_agents(pattern, true);
                    self.hints.add_term(&self.index.program, file, pattern, true);
                }
                for arm in &rule.arms {
                    if let Arm::Body(body) = arm {
                        starts.push(body.extent.range().start);
                        self.add_body(file, body);
                    }
                }
                let program = &self.index.program;
                let heads =
                    rule.patterns.iter().filter_map(|pattern| symbol(program, pattern.last()?));
                let owner = heads.min_by_key(|&head| !program.directions.is_function(head));
                let owner = owner.map(|head| program.name(head).into());
                (Some((Definition::Rule { owner }, rule.extent.range())), starts)
            }
            tree::Statement::Const(name, value) => {
                let text = self.index.program.idents[name.ident].to_owned();
                self.index.agents.entry(text.clone()).or_default().constant.get_or_insert(*value);
                (Some((Definition::Constant(text), name.extent.range())), Vec::new())
            }
            tree::Statement::Use(_) => {
                (Some((Definition::Use, range.start..range.end - 1)), Vec::new())
            }
            tree::Statement::Net(body) => {
                self.add_body(file, body);
                (None, Vec::new())
            }
            tree::Statement::Command(_) => (None, Vec::new()),
        }
    }

    fn add_body(&mut self, file: usize, body: &tree::Body) {
        for terms in &body.connections {
            terms.iter().for_each(|term| self.add_agents(term, false));
            self.hints.add_connection(&self.index.program, file, terms);
        }
    }

    fn add_agents(&mut self, term: &Term, is_pattern: bool) {
        let program = &self.index.program;
        for node in term {
            let Form::Named(Written::Agent(ident, arity)) = node.form else { continue };
            let agent = self.index.agents.entry(program.idents[ident].into()).or_default();
            // A rule may give a built-in agent's name to an agent of another arity.
            agent.is_builtin &= !is_pattern || agent.symbol == symbol(program, node);
            if agent.symbol.is_none() || (is_pattern && agent.symbol != symbol(program, node)) {
                (agent.symbol, agent.ports) =
                    (symbol(program, node), vec![String::new(); arity as usize]);
            }
            for (port, written) in
                agent.ports.iter_mut().zip(term).filter(|(port, _)| is_pattern && port.is_empty())
            {
                if let Form::Named(Written::Name(name) | Written::IntName(name)) = written.form {
                    *port = program.idents[name].into();
                }
            }
        }
    }

    fn new_name(&mut self, is_port: bool) -> usize {
        self.index.names.push(Name { is_port, ..Name::default() });
        self.index.names.len() - 1
    }

    /// A port is one name throughout its rule. Any other belongs to one right-hand side.
    fn rule_names(
        &mut self,
        text: &str,
        words: &[Word],
        head: &Range<usize>,
        bodies: &[usize],
    ) -> Vec<Option<usize>> {
        let mut known = HashMap::new();
        let name = |word: &Word| {
            let spelling = spelling(text, word)?;
            let is_port = head.contains(&word.range.start) || known.contains_key(&(spelling, None));
            let body =
                (!is_port).then(|| bodies.partition_point(|&start| start <= word.range.start));
            Some(*known.entry((spelling, body)).or_insert_with(|| self.new_name(is_port)))
        };
        words.iter().map(name).collect()
    }

    /// A name with one end in a net lives on, until a later net connects it or a command frees it.
    fn net_names(
        &mut self,
        text: &str,
        words: &[Word],
        command: Option<&Command>,
    ) -> Vec<Option<usize>> {
        let (mut counts, mut locals) = (HashMap::<_, usize>::new(), HashMap::new());
        for word in words {
            *counts.entry(spelling(text, word)).or_default() +=
                1 + usize::from(word.kind == Kind::Integer);
        }
        if matches!(command, Some(Command::FreeAll)) {
            self.globals.clear();
        }
        let name = |word: &Word| {
            let spelling = spelling(text, word)?;
            if command.is_none() && counts[&Some(spelling)] > 1 {
                return Some(*locals.entry(spelling).or_insert_with(|| self.new_name(false)));
            }
            let state = match (self.globals.get(spelling), command) {
                (Some(&(name, _)), Some(Command::Free(_))) | (Some(&(name, true)), None) => {
                    (name, false)
                }
                (Some(&state), Some(_)) => state,
                _ => (self.new_name(false), command.is_none()),
            };
            self.globals.insert(spelling.into(), state);
            Some(state.0)
        };
        words.iter().map(name).collect()
    }
}

fn spelling<'t>(text: &'t str, word: &Word) -> Option<&'t str> {
    matches!(word.kind, Kind::Name | Kind::Integer).then(|| &text[word.range.clone()])
}

/// The tokens of a statement that has a syntax error, and those of its patterns if it is a rule.
fn unfinished(text: &str, within: Range<usize>) -> (Range<usize>, Option<Range<usize>>) {
    let tokens: Vec<_> =
        tokens(&text[within.clone()]).skip_while(|&(token, _)| token == Token::Semicolon).collect();
    let up_to = |stop: fn(Token) -> bool| {
        let last =
            tokens.iter().take_while(|&&(token, _)| token != Token::End && !stop(token)).last();
        let range = last.map_or(0..0, |&(_, last)| tokens[0].1.to(last).range());
        within.start + range.start..within.start + range.end
    };
    let is_rule = tokens.iter().any(|&(token, _)| token == Token::Cross);
    (
        up_to(|_| false),
        is_rule
            .then(|| up_to(|token| matches!(token, Token::Arrow | Token::Bar | Token::Semicolon))),
    )
}
