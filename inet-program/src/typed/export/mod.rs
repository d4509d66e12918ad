//! Writes a typed program as Rust. A generic function is written once for each set of types that it is
//! used at, since a list of integers holds them as attributes and any other list at ports.

mod comments;
mod integers;
mod printing;
mod rules;
mod statements;
mod takers;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

use super::infer::Typing;
use super::read::refusal;
use super::signatures::{Declarations, Instance, Ty, tuple_type};
use super::term::Producer;
use super::unify::Type;
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::program::Symbol;
use comments::Comments;
use integers::Helper;
use takers::Taker;

type Written<T = String> = Result<T, Diagnostic>;

/// Of the Rust outside the block. The formatter lays out the block.
const WIDTH: usize = 100;

struct Exporter<'t> {
    declarations: Declarations<'t>,
    comments: Comments,
    /// The functions that are used, each with its name, in the order that they were found.
    instances: Vec<(Symbol, Instance, String)>,
    /// The types of function that are called, and the tuples that are taken apart.
    called: Vec<Type>,
    opened: BTreeSet<Vec<bool>>,
    takers: Vec<(Taker, Ty, String)>,
    built: BTreeSet<Producer>,
    /// By the author's name.
    constants: BTreeMap<String, (String, i64)>,
    helpers: BTreeSet<Helper>,
}

pub(super) fn program(typing: &Typing<'_>, name: &str, options: &Options) -> Written {
    if let Some(span) = typing.script.replaced.clone() {
        return Err(refusal(
            "this replaces a rule after a net has run, but a typed agent has one set of rules",
            span,
        ));
    }
    let mut exporter = Exporter {
        declarations: Declarations::new(typing),
        comments: Comments::new(typing),
        instances: Vec::new(),
        called: Vec::new(),
        opened: BTreeSet::new(),
        takers: Vec::new(),
        built: BTreeSet::new(),
        constants: BTreeMap::new(),
        helpers: BTreeSet::new(),
    };
    let main = exporter.main(options)?;
    let (mut agents, mut calls) = (Vec::new(), Vec::new());
    while agents.len() < exporter.instances.len() || calls.len() < exporter.called.len() {
        match exporter.instances.get(agents.len()).cloned() {
            Some((function, instance, name)) => agents
                .push((exporter.place(function), exporter.function(function, &name, &instance)?)),
            None => calls.push(exporter.caller(exporter.called[calls.len()])),
        }
    }
    agents.sort_by_key(|(place, _)| *place);
    let takers = exporter.define_takers();
    let mut items = exporter.types();
    items.extend(agents.into_iter().map(|(_, text)| text).chain(calls));
    items.extend(exporter.opened.iter().map(|outputs| exporter.opener(outputs)));
    items.extend(takers.into_iter().chain(main.nets));
    if exporter.declarations.uses_chain {
        items.insert(0, "use inets::chain::Chain;".into());
    }
    let block = items.join("\n\n");
    let constants: String = exporter
        .constants
        .values()
        .map(|(name, value)| format!("const {name}: i64 = {value};\n"))
        .collect();
    let heading = format!("//! Exported from `{}`.\n", name.replace(char::is_control, " "));
    let parts =
        [heading, main.imports, constants, format!("inets::inet! {{\n{block}\n}}\n")].into_iter();
    let parts =
        parts.chain(integers::definitions(&exporter.helpers, options.seed)).chain(main.functions);
    Ok(parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
}

impl Exporter<'_> {
    /// The author's functions come in the order of their first rules, and then the built-in ones.
    fn place(&self, function: Symbol) -> usize {
        let mut rules = self.declarations.typing.script.program.rules.all();
        rules
            .position(|rule| {
                rule.heads.contains(&function) && function != self.declarations.typing.script.merger
            })
            .unwrap_or(usize::MAX)
    }

    fn types(&mut self) -> Vec<String> {
        let (mut types, roots): (_, Vec<_>) =
            (Vec::new(), self.declarations.families.keys().copied().collect());
        for root in roots {
            let family = &self.declarations.families[&root];
            // Rust would warn of a producer that rules match and nothing makes.
            let is_whole = family.producers.iter().all(|producer| self.built.contains(producer))
                && family.integer.is_none();
            let allowance = if is_whole { "" } else { "#[allow(dead_code)]\n" };
            let derive =
                if self.can_copy(&Ty::Declared(root)) { "#[derive(Duplicate)]\n" } else { "" };
            types.push(format!("{allowance}{derive}{}", self.declarations.family(root)));
        }
        for (outputs, [name, _]) in &self.declarations.tuples {
            let derive = if outputs.contains(&true) { "" } else { "#[derive(Duplicate)]\n" };
            types.push(format!("#[allow(dead_code)]\n{derive}{}", tuple_type(outputs, name)));
        }
        types
    }

    /// Whether there is no `out` port in it, at any depth.
    fn can_copy(&self, ty: &Ty) -> bool {
        let (mut waiting, mut seen) = (vec![(ty.clone(), false)], BTreeSet::new());
        while let Some((ty, is_out)) = waiting.pop() {
            match ty {
                _ if is_out => return false,
                Ty::List(member) => waiting.push((*member, false)),
                Ty::Tuple(members) => waiting.extend(members),
                Ty::Declared(root) if seen.insert(root) => {
                    let fields = self.declarations.families[&root]
                        .producers
                        .iter()
                        .flat_map(|&producer| self.declarations.fields_of_producer(producer));
                    waiting.extend(fields.map(|field| (field.ty, field.is_out)));
                }
                _ => {}
            }
        }
        true
    }
}
