//! Connects a living name to data from outside the program.

use inet_core::Stop;

use super::Session;
use super::globals::Global;
use crate::data::{Data, Piece};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::engine::Machine;
use crate::limits::{MAX_AGENTS, MAX_PORTS};
use crate::program::{Shape, Symbol};
use crate::word::Word;

impl Session {
    /// Does what the statement `name ~ data;` would, for a name that is not living yet.
    ///
    /// ```
    /// use inet_lang::{Data, Options, Session, Source};
    ///
    /// let mut data = Data::new();
    /// for n in [3, 4, 5] {
    ///     data.int(n)?;
    /// }
    /// data.tuple(2)?;
    /// data.agent("Some", 1)?;
    /// data.list(2)?;
    /// let (mut session, mut output) = (Session::new(Options::new()), Vec::new());
    /// session.connect("xs", &data)?;
    /// session.run(Source::new("show.in", "xs;"), &inet_exec_seq::Seq::new(), &mut output)?;
    /// assert_eq!(output, b"[3,Some((4,5))]\n");
    /// # Ok::<(), inet_lang::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `name` is no name or is living, if `data` is not one term, or at a limit.
    pub fn connect(&mut self, name: &str, data: &Data) -> Result<(), Diagnostic> {
        let (program, invalid) = (&mut self.engine.program, |message: String| {
            Err(Diagnostic::new(DiagnosticKind::Invalid, message))
        });
        let ident = program.idents.intern(name);
        crate::syntax::check_name(name)?;
        if self.globals.get(ident).is_some() {
            return invalid(format!("`{name}` is connected already"));
        } else if data.loose != 1 {
            return invalid(format!("the data for `{name}` is {} terms, not one", data.loose));
        }
        let too_many = || {
            Diagnostic::new(
                DiagnosticKind::Limit,
                format!("there are more kinds of agent than the limit of {MAX_AGENTS}"),
            )
        };
        let agents = data
            .agents
            .iter()
            .map(|(name, arity, shape)| program.symbol(name, *arity, *shape).ok_or_else(too_many));
        let (agents, mut tuples) = (agents.collect::<Result<Vec<_>, _>>()?, [None; MAX_PORTS + 1]);
        for piece in data.pieces() {
            if let Piece::Tuple(members) = piece
                && tuples[members].is_none()
            {
                tuples[members] =
                    Some(program.symbol("tuple", members, Shape::Tuple).ok_or_else(too_many)?);
            }
        }
        self.engine.prepare();
        let built = self.net.with(|net| {
            net.set_max_memory(self.options.max_memory);
            let mut machine = Machine::new(net, &self.engine);
            let (term, word) =
                (build(&mut machine, data, &agents, &tuples)?, machine.global(self.serial)?);
            machine.arrive(word, term);
            Ok(word)
        });
        self.is_damaged |= built.is_err();
        let word = built.map_err(|_: Stop| self.out_of_memory())?;
        self.serial += 1;
        self.globals.insert(ident, Global { word, is_spent: false });
        Ok(())
    }

    /// A warning for each [input](crate::Options::input) that no statement so far has used.
    ///
    /// ```
    /// use inet_lang::{Options, Session, Source};
    ///
    /// let mut session = Session::new(Options::new().input("edgse", None)?);
    /// session.run(Source::new("a.in", "edges;"), &inet_exec_seq::Seq::new(), &mut Vec::new())?;
    /// assert_eq!(session.unused_inputs()[0].span().unwrap().text(), "edges");
    /// # Ok::<(), inet_lang::Error>(())
    /// ```
    pub fn unused_inputs(&self) -> Vec<Diagnostic> {
        self.engine.program.unused_inputs().collect()
    }
}

fn build(
    machine: &mut Machine,
    data: &Data,
    agents: &[Symbol],
    tuples: &[Option<Symbol>],
) -> Result<Word, Stop> {
    let mut terms = Vec::new();
    for piece in data.pieces() {
        let symbol = match piece {
            Piece::Int(value) => {
                terms.push(Word::int(value));
                continue;
            }
            Piece::List(members, is_open) => {
                let tail = terms.pop_if(|_| is_open).unwrap_or(Word::atom(Symbol::NIL));
                let list = terms
                    .drain(terms.len() - members..)
                    .try_rfold(tail, |tail, head| machine.agent(Symbol::CONS, &[head, tail]))?;
                terms.push(list);
                continue;
            }
            Piece::Tuple(members) => tuples[members].unwrap_or(Symbol::PAIR),
            Piece::Agent(number) => agents[number],
        };
        let first = terms.len() - machine.engine.program.symbols[symbol].arity;
        let agent = machine.agent(symbol, terms.drain(first..).as_slice())?;
        terms.push(agent);
    }
    Ok(terms[0])
}
