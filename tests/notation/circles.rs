//! Nets that are proved free of vicious circles, and the report on those that are stuck.

use crate::refusals::cargo::cargo;
use fastrand::Rng;
use inets::{Consumer, Context, Limits, Neg, Seq, Stop, with_net};
use std::path::Path;

mod apart {
    inets::inet! {
        #![deadlock_free]

        // The input may come from the output, since no rule lets the one wait for the other.
        #[partition(0, 1)]
        pub agent Knot(out u8, in u8) >< u8;
        Knot(ret, back) >< n => ret ~ n, Erase ~ back;
    }
}

inets::inet! {
    #![deadlock_free]
    use apart::Knot;

    net knot(ret: out u8) { Knot(a, b) ~ 5, Dup(ret, b) ~ a }
}

#[test]
fn a_declared_partition_travels_with_an_import() {
    assert_eq!(crate::run!(knot).unwrap(), (5, 3));
}

struct Forget<'n>(#[allow(dead_code)] Neg<'n, u64>);

impl<'n> Consumer<'n, u64> for Forget<'n> {
    fn interact(self, _: u64, _: &mut Context<'n>) -> Result<(), Stop> {
        Ok(())
    }
}

#[derive(Debug)]
struct Label(#[allow(dead_code)] &'static str);

inets::inet! {
    use inets::arith::Add;

    extern agent Forget(out u64) >< u64;

    type Tree { Leaf(Label, fn() -> Stop), Node(in Tree, in u64) }

    agent Double(out u64, in u64) >< ();
    Double(ret, n) >< () => ret ~ 2 * n;

    net stuck(ret: out u64) { Double(a, c) ~ (), Add(Dup(c, Add(ret, 1)), 2) ~ a }
    net dropped(ret: out u64) { Forget(a) ~ 1, Add(ret, 2) ~ a }
    net tree(ret: out Tree) {
        ret ~ Node(Leaf(Label("x"), || unreachable!()), n), Double(n, 21) ~ ()
    }
}

#[test]
fn a_circle_is_named_in_order_and_briefly_however_many_there_are() {
    with_net(|net| {
        (0..20_000).try_for_each(|_| stuck(net).map(drop))?;
        net.reduce(&Seq::new())?;
        let report = "in a vicious circle, each waiting for the next:\n  `Add` → `Double'` → `Dup` → `Add`, 20000 times\n\
                      waiting for those:\n  `Add`, 20000 times";
        assert_eq!(net.diagnose().to_string(), report);
        Ok(())
    })
    .unwrap();
}

#[test]
fn pairs_that_are_not_reduced_are_told_from_a_dropped_port() {
    with_net(|net| {
        assert!(net.diagnose().is_empty());
        let _ret = dropped(net)?;
        assert!(net.diagnose().to_string().contains("not been reduced yet:\n  `Forget >< u64`"));
        net.reduce(&Seq::new())?;
        let report =
            "waiting at a port that was dropped, or that only your own code holds:\n  `Add`";
        assert_eq!(net.diagnose().to_string(), report);
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_net_prints_in_the_notation_at_any_depth() {
    with_net(|net| {
        let ret = tree(net)?;
        let text = net.snapshot(&[("ret", &ret)]).to_string();
        assert!(text.starts_with("ret ~ Node(Leaf(Label(\"x\"), 0x"));
        assert!(text.ends_with("w1),\nDouble(w1, 21) ~ ()"));
        net.reduce_with(&Seq::new(), Limits::new().max_interactions(1)).unwrap_err();
        assert!(net.snapshot(&[("ret", &ret)]).to_string().ends_with("w1),\nDouble'(w1) ~ 21"));
        let long = net.list(0..100_000)?;
        assert_eq!(net.snapshot(&[("long", &long)]).to_string().matches("Cons(").count(), 100_000);
        Ok(())
    })
    .unwrap();
}

const AGENTS: usize = 4;

/// Connections among agents `A<n>(out, out, in, n) >< u8`, of a level below `level`, that use
/// each of `supplies` and feed each of `takers`.
fn wiring(
    random: &mut Rng,
    level: usize,
    mut supplies: Vec<String>,
    mut takers: Vec<String>,
) -> String {
    let mut connections = Vec::new();
    for at in 0..if level == 0 { 0 } else { random.usize(1..3) } {
        connections.push(format!("A{}(x{at}, y{at}, i{at}) ~ p{at}", random.usize(..level)));
        supplies.extend([format!("x{at}"), format!("y{at}")]);
        takers.extend([format!("i{at}"), format!("p{at}")]);
    }
    random.shuffle(&mut takers);
    random.shuffle(&mut supplies);
    for taker in takers {
        let supply = (random.u8(..3) == 0).then(|| supplies.pop()).flatten();
        let sum = if random.bool() { " ^ 1" } else { "" };
        connections.push(format!("{taker} ~ {}{sum}", supply.unwrap_or("1".into())));
    }
    connections.extend(supplies.iter().map(|supply| format!("Erase ~ {supply}")));
    connections.join(", ")
}

fn block(random: &mut Rng) -> String {
    let mut text = String::new();
    for level in 0..random.usize(2..AGENTS) {
        let partition = ["", "", "#[partition()]", "#[partition(0, 2)]", "#[partition(0, 1, 2)]"]
            [random.usize(..5)];
        let body = wiring(random, level, vec!["c".into()], vec!["a".into(), "b".into()]);
        text += &format!(
            "{partition} agent A{level}(out u8, out u8, in u8) >< u8; A{level}(a, b, c) >< _ => {body}; "
        );
    }
    let top = text.matches("agent").count();
    text + &format!(
        "pub net go(ret: out u8) {{ {} }}",
        wiring(random, top, Vec::new(), vec!["ret".into()])
    )
}

/// Each block is on a line of its own. Those that the macro does not refuse are then run.
#[test]
fn generated_blocks_that_pass_never_end_with_a_circle() {
    let mut random = Rng::with_seed(1);
    let blocks: Vec<_> = (0..120).map(|_| block(&mut random)).collect();
    let run = |command: &str, chosen: &[usize], main: String| {
        let modules = chosen.iter().map(|&at| {
            format!("mod m{at} {{ inets::inet! {{ #![deadlock_free] {} }} }}\n", blocks[at])
        });
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("circles.rs");
        std::fs::write(&file, modules.collect::<String>() + &format!("fn main() {{ {main} }}"))
            .unwrap();
        let output = cargo("circles", &[file], &[command, "--quiet", "--message-format=short"]);
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };
    let mut passing: Vec<_> = (0..blocks.len()).collect();
    let (_, errors) = run("check", &passing, String::new());
    for error in errors.lines().filter(|line| line.contains(": error")) {
        assert!(error.contains("vicious circle"), "{error}");
        let line: usize =
            error.split("circles.rs:").nth(1).unwrap().split(':').next().unwrap().parse().unwrap();
        passing.retain(|&at| at != line - 1);
    }
    assert!((10..110).contains(&passing.len()), "{} pass", passing.len());
    let checks = passing.iter().map(|at| {
        format!("inets::with_net(|net| {{ let ret = m{at}::go(net)?; net.reduce(&inets::Seq::new())?; assert!(net.diagnose().is_empty()); net.read(ret) }}).unwrap();")
    });
    let (has_run, said) = run("run", &passing, checks.collect());
    assert!(has_run, "{said}");
}
