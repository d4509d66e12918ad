//! What holds for any text. `INET_SEEDS=10` draws ten times as many.

use fastrand::Rng;
use inet_program::Formatter;
use inet_program::syntax::lexer;
use proc_macro2::{TokenStream, TokenTree};

use crate::generate::{self, Grammar};

fn seeds() -> std::ops::Range<u64> {
    0..400 * std::env::var("INET_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

fn inpla_tokens(text: &str) -> Vec<String> {
    lexer::tokens(text).map(|(_, extent)| text[extent.range()].into()).collect()
}

fn rust_tokens(text: &str) -> Vec<String> {
    fn flatten(tree: TokenTree) -> Vec<String> {
        let TokenTree::Group(group) = tree else { return vec![tree.to_string()] };
        let inside = group.stream().into_iter().flat_map(flatten);
        inside.chain([format!("{:?}", group.delimiter())]).collect()
    }
    text.parse::<TokenStream>().unwrap().into_iter().flat_map(flatten).collect()
}

fn check(formatter: Formatter, grammar: Grammar, tokens_of: fn(&str) -> Vec<String>) {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (text, comments) = generate::write(&generate::tokens(grammar, random), random);
        let formatter = formatter.width(random.usize(20..120));
        let format = |text: &str| {
            formatter.text("a", text).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"))
        };
        let once = format(&text);
        let twice = format(&once);
        let change = once.lines().zip(twice.lines()).find(|(old, new)| old != new);
        assert!(once == twice, "seed {seed}: {change:#?} in\n{once}");
        assert_eq!(tokens_of(&once), tokens_of(&text), "seed {seed}");
        let kept =
            comments.iter().try_fold(&*once, |rest, comment| Some(rest.split_once(comment)?.1));
        assert!(
            kept.is_some_and(|rest| !rest.contains("/ c") && !rest.contains("* c")),
            "seed {seed}:\n{once}"
        );
    }
}

/// A text with tokens dropped, swapped or cut is refused, or keeps all that it holds.
fn check_damaged(formatter: Formatter, grammar: Grammar) {
    let mut accepted = 0;
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let mut tokens = generate::tokens(grammar, random);
        let [here, there] = [(); 2].map(|()| random.usize(..tokens.len()));
        match random.u8(..4) {
            0 => _ = tokens.remove(here),
            1 => tokens.swap(here, there),
            2 => tokens.insert(here, tokens[there]),
            _ => tokens[here] = ["é", "'", "/*", "\\", "#", "\0", "r#", "1."][there % 8],
        }
        let (text, _) = generate::write(&tokens, random);
        if let Ok(formatted) = formatter.text("a", &text) {
            let [before, after] =
                [&text, &formatted].map(|it| it.split_whitespace().collect::<String>());
            assert_eq!(before, after, "seed {seed}");
            accepted += 1;
        }
    }
    assert!((1..seeds().end).contains(&accepted));
}

#[test]
fn inpla_keeps_its_tokens_and_comments_and_settles_at_once() {
    check(Formatter::inpla(), generate::INPLA, inpla_tokens);
}

#[test]
fn rust_keeps_its_tokens_and_comments_and_settles_at_once() {
    check(Formatter::rust(), generate::RUST, rust_tokens);
}

#[test]
fn damaged_text_loses_nothing() {
    check_damaged(Formatter::inpla(), generate::INPLA);
    check_damaged(Formatter::rust(), generate::RUST);
}
