use crate::term::Symbol;
use crate::{OUTSIDE, UNCONFIRMED, normalise, parse::parse, plain, position, print, strata};
use inets::{Executor, Seq, Threads};
use std::sync::Arc;

const CHURCH: &str = include_str!("church.lam");

/// The result of each term, or the message that refuses it.
fn results(source: &str, budget: u64, executor: &impl Executor) -> Vec<String> {
    let program = Arc::new(parse(source).unwrap());
    let result = |&(root, _): &(usize, usize)| match normalise(&program, root, budget, executor) {
        Ok((symbols, ..)) => print::numeral(&symbols)
            .map_or_else(|| print::show(&program, &symbols), |number| number.to_string()),
        Err(message) => message,
    };
    program.terms.iter().map(result).collect()
}

fn result(source: &str) -> String {
    results(source, 1_000_000, &Seq::new()).remove(0)
}

#[test]
fn the_sample_gives_the_values_in_its_comments() {
    let expected = ["5", "120", "55", "4", "a", "a"];
    assert_eq!(results(CHURCH, 50_000_000, &Seq::new()), expected);
    assert_eq!(results(CHURCH, 50_000_000, &Threads::with_threads(2).unwrap()), expected);
}

#[test]
fn definitions_can_use_each_other() {
    let parity = r"even = \n. n odd yes; odd = \n. n even no; zero = \s z. z; next = \n s z. s n;";
    assert_eq!(result(&format!("{parity} even (next (next (next zero)))")), "no");
}

#[test]
fn a_binder_never_captures_a_free_variable() {
    assert_eq!(result(r"(λx y z. x (y z) (\w. w)) a"), r"\b c. a (b c) (\d. d)");
}

#[test]
fn a_term_with_no_normal_form_spends_the_budget() {
    for source in [r"(\x. x x) (\x. x x)", r"(\f. (\x. f (x x)) (\x. f (x x))) g", "a = a; a"] {
        assert!(results(source, 10_000, &Seq::new())[0].starts_with("no normal form"), "{source}");
    }
}

#[test]
fn terms_outside_labelled_fans_are_refused() {
    let messages = results(include_str!("outside.lam"), 100_000, &Seq::new());
    assert_eq!(messages, [OUTSIDE, OUTSIDE, UNCONFIRMED]);
}

#[test]
fn faults_have_a_line_and_a_column() {
    let faults = [
        ("a;\n λx. (x", "2:6"),
        ("a)", "1:2"),
        (r"\. x", "1:2"),
        (r"\x.", "1:4"),
        ("a = b; a = c;", "1:8"),
        ("a = b\nc = d", "2:3"),
        ("f 99999999999999999999999", "1:3"),
    ];
    for (source, expected) in faults {
        assert_eq!(position(source, parse(source).err().unwrap().0), expected, "{source}");
    }
}

#[test]
fn depth_needs_no_stack() {
    let nested = format!("{}x{}", "f (".repeat(30_000), ")".repeat(30_000));
    assert_eq!(result(&format!(r"\f x. {nested}")), "30000");
    assert_eq!(result(&format!("{}a", r"(\x. x) ".repeat(30_000))), "a");
}

/// A term with de Bruijn indices, for normal-order reduction by substitution.
#[derive(Clone)]
enum Tree {
    Var(usize),
    Lam(Box<Tree>),
    App(Box<Tree>, Box<Tree>),
}

impl Tree {
    fn random(rng: &mut fastrand::Rng, size: usize, depth: usize) -> Self {
        if size <= 1 && depth > 0 {
            Self::Var(rng.usize(..depth))
        } else if size <= 1 || rng.usize(..2 + depth) == 0 {
            Self::Lam(Self::random(rng, size.saturating_sub(1), depth + 1).into())
        } else {
            let left = rng.usize(1..size);
            let function = Self::random(rng, left, depth);
            Self::App(function.into(), Self::random(rng, size - left, depth).into())
        }
    }

    /// Replaces each variable, given its index and the number of binders passed.
    fn map(&self, passed: usize, var: &dyn Fn(usize, usize) -> Self) -> Self {
        match self {
            Self::Var(index) => var(*index, passed),
            Self::Lam(body) => Self::Lam(body.map(passed + 1, var).into()),
            Self::App(f, x) => Self::App(f.map(passed, var).into(), x.map(passed, var).into()),
        }
    }

    /// Contracts the leftmost outermost redex.
    fn step(&self) -> Option<Self> {
        match self {
            Self::Var(_) => None,
            Self::Lam(body) => Some(Self::Lam(body.step()?.into())),
            Self::App(f, x) if let Self::Lam(body) = &**f => Some(body.map(0, &|index, passed| {
                if index != passed {
                    return Self::Var(index - usize::from(index > passed));
                }
                x.map(0, &|i, inner| Self::Var(if i < inner { i } else { i + passed }))
            })),
            Self::App(f, x) => match f.step() {
                Some(f) => Some(Self::App(f.into(), x.clone())),
                None => Some(Self::App(f.clone(), x.step()?.into())),
            },
        }
    }

    fn symbols(&self, depth: usize) -> Vec<Symbol> {
        match self {
            Self::Var(index) => vec![Symbol::Bound((depth - 1 - index) as u32)],
            Self::Lam(body) => [vec![Symbol::Lam], body.symbols(depth + 1)].concat(),
            Self::App(f, x) => [vec![Symbol::App], f.symbols(depth), x.symbols(depth)].concat(),
        }
    }

    fn text(&self, depth: usize) -> String {
        match self {
            Self::Var(index) => format!("v{}", depth - 1 - index),
            Self::Lam(body) => format!(r"(\v{depth}. {})", body.text(depth + 1)),
            Self::App(f, x) => format!("({} {})", f.text(depth), x.text(depth)),
        }
    }
}

#[test]
fn generated_terms_agree_with_normal_order_or_are_refused() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut stratified, mut confirmed, mut refused) = (0, 0, 0);
    for _ in 0..2000 {
        let size = rng.usize(4..30);
        let term = Tree::random(&mut rng, size, 0);
        let reducts = std::iter::successors(Some(term.clone()), Tree::step);
        let last = reducts.take(60).take_while(|term| term.symbols(0).len() < 500).last();
        let Some(normal) = last.filter(|last| last.step().is_none()) else { continue };
        let source = term.text(0);
        let program = Arc::new(parse(&source).unwrap());
        let (root, expected) = (program.terms[0].0, normal.symbols(0));
        assert!(plain::normalise(&program, root, 100_000).unwrap() == expected, "{source}");
        match normalise(&program, root, 100_000, &Seq::new()) {
            Ok((symbols, _, check)) => {
                assert!(symbols == expected, "{source}");
                *(if check == "stratified" { &mut stratified } else { &mut confirmed }) += 1;
            }
            Err(_) => {
                assert!(!strata::is_stratified(&program, root), "{source}");
                refused += 1;
            }
        }
    }
    assert!(stratified > 500 && confirmed > 100 && refused < 20);
}
