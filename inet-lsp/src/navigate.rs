//! Definitions, references, highlights and renaming.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use inet_program::syntax::{check_name, is_agent_name, is_identifier};
use serde_json::{Value, json};

use crate::index::{Kind, Meaning, Occurrence, uses, words};
use crate::server::Cursor;
use crate::workspace::{File, Snapshot};

/// An agent's rules or else its first use, a name's first end, or the file after `use`.
pub fn definition(cursor: &Cursor<'_>) -> Option<Value> {
    let (index, at) = (cursor.index, cursor.occurrence()?);
    if let Meaning::File(path) = &at.meaning {
        return Some(json!([index.files[index.file_number(path)?].location(&(0..0))]));
    }
    let mut places: Vec<_> = index.same(at).filter(|it| index.is_definition(it)).collect();
    if places.is_empty() {
        places.extend(index.same(at).next());
    }
    Some(places.iter().map(|it| index.files[it.file].location(&it.range)).collect())
}

pub fn highlights(cursor: &Cursor<'_>) -> Option<Value> {
    let at = cursor.occurrence()?;
    let highlight = |it: &Occurrence| {
        let kind = it.gives.map_or(1, |gives| if gives { 3 } else { 2 });
        json!({ "range": cursor.file.lines.range(&it.range), "kind": kind })
    };
    Some(cursor.index.same(at).filter(|it| it.file == at.file).map(highlight).collect())
}

pub fn references(cursor: &Cursor<'_>, with_definitions: bool) -> Option<Value> {
    let (index, at) = (cursor.index, cursor.occurrence()?);
    let definitions = index.same(at).filter(|it| !with_definitions && index.is_definition(it));
    let left_out: HashSet<_> =
        definitions.map(|it| (&index.files[it.file].path, it.range.start)).collect();
    let places = Scope::of(cursor, at).places(index.text(at));
    let kept =
        places.iter().filter(|place| !left_out.contains(&(&place.file.path, place.range.start)));
    Some(kept.map(|place| place.file.location(&place.range)).collect())
}

/// What can be renamed under the cursor.
pub fn renamed<'c>(cursor: &'c Cursor<'_>) -> Result<&'c Occurrence, String> {
    let at = cursor.occurrence().filter(|at| !matches!(at.meaning, Meaning::File(_)));
    let at = at.ok_or("only an agent, a constant or a name can be renamed")?;
    if at.meaning == Meaning::Agent {
        refuse_builtin(cursor, cursor.index.text(at))?;
    }
    Ok(at)
}

fn refuse_builtin(cursor: &Cursor<'_>, name: &str) -> Result<(), String> {
    match cursor.index.agents.get(name) {
        Some(agent) if agent.is_builtin => Err(format!("`{name}` is a built-in agent")),
        _ => Ok(()),
    }
}

/// Refuses a name that would change what the program means.
pub fn rename(cursor: &Cursor<'_>, new: &str) -> Result<Value, String> {
    let at = renamed(cursor)?;
    let (scope, old) = (Scope::of(cursor, at), cursor.index.text(at));
    let places = scope.places(old);
    if at.meaning != Meaning::Agent {
        check_name(new).map_err(|error| error.message().to_owned())?;
    } else if !is_identifier(new) {
        return Err(format!(
            "`{new}` cannot name an agent: it must start with a letter, and be no keyword"
        ));
    } else if !is_agent_name(new) && places.iter().any(|place| place.is_bare) {
        return Err(format!(
            "`{new}` must start with a capital letter, since `{old}` is written without brackets"
        ));
    } else {
        refuse_builtin(cursor, new)?;
    }
    if new != old && scope.has(new) {
        return Err(format!("`{new}` is already in use"));
    }
    let mut changes = BTreeMap::<_, Vec<_>>::new();
    for Place { file, range, .. } in &places {
        changes
            .entry(&file.uri)
            .or_default()
            .push(json!({ "range": file.lines.range(range), "newText": new }));
    }
    Ok(json!({ "changes": changes }))
}

struct Place {
    file: Arc<File>,
    range: Range<usize>,
    is_bare: bool,
}

/// Where a spelling means the same as at the cursor.
enum Scope<'c> {
    Files(Vec<Arc<File>>),
    Name(&'c Cursor<'c>, &'c Occurrence),
}

impl<'c> Scope<'c> {
    fn of(cursor: &'c Cursor<'_>, at: &'c Occurrence) -> Self {
        match at.meaning {
            Meaning::Agent => Self::Files(sharing(
                cursor.file,
                cursor.index.text(at),
                &cursor.workspace.snapshot(),
            )),
            _ => Self::Name(cursor, at),
        }
    }

    fn places(&self, spelling: &str) -> Vec<Place> {
        match self {
            Self::Files(files) => {
                files.iter().flat_map(|file| agent_places(file, spelling)).collect()
            }
            Self::Name(Cursor { index, .. }, at) => {
                let place = |it: &Occurrence| Place {
                    file: index.files[it.file].clone(),
                    range: it.range.clone(),
                    is_bare: false,
                };
                index.same(at).map(place).collect()
            }
        }
    }

    fn has(&self, spelling: &str) -> bool {
        let Self::Name(Cursor { index, .. }, at) = self else {
            return !self.places(spelling).is_empty();
        };
        let in_rule = |it: &Occurrence| index.statements[it.statement].defines.is_some();
        let is_near =
            |it: &Occurrence| it.statement == at.statement || !(in_rule(it) || in_rule(at));
        index
            .occurrences
            .iter()
            .any(|it| it.meaning != Meaning::Agent && is_near(it) && index.text(it) == spelling)
    }
}

fn agent_places(file: &Arc<File>, name: &str) -> Vec<Place> {
    let words = if file.text().contains(name) { words(file.text()) } else { Vec::new() };
    let places = words.into_iter().filter_map(|word| match word.kind {
        Kind::Agent { is_bare } if file.text()[word.range.clone()] == *name => {
            Some(Place { file: file.clone(), range: word.range, is_bare })
        }
        _ => None,
    });
    places.collect()
}

/// The files in which an agent of `start` is the same agent: those of each program that has it from one of them.
fn sharing(start: &Arc<File>, agent: &str, snapshot: &Snapshot) -> Vec<Arc<File>> {
    let mut used = HashMap::<PathBuf, Vec<_>>::new();
    let mut programs = Vec::new();
    for root in snapshot.all(&start.path) {
        let (mut program, mut waiting) = (BTreeMap::new(), vec![root]);
        while let Some(file) = waiting.pop() {
            if program.insert(file.path.clone(), file.clone()).is_none() {
                let find = || {
                    uses(&file, snapshot)
                        .filter_map(|(_, path)| snapshot.file(&path).ok())
                        .collect()
                };
                waiting.extend(used.entry(file.path.clone()).or_insert_with(find).iter().cloned());
            }
        }
        programs.push(program);
    }
    let (mut shared, mut waiting) = (BTreeMap::new(), vec![start.clone()]);
    while let Some(file) = waiting.pop() {
        if shared.insert(file.path.clone(), file.clone()).is_none()
            && !agent_places(&file, agent).is_empty()
        {
            let joined = programs.extract_if(.., |program| program.contains_key(&file.path));
            waiting.extend(joined.flat_map(BTreeMap::into_values));
        }
    }
    shared.into_values().collect()
}
