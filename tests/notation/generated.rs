//! Agents with nested rules, drawn from a seed, against a plain first-match interpreter.

use crate::refusals::cargo::cargo;
use fastrand::Rng;
use std::fmt::Write;
use std::path::Path;

const AGENTS: usize = 24;
const INPUTS: usize = 150;

/// A value or a pattern, for `type T { E, L(u8), B(in u8), N(in T, in T) }`.
#[derive(Clone, Debug, PartialEq)]
enum Term {
    Agent(char, Vec<Term>),
    Number(u8),
    /// In a value, a port at which nothing arrives. In a pattern, `_`.
    Blank,
    /// A pattern only.
    Name,
    AtLeast(u8),
    /// A number that the guard wants to be odd.
    Odd,
}

use Term::{Agent, AtLeast, Blank, Name, Number, Odd};

/// The attribute, two ports and the producer of `F(…, u8, in T, in u8) >< T`.
type Pair = [Term; 4];

fn number(random: &mut Rng, is_pattern: bool, is_port: bool) -> Term {
    match random.u8(..12) {
        0 if is_port && !is_pattern => Blank,
        _ if !is_pattern => Number(random.u8(..3)),
        0..3 => Number(random.u8(..3)),
        3 => AtLeast(random.u8(1..3)),
        4 => Odd,
        _ => Blank,
    }
}

fn tree(random: &mut Rng, is_pattern: bool, depth: u8) -> Term {
    match random.u8(..if is_pattern { 12 } else { 7 }) {
        0 | 1 if depth > 0 => Agent(
            'N',
            vec![tree(random, is_pattern, depth - 1), tree(random, is_pattern, depth - 1)],
        ),
        2 | 3 => Agent('L', vec![number(random, is_pattern, false)]),
        4 => Agent('B', vec![number(random, is_pattern, true)]),
        0..6 => Agent('E', Vec::new()),
        6 if is_pattern || random.u8(..3) == 0 => Blank,
        6 => Agent('E', Vec::new()),
        _ => Name,
    }
}

fn pair(random: &mut Rng, is_pattern: bool) -> Pair {
    let [first, producer] = [(); 2].map(|()| tree(random, is_pattern, 2));
    [number(random, is_pattern, false), first, number(random, is_pattern, true), producer]
}

/// What a rule can tell from the places that have been seen.
#[derive(Default)]
struct Look {
    differs: bool,
    is_refused: bool,
    needs: Option<(Vec<usize>, bool)>,
    named: Vec<Term>,
}

fn look(pat: &Term, value: &Term, path: Vec<usize>, seen: &[Vec<usize>], found: &mut Look) {
    match (pat, value) {
        (Blank, _) => {}
        (Name, _) => found.named.push(value.clone()),
        _ if !seen.contains(&path) => _ = found.needs.get_or_insert((path, *value != Blank)),
        (Agent(wanted, pats), Agent(kind, parts)) if wanted == kind => {
            for (at, (pat, part)) in pats.iter().zip(parts).enumerate() {
                // An attribute is seen with its agent.
                let path = if *kind == 'L' { path.clone() } else { [&path[..], &[at]].concat() };
                look(pat, part, path, seen, found);
            }
        }
        (AtLeast(least), Number(n)) => found.differs |= n < least,
        (Odd, Number(n)) => found.is_refused |= n % 2 == 0,
        _ => found.differs |= pat != value,
    }
}

/// The rule that applies and what it names, or `Err` if the agent waits for ever.
fn interpret(rules: &[Pair], input: &Pair) -> Result<Option<(usize, Vec<Term>)>, ()> {
    let mut seen = vec![vec![0], vec![3]];
    if input[3] == Blank {
        return Err(());
    }
    for (index, rule) in rules.iter().enumerate() {
        loop {
            let mut found = Look::default();
            (0..4).for_each(|at| look(&rule[at], &input[at], vec![at], &seen, &mut found));
            match found.needs {
                _ if found.differs => break,
                Some((path, true)) => seen.push(path),
                Some((_, false)) => return Err(()),
                None if found.is_refused => break,
                None => return Ok(Some((index, found.named))),
            }
        }
    }
    Ok(None)
}

/// As a pattern. This adds its names and its guard's conditions.
fn written(term: &Term, names: &mut Vec<String>, guard: &mut Vec<String>) -> String {
    match term {
        Agent(kind, parts) if parts.is_empty() => kind.to_string(),
        Agent(kind, parts) => format!(
            "{kind}({})",
            parts.iter().map(|part| written(part, names, guard)).collect::<Vec<_>>().join(", ")
        ),
        Number(n) => n.to_string(),
        AtLeast(least) => format!("{least}.."),
        Blank => "_".into(),
        Name => {
            names.push(format!("t{}", names.len()));
            names[names.len() - 1].clone()
        }
        Odd => {
            guard.push(format!("n{} % 2 == 1", guard.len()));
            format!("n{}", guard.len() - 1)
        }
    }
}

/// In prefix form, a character for each agent.
fn spelt(term: &Term) -> String {
    match term {
        Agent(kind, parts) => parts.iter().fold(kind.to_string(), |text, part| text + &spelt(part)),
        Number(n) => n.to_string(),
        _ => "_".into(),
    }
}

/// Every other agent has just one output, and so is also compiled as a function.
fn agent(index: usize, rules: &[Pair]) -> String {
    let gives_parts = index.is_multiple_of(2);
    let (port, parts) = if gives_parts { ("out Chain<T>,", "parts,") } else { ("", "") };
    let mut text = format!("agent F{index}(out u8, {port} u8, in T, in u8) >< T;\n");
    for (number, rule) in rules.iter().enumerate() {
        let (mut names, mut guard) = (Vec::new(), Vec::new());
        let [a, b, c, producer] = rule.each_ref().map(|pat| written(pat, &mut names, &mut guard));
        let guard =
            if guard.is_empty() { String::new() } else { format!("if {}", guard.join(" && ")) };
        let chain =
            names.iter().rfold("End".into(), |rest: String, name| format!("Link({name}, {rest})"));
        let rest = if gives_parts {
            format!("parts ~ {chain}")
        } else {
            names.iter().map(|name| format!("Erase ~ {name}, ")).collect::<String>() + "Erase ~ ()"
        };
        writeln!(
            text,
            "F{index}(ret, {parts} {a}, {b}, {c}) >< {producer} {guard} => ret ~ {number}, {rest};"
        )
        .unwrap();
    }
    let none = if gives_parts { "" } else { "parts ~ End," };
    text + &format!(
        "agent G{index}(out u8, out Chain<T>, u8, in T, in u8, in T) >< ();
        G{index}(ret, parts, a, b, c, t) >< () => {none} F{index}(which, {parts} a, b, c) ~ t, ret ~ which * 1;
        net go{index}(ret: out u8, parts: out Chain<T>, a: u8, b: in T, c: in u8, t: in T) {{ G{index}(ret, parts, a, b, c, t) ~ () }}\n"
    )
}

#[test]
fn nested_rules_agree_with_an_interpreter_on_what_applies_and_when_to_wait() {
    let (mut random, mut agents, mut runs, mut expected) =
        (Rng::with_seed(1), String::new(), String::new(), String::new());
    let mut index = 0;
    while index < AGENTS {
        let inputs: Vec<_> = (0..INPUTS).map(|_| pair(&mut random, false)).collect();
        let is_reached = |rules: &[Pair]| {
            inputs.iter().any(|input| {
                interpret(rules, input)
                    .is_ok_and(|found| found.is_some_and(|found| found.0 + 1 == rules.len()))
            })
        };
        let mut rules = Vec::new();
        for _ in 0..random.usize(2..8) {
            rules.push(pair(&mut random, true));
            rules.truncate(rules.len() - usize::from(!is_reached(&rules)));
        }
        rules.push([Blank, Name, Blank, Name]);
        if !is_reached(&rules) {
            continue;
        }
        agents += &agent(index, &rules);
        let texts: Vec<String> =
            inputs.iter().map(|input| input.iter().map(spelt).collect()).collect();
        writeln!(runs, "run!(go{index}, {texts:?});").unwrap();
        for (input, text) in inputs.iter().zip(texts) {
            let outcome = interpret(&rules, input).ok().flatten().map(|(rule, named)| {
                let shown = named.iter().filter(|_| index.is_multiple_of(2));
                format!("{rule} {}", shown.map(spelt).collect::<String>())
            });
            writeln!(expected, "go{index} {text}: {}", outcome.as_deref().unwrap_or("waits"))
                .unwrap();
        }
        index += 1;
    }
    let source = include_str!("generated.txt").replace("AGENTS", &agents).replace("RUNS", &runs);
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated.rs");
    std::fs::write(&file, source).unwrap();
    let output = cargo("generated", &[file], &["run", "--quiet"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    printed
        .lines()
        .zip(expected.lines())
        .for_each(|(printed, expected)| assert_eq!(printed, expected));
    assert_eq!(printed.lines().count(), AGENTS * INPUTS);
    assert!((200..AGENTS * INPUTS / 2).contains(&expected.matches("waits").count()));
}
