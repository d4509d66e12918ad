//! Splits a right-hand side into what happens at once, and what waits for a wire or a condition.
//!
//! A `let`, a connection, a choice or a loop waits for the wires that it reads. Those that need none of the
//! same wires wait apart. Those that share one wait for their wires in one order: that in which data
//! flows, and otherwise that in which they are first read.

use super::host;
use super::uses::{How, Names, Uses};
use crate::syntax::{Body, Choice, Head, Inset, Let, Part, Test};
use crate::tokens::{formats, is_unique, mentions};
use proc_macro2::Span;
use quote::ToTokens;
use syn::{Error, Expr, Ident, Pat, Result};

/// After its `let`s, it has a choice, or a failure, or connections, insets and waits.
#[derive(Default)]
pub struct Script {
    pub lets: Vec<Let>,
    pub choice: Option<(Test, Vec<Script>)>,
    pub failure: Option<(Span, Expr)>,
    pub connections: Vec<[Expr; 2]>,
    /// Each with the number of connections before it.
    pub insets: Vec<(usize, Inset<Script>)>,
    pub waits: Vec<(Ident, Script)>,
}

impl Script {
    pub fn always_fails(&self) -> bool {
        self.failure.is_some()
            || self.choice.as_ref().is_some_and(|choice| choice.1.iter().all(Self::always_fails))
            || self.insets.iter().any(|(_, inset)| !inset.repeats() && inset.inner.always_fails())
            || self.waits.iter().any(|(_, script)| script.always_fails())
    }
}

/// That the value of one name goes into that of another, and whether the second must wait for it.
#[derive(Clone)]
struct Edge {
    from: Ident,
    to: Ident,
    is_certain: bool,
}

/// A `let` or a part, with the wires that it waits for.
struct Entry {
    uses: Uses,
    needs: Vec<Ident>,
}

impl Entry {
    /// Whether any was new.
    fn need(&mut self, wires: impl IntoIterator<Item = Ident>) -> bool {
        let before = self.needs.len();
        for wire in wires {
            if !self.needs.contains(&wire) {
                self.needs.push(wire);
            }
        }
        self.needs.len() > before
    }

    fn names(&self, hows: &[How]) -> Vec<Ident> {
        self.uses
            .iter()
            .filter(|(_, how)| hows.contains(how))
            .map(|(name, _)| name.clone())
            .collect()
    }
}

pub fn script(mut names: Names<'_>, body: &Body) -> Result<Script> {
    names.survey(body);
    stage(&names, body, &[])
}

fn may_use(code: &impl ToTokens, variables: &[Ident]) -> bool {
    variables.iter().any(|name| mentions(code, name) || formats(code, name))
}

/// The `let`s of `body`, then its parts.
fn entries(names: &Names<'_>, body: &Body) -> Vec<Entry> {
    let (mut names, mut entries) = (names.clone(), Vec::<Entry>::new());
    let entry = |names: &Names<'_>, uses: Uses, read: Uses| {
        let mut entry = Entry { uses, needs: Vec::new() };
        entry.need(
            read.into_iter()
                .filter(|(name, how)| *how == How::Reads && names.is_wire(name))
                .map(|(name, _)| name),
        );
        entry
    };
    for binding in &body.lets {
        let (uses, bound) = (names.of_rust(&binding.value), host::bound_by(&binding.pat));
        let mut new = entry(&names, uses.clone(), uses);
        // Two `let`s keep their order if either binds a name that the other has.
        for (earlier, waiting) in body.lets.iter().zip(&entries) {
            if may_use(earlier, &bound) || may_use(binding, &host::bound_by(&earlier.pat)) {
                new.need(waiting.needs.clone());
            }
        }
        entries.push(new);
        names.attributes.extend(bound);
    }
    for part in &body.parts {
        let uses = names.of_part(part);
        let (first, code) = match part {
            Part::Choice(choice) => (names.of_test(&choice.test), choice.test.to_token_stream()),
            Part::Inset(inset) if !inset.repeats() => (Vec::new(), part.to_token_stream()),
            _ => (uses.clone(), part.to_token_stream()),
        };
        let mut new = entry(&names, uses, first);
        for code in [code, part.to_token_stream()] {
            let used = body
                .lets
                .iter()
                .zip(&entries)
                .filter(|(binding, _)| may_use(&code, &host::bound_by(&binding.pat)));
            new.need(used.flat_map(|(_, waiting)| waiting.needs.clone()));
            if new.needs.is_empty() {
                break;
            }
        }
        entries.push(new);
    }
    entries
}

/// Makes an entry wait that takes a wire which is being waited for, or that could only meet what a
/// waiting connection gives.
fn spread(entries: &mut [Entry], body: &Body) {
    let awaited: Vec<_> = entries.iter().flat_map(|entry| entry.needs.clone()).collect();
    for entry in &mut *entries {
        let taken = entry.names(&[How::Reads, How::Meets, How::Holds]);
        entry.need(taken.into_iter().filter(|name| awaited.contains(name)));
    }
    let connections: Vec<_> = (body.parts.iter().zip(body.lets.len()..))
        .filter_map(|(part, at)| matches!(part, Part::Connection(_)).then_some(at))
        .collect();
    let mut follow = |at: usize| {
        let met = entries[at].names(&[How::Meets]);
        let feeds = |from: &&usize| {
            entries[**from].names(&[How::Gives]).iter().any(|name| met.contains(name))
        };
        let needs = connections.iter().find(feeds).map(|&from| entries[from].needs.clone());
        entries[at].needs.is_empty() && entries[at].need(needs.unwrap_or_default())
    };
    while !awaited.is_empty() && connections.iter().any(|&at| follow(at)) {}
}

fn edges(entries: &[Entry], body: &Body) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (part, entry) in body.parts.iter().zip(&entries[body.lets.len()..]) {
        let met = if matches!(part, Part::Connection(_)) {
            entry.names(&[How::Meets])
        } else {
            Vec::new()
        };
        let certain = entry.needs.iter().chain(&met).map(|from| (from, true));
        for (from, is_certain) in certain.chain(entry.uses.iter().map(|(from, _)| (from, false))) {
            let is_input = is_certain || !entry.names(&[How::Gives]).contains(from);
            let given = entry.names(&[How::Gives]).into_iter().filter(|_| is_input);
            edges.extend(given.map(|to| Edge { from: from.clone(), to, is_certain }));
        }
    }
    edges
}

fn leads(edges: &[Edge], from: &Ident, to: &Ident, certainly: bool) -> bool {
    let (mut reached, mut next) = (vec![from], 0);
    while let Some(&at) = reached.get(next) {
        for edge in edges.iter().filter(|edge| edge.from == *at && (edge.is_certain || !certainly))
        {
            if edge.to == *to {
                return true;
            } else if !reached.contains(&&edge.to) {
                reached.push(&edge.to);
            }
        }
        next += 1;
    }
    false
}

/// `outer` is how data flows in the parts that have been staged around this one.
fn stage(names: &Names<'_>, body: &Body, outer: &[Edge]) -> Result<Script> {
    let mut entries = entries(names, body);
    let is_ready = |part: &Part, entry: &Entry| {
        entry.needs.is_empty() && matches!(part, Part::Choice(_) | Part::Fail(..))
    };
    let ready = body
        .parts
        .iter()
        .zip(&entries[body.lets.len()..])
        .position(|(part, entry)| is_ready(part, entry));
    let (mut script, outside, mut names) = (Script::default(), names, names.clone());
    for (binding, _) in body.lets.iter().zip(&entries).filter(|(_, entry)| entry.needs.is_empty()) {
        script.lets.push(binding.clone());
        names.attributes.extend(host::bound_by(&binding.pat));
    }
    match ready.map(|at| (at, &body.parts[at])) {
        Some((_, Part::Fail(span, error))) => script.failure = Some((*span, (**error).clone())),
        Some((at, Part::Choice(choice))) => {
            let mut around =
                select(body, |entry| entry >= body.lets.len() || !entries[entry].needs.is_empty());
            around.parts.remove(at);
            if !names.may_copy && is_unique(&around) {
                let (mut body, parts) = (body.clone(), vec![body.parts[at].clone()]);
                let inner = Body { lets: Vec::new(), parts };
                body.parts[at] = Part::Inset(Box::new(Inset { head: Head::Apart, inner }));
                return stage(outside, &body, outer);
            }
            script.choice =
                Some((choice.test.clone(), branches(&names, choice, &around, at, outer)?));
        }
        _ => {
            spread(&mut entries, body);
            for part in select(body, |entry| entries[entry].needs.is_empty()).parts {
                match part {
                    Part::Connection(sides) => script.connections.push(*sides),
                    Part::Inset(ref own) => {
                        let inner = match &own.head {
                            Head::For(head) => each_round(&names, &part, &head.0, &own.inner)?,
                            _ => stage(&names, &own.inner, outer)?,
                        };
                        script.insets.push((
                            script.connections.len(),
                            Inset { head: own.head.clone(), inner },
                        ));
                    }
                    _ => {}
                }
            }
            script.waits = waits(&names, body, &entries, outer)?;
        }
    }
    Ok(script)
}

/// The `body` of the loop `whole`, once all the wires that it reads have come.
fn each_round(names: &Names<'_>, whole: &Part, pat: &Pat, body: &Body) -> Result<Script> {
    if let Some((name, _)) = names.of_part(whole).iter().find(|(_, how)| *how != How::Reads) {
        let message = format!(
            "`{name}` does not have both its ends in this loop, so it cannot be connected in each round: \
             to send on or gather a result for each item, write an agent that calls itself on the rest"
        );
        return Err(Error::new_spanned(name, message));
    }
    let mut names = names.clone();
    names.attributes.extend(host::bound_by(pat));
    stage(&names.in_loop(body), body, &[])
}

/// The entries of `body` that `keeps` accepts.
fn select(body: &Body, keeps: impl Fn(usize) -> bool) -> Body {
    let lets =
        body.lets.iter().zip(0..).filter(|(_, at)| keeps(*at)).map(|(binding, _)| binding.clone());
    let parts = body.parts.iter().zip(body.lets.len()..).filter(|(_, at)| keeps(*at));
    Body { lets: lets.collect(), parts: parts.map(|(part, _)| part.clone()).collect() }
}

/// Each branch, with all that stands `around` the choice.
fn branches(
    names: &Names<'_>,
    choice: &Choice,
    around: &Body,
    at: usize,
    outer: &[Edge],
) -> Result<Vec<Script>> {
    let keyword = if let Test::If(_) = choice.test { "if" } else { "match" };
    let one = |(index, branch): (usize, &Body)| {
        let bound = host::bound_by_test(&choice.test, index);
        let own = branch.lets.iter().flat_map(|binding| host::bound_by(&binding.pat));
        if let Some(name) =
            own.chain(bound.clone()).find(|name| may_use(around, std::slice::from_ref(name)))
        {
            let message = format!(
                "`{name}` is bound in this branch and also used beside the `{keyword}`: rename one"
            );
            return Err(Error::new_spanned(name, message));
        }
        let (mut names, mut body) = (names.clone(), around.clone());
        names.attributes.extend(bound);
        body.lets.extend(branch.lets.iter().cloned());
        body.parts.splice(at..at, branch.parts.iter().cloned());
        stage(&names, &body, outer)
    };
    choice.branches.iter().enumerate().map(one).collect()
}

fn waits(
    names: &Names<'_>,
    body: &Body,
    entries: &[Entry],
    outer: &[Edge],
) -> Result<Vec<(Ident, Script)>> {
    let mut groups: Vec<Entry> = Vec::new();
    for entry in entries.iter().filter(|entry| !entry.needs.is_empty()) {
        let shares = |group: &mut Entry| group.needs.iter().any(|wire| entry.needs.contains(wire));
        let mut joined = Entry { uses: Vec::new(), needs: Vec::new() };
        joined.need(
            groups.extract_if(.., shares).flat_map(|group| group.needs).chain(entry.needs.clone()),
        );
        groups.push(joined);
    }
    if groups.is_empty() {
        return Ok(Vec::new());
    }
    let edges = [outer, &edges(entries, body)].concat();
    let mut waits: Vec<(Ident, Script)> = Vec::new();
    for Entry { needs, .. } in groups {
        if let Some(wire) = needs.iter().find(|wire| leads(&edges, wire, wire, true)) {
            let message = format!(
                "this expression waits for `{wire}`, which waits for its result: that is a vicious circle"
            );
            return Err(Error::new_spanned(wire, message));
        }
        let first = |certainly| {
            needs.iter().find(|&wire| {
                !needs.iter().any(|other| other != wire && leads(&edges, other, wire, certainly))
            })
        };
        let (wire, mut names) = (first(false).or(first(true)).unwrap_or(&needs[0]), names.clone());
        names.attributes.push(wire.clone());
        let waiting = select(body, |at| entries[at].needs.iter().any(|wire| needs.contains(wire)));
        let place = waits
            .iter()
            .position(|(later, _)| needs.iter().any(|own| leads(&edges, own, later, false)));
        waits
            .insert(place.unwrap_or(waits.len()), (wire.clone(), stage(&names, &waiting, &edges)?));
    }
    Ok(waits)
}
