//! Names that Rust accepts without a warning, as near as may be to the author's.

use std::collections::HashSet;

/// What an exported program already means by a capitalised name.
const ITEMS: &str = "Box Chain Cons Dup End Erase Err Error ExitCode Item Link List Net Nil None Ok Option Pos \
    Result Self Some String Threads Vec AtomicU64 Ordering Send Sized Copy Clone Fn Value Duplicate MIN MAX";

const VARIABLES: &str = "abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self \
    static struct super trait true try type typeof unsafe unsized use virtual where while yield \
    agent net out fail int mul div rem rand pool commas show copy";

/// Names that are all different.
#[derive(Clone)]
pub(super) struct Namer(HashSet<String>);

impl Namer {
    pub fn for_items() -> Self {
        Self(ITEMS.split(' ').map(String::from).collect())
    }

    pub fn for_variables() -> Self {
        Self(VARIABLES.split(' ').map(String::from).collect())
    }

    /// `wanted`, with a number after it if it is taken.
    pub fn claim(&mut self, wanted: String) -> String {
        let mut candidates =
            [wanted.clone()].into_iter().chain((2..).map(|number| format!("{wanted}{number}")));
        candidates.find(|name| self.0.insert(name.clone())).unwrap_or(wanted)
    }
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// `make_RandList` as `MakeRandList`.
pub(super) fn camel_case(name: &str) -> String {
    words(name).map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

/// `lengthLess1` as `length_less1`.
pub(super) fn snake_case(name: &str) -> String {
    let (mut snake, mut follows_small) = (String::new(), false);
    for c in words(name).collect::<Vec<_>>().join("_").chars() {
        snake.extend((c.is_ascii_uppercase() && follows_small).then_some('_'));
        snake.push(c.to_ascii_lowercase());
        follows_small = c.is_ascii_lowercase();
    }
    snake
}
