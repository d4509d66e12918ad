//! Errors that both sides of a rule can have.

use crate::scope::{Scope, Symbol};
use crate::syntax::Role;
use crate::ty::Ty;
use quote::ToTokens;
use syn::{Error, Path, Result};

const UNKNOWN: &str = "unknown agent";

pub fn repeats(earlier: &Error, error: &Error) -> bool {
    let message = error.to_string();
    message.starts_with(UNKNOWN) && earlier.to_string() == message
}

/// Whether `path` is spelt like an agent: `Name`, or `Type::Name` for a declared type. A constant
/// in capitals is not, and nor is a variant of Rust's prelude.
pub fn names_an_agent(scope: &Scope, path: &Path) -> bool {
    let Some(last) = path.segments.last() else { return false };
    let name = last.ident.to_string();
    let capitalised = name.starts_with(char::is_uppercase)
        && (name.chars().count() == 1 || name.contains(char::is_lowercase));
    let local = match path.segments.len() {
        1 => !["None", "Some", "Ok", "Err"].contains(&&*name),
        2 => scope.type_named(&path.segments[0].ident).is_some(),
        _ => false,
    };
    !scope.lookup(path).is_empty() || (capitalised && local)
}

/// The one agent that `path` names.
pub fn resolve(scope: &Scope, path: &Path) -> Result<Symbol> {
    let name = path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
    let message = match scope.lookup(path)[..] {
        [symbol] => return Ok(symbol),
        [] => {
            let known = scope.symbols().map(|symbol| scope.name(symbol).to_string());
            let nearest = known.min_by_key(|known| distance(known, &name));
            match nearest.filter(|known| distance(known, &name) <= name.len().div_ceil(3)) {
                Some(known) => format!("{UNKNOWN} `{name}`; did you mean `{known}`?"),
                None => format!(
                    "{UNKNOWN} `{name}`: declare it or `use` it in this block, or put it in \
                     braces if it is a Rust value"
                ),
            }
        }
        ref several => {
            let owner = several.iter().find(|symbol| symbol.variant.is_some());
            let owner = &scope.items[owner.unwrap_or(&several[0]).item].name;
            let is_imported =
                |symbol: &Symbol| symbol.variant.is_none() && !scope.items[symbol.item].own;
            let rename = if several.iter().any(is_imported) {
                format!("import the consumer as `use …::{name} as Other`")
            } else {
                "rename one".into()
            };
            format!("more than one agent is called `{name}`: write `{owner}::{name}`, or {rename}")
        }
    };
    Err(Error::new_spanned(path, message))
}

/// The edit distance, counting a swap of neighbours as one.
fn distance(a: &str, b: &str) -> usize {
    let (a, b): (Vec<_>, Vec<_>) = (a.chars().collect(), b.chars().collect());
    let mut rows: Vec<Vec<_>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for i in 1..=a.len() {
        for j in 1..=b.len() {
            let mut best = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(rows[i - 2][j - 2] + 1);
            }
            rows[i][j] = best.min(rows[i - 1][j] + 1).min(rows[i][j - 1] + 1);
        }
    }
    rows[a.len()][b.len()]
}

pub fn arity(scope: &Scope, symbol: Symbol, given: usize, at: impl ToTokens) -> Result<()> {
    let (name, slots) = (scope.name(symbol), scope.slots(symbol));
    if slots.len() == given {
        return Ok(());
    }
    let described = slots.iter().map(|slot| match slot.role {
        Role::Attribute => slot.ty.to_string(),
        Role::In => format!("in {}", slot.ty),
        Role::Out => format!("out {}", slot.ty),
    });
    let takes = match (slots.len(), described.collect::<Vec<_>>().join(", ")) {
        (0, _) => format!("`{name}` takes no arguments"),
        (1, list) => format!("`{name}({list})` takes 1 argument"),
        (count, list) => format!("`{name}({list})` takes {count} arguments"),
    };
    Err(Error::new_spanned(at, format!("wrong arity: {takes}, but has {given} here")))
}

pub fn mismatch(expected: &Ty, found: &Ty, at: impl ToTokens) -> Error {
    let message = format!("mismatched value types: expected `{expected}`, but this is `{found}`");
    Error::new_spanned(at, message)
}

pub fn unreachable(consumer: &syn::Ident, rule: impl ToTokens) -> Error {
    let message = format!(
        "unreachable rule: earlier rules for `{consumer}` take every pair that this one matches, \
         and rules are tried in order"
    );
    Error::new_spanned(rule, message)
}

/// For Rust that is [unique](crate::tokens::is_unique), and that the macro cannot keep in one place.
pub fn copied(rust: impl ToTokens) -> Error {
    let message = "this Rust may declare a `static`, and its rule is matched in several ways that would \
                   each need a copy of it: move it into a function, and call that here";
    Error::new_spanned(rust, message)
}
