//! Errors and warnings, in the protocol's form.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use inet_program::{Diagnostic, Span};
use serde_json::{Value, json};

use crate::index::uses;
use crate::workspace::{Analysis, File, Workspace};

/// The most errors, and the most warnings, that are shown for one program.
const MOST_SHOWN: usize = 500;

/// The diagnostics of each open file, and of each other that has any, by its address.
pub fn all(workspace: &Workspace) -> BTreeMap<String, Vec<Value>> {
    let mut all: BTreeMap<_, _> =
        workspace.documents.values().map(|it| (it.file.uri.clone(), Vec::new())).collect();
    let (mut roots, mut shown) = (HashSet::new(), HashSet::new());
    for analysis in workspace.documents.keys().filter_map(|path| workspace.analysis(path)) {
        if roots.insert(analysis.root.path.clone()) {
            for (file, diagnostic) in of_program(&analysis) {
                if shown.insert((file.path.clone(), diagnostic.to_string())) {
                    all.entry(file.uri.clone()).or_default().push(diagnostic);
                }
            }
        }
    }
    all
}

fn of_program(analysis: &Analysis) -> Vec<(Arc<File>, Value)> {
    let (errors, warnings): (Vec<_>, Vec<_>) =
        analysis.diagnostics.iter().partition(|it| it.is_error());
    let (mut shown, mut faulty) = (Vec::new(), HashSet::new());
    for diagnostic in
        [errors, warnings].into_iter().flat_map(|kind| kind.into_iter().take(MOST_SHOWN))
    {
        let place =
            diagnostic.span().and_then(|span| Some((file_of(analysis, span)?, span.range())));
        let (file, range) = place.unwrap_or_else(|| (analysis.root.clone(), 0..0));
        if diagnostic.is_error() && faulty.insert(file.path.clone()) {
            let related =
                json!([{ "location": file.location(&range), "message": diagnostic.message() }]);
            shown.extend(at_uses(analysis, &file, &related));
        }
        let converted = converted(analysis, diagnostic, file.lines.range(&range));
        shown.push((file, converted));
    }
    shown
}

fn file_of(analysis: &Analysis, span: &Span) -> Option<Arc<File>> {
    analysis.snapshot.file(span.source().path()?).ok()
}

fn converted(analysis: &Analysis, diagnostic: &Diagnostic, range: Value) -> Value {
    let related =
        diagnostic.labels().iter().filter(|label| !label.message.is_empty()).filter_map(|label| {
            let location = file_of(analysis, &label.span)?.location(&label.span.range());
            Some(json!({ "location": location, "message": label.message }))
        });
    let lines =
        std::iter::once(diagnostic.message()).chain(diagnostic.notes().iter().map(String::as_str));
    json!({
        "range": range,
        "severity": if diagnostic.is_error() { 1 } else { 2 },
        "source": "inet",
        "message": lines.collect::<Vec<_>>().join("\n"),
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}

/// An error at each `use` that leads to a file with errors, which may not be on the screen.
fn at_uses(analysis: &Analysis, faulty: &File, related: &Value) -> Vec<(Arc<File>, Value)> {
    let name = faulty.path.file_name().unwrap_or_default().to_string_lossy();
    let step = |used: &Path| {
        let user = analysis.snapshot.file(analysis.users.get(used)?).ok()?;
        let (range, _) = uses(&user, &analysis.snapshot).find(|(_, path)| path == used)?;
        let error = json!({
            "range": user.lines.range(&range),
            "severity": 1,
            "source": "inet",
            "message": format!("`{name}` has errors"),
            "relatedInformation": related,
        });
        Some((user, error))
    };
    std::iter::successors(step(&faulty.path), |(user, _)| step(&user.path)).collect()
}
