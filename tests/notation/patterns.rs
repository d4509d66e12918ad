//! What patterns, terms and types have in common with Rust's.

use crate::run;

inets::inet! {
    use inets::share::{Share, Shared};

    #[derive(Share)]
    type Tree { Tip, Bin(u32, in Tree, in Tree) }

    agent Top(out Option<u32>, u8, u8) >< Tree;
    Top(ret, ..) >< Tip        => ret ~ None;
    Top(ret, ..) >< Bin(k, ..) => ret ~ Some(k);

    agent Sum(out u32) >< Tree;
    Sum(ret) >< Tip          => ret ~ 0;
    Sum(ret) >< Bin(k, l, r) => Sum(a) ~ l, Sum(b) ~ r, ret ~ k + a + b;

    agent Pick(out Result<u32, u32>) >< Tree;
    Pick(ret) >< whole @ Bin(k @ 1..=9, Bin(..), _)    => Sum(sum) ~ whole, ret ~ Ok(100 * k + sum);
    Pick(ret) >< Bin(_, _, right @ (Tip | Bin(7, ..))) => Sum(sum) ~ right, ret ~ Ok(sum);
    Pick(ret) >< other                                 => Sum(sum) ~ other, ret ~ Err(sum);

    agent Depths(out u32) >< Shared<Tree>;
    Depths(ret) >< Tip                     => ret ~ 0;
    Depths(ret) >< whole @ Bin(k, left, _) => Again(a, whole) ~ k, Depths(b) ~ left, ret ~ a + b;

    agent Again(out u32, Shared<Tree>) >< u32;
    Again(ret, Bin(own, ..)) >< k => ret ~ own * k;
    Again(ret, Tip)          >< _ => ret ~ 0;

    net tree(ret: out Tree, top: u32, right: u32) {
        ret ~ Bin(top, Bin(2, Tip, Tip), Bin(right, Tip, Bin(1, Tip, Tip)))
    }

    type Colour { Red, Green, Blue }

    agent Warm(out bool) >< Colour;
    Warm(ret) >< own @ (Red | Green) => ret ~ matches!(own, Colour::Red);
    Warm(ret) >< Blue                => ret ~ false;

    net top(ret: out Option<u32>, tree: in Tree) { Top(ret, 0, 0) ~ tree }
    net pick(ret: out Result<u32, u32>, tree: in Tree) { Pick(ret) ~ tree }
    net depths(ret: out u32, tree: in Tree) { Share(Depths(ret)) ~ tree }
    net warm(ret: out bool, colour: Colour) { Warm(ret) ~ colour }
}

/// Gives the output of `tree` to another net.
macro_rules! on_tree {
    ($build:ident, $top:expr, $right:expr) => {
        inets::with_net(|net| {
            let input = tree(net, $top, $right)?;
            let ret = $build(net, input)?;
            net.reduce(&inets::Seq::new())?;
            assert!(net.diagnose().is_empty());
            net.read(ret)
        })
        .unwrap()
    };
}

#[test]
fn two_dots_stand_for_the_other_fields_and_erase_their_ports() {
    assert_eq!(run!(top, Tree::Tip).unwrap(), (None, 1));
    assert_eq!(on_tree!(top, 5, 6), Some(5));
}

#[test]
fn a_name_before_a_pattern_gets_all_that_it_matches() {
    assert_eq!(on_tree!(pick, 5, 6), Ok(514));
    assert_eq!(on_tree!(pick, 10, 7), Ok(8));
    assert_eq!(on_tree!(pick, 10, 6), Err(19));
    assert_eq!(on_tree!(depths, 5, 6), 5 * 5 + 2 * 2);
    let colours = [Colour::Red, Colour::Green, Colour::Blue];
    assert_eq!(colours.map(|colour| run!(warm, colour).unwrap().0), [true, false, false]);
}

inets::inet! {
    agent Word(out &str, skip: usize) >< &str;
    Word(ret, 0) >< text => ret ~ text.split(' ').next().unwrap_or(text);
    Word(ret, n) >< text => Word(ret, n - 1) ~ text.split_once(' ').map_or("", |(_, rest)| rest);

    agent Named<'text>(out usize) >< &'text str;
    Named(ret) >< text => ret ~ text.len();

    net word(ret: out &str, text: &str) { Word(ret, 1) ~ text.trim() }
    net length(ret: out usize, text: &str) { Named(ret) ~ text }
    net later(ret: out usize, n: in usize, text: &str) { ret ~ n + text.len() }
    net glance(ret: out usize, text: &str) { ret ~ text.len() }
}

#[test]
fn a_lifetime_can_be_left_out() {
    let text = String::from(" one two three");
    assert_eq!(run!(word, &text).unwrap().0, "two");
    assert_eq!(run!(length, &text).unwrap().0, 14);
    assert_eq!(run!(later, 1, &text).unwrap().0, 15);
    assert_eq!(run!(glance, &String::from("short-lived")).unwrap().0, 11);
}
