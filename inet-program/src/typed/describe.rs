//! The type of each agent, for an editor to show.

use std::collections::HashMap;

use super::infer::{Typing, typing_while};
use super::read::script;
use super::signatures::Declarations;
use super::term::Producer;
use super::unify::{Structure, Type};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::options::Options;
use crate::source::Source;

/// A type can double in size with each rule, so only those with at most this many parts are spelt.
const MOST_PARTS: usize = 200;

/// Inference takes time quadratic in the rules at worst, and an editor cannot wait.
const MOST_RULES: usize = 2_000;

fn too_large(message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Limit, message)
}

/// By an agent's name: its declaration if it is a function, and otherwise that of its type.
pub fn declarations(source: Source) -> Result<HashMap<String, String>, Diagnostic> {
    let script = script(source, &Options::new())?;
    if script.program.rules.all().filter(|rule| !rule.is_builtin).count() > MOST_RULES {
        return Err(too_large(format!("it depends on over {MOST_RULES} rules")));
    }
    let too_wide = || too_large(format!("a type has over {MOST_PARTS} parts"));
    let typing = typing_while(&script, |it| {
        (it.generic.len() <= MOST_PARTS).then_some(()).ok_or_else(too_wide)
    })?;
    let signatures =
        typing.functions.values().map(|it| &it.signature).chain(typing.producers.values());
    let mut types =
        signatures.flat_map(|it| it.ports.iter().map(|port| port.ty).chain([it.principal]));
    if !types.all(|ty| is_small(&typing, ty)) {
        return Err(too_wide());
    }
    let (mut declarations, mut found) = (Declarations::new(&typing), HashMap::new());
    for root in declarations.families.keys().copied().collect::<Vec<_>>() {
        let family = declarations.family(root);
        for producer in &declarations.families[&root].producers {
            if let Producer::Named(symbol) = *producer {
                found.insert(script.program.name(symbol).into(), family.clone());
            }
        }
    }
    for &symbol in typing.functions.keys() {
        let name = script.program.name(symbol);
        found.insert(name.into(), declarations.most_general(symbol, name));
    }
    Ok(found)
}

fn is_small(typing: &Typing<'_>, ty: Type) -> bool {
    let mut waiting = vec![ty];
    for _ in 0..MOST_PARTS {
        match waiting.pop().map(|ty| typing.types.structure(ty)) {
            None => return true,
            Some(Structure::List(member)) => waiting.push(*member),
            Some(Structure::Tuple(ports)) => waiting.extend(ports.iter().map(|port| port.ty)),
            Some(_) => {}
        }
    }
    false
}
