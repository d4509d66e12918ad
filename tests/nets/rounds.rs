//! Work and span, on nets where they can be counted by hand.

use crate::programs::{Number, Sort, fib, random_list};
use inets::{Error, Limits, Profile, Rounds, Seq};

fn widths(profile: &Profile) -> Vec<u64> {
    profile.stretches().map(|(_, work)| work).collect()
}

inets::inet! {
    /// Splits in two until its depth is spent.
    agent Split >< u32;
    Split >< 0     => ;
    Split >< depth => Split ~ depth - 1, Split ~ depth - 1;

    net tree(depth: u32) { Split ~ depth }

    agent Pass(out List<u32>) >< List<u32>;
    Pass(ret) >< Nil         => ret ~ Nil;
    Pass(ret) >< Cons(x, xs) => ret ~ Cons(x, rest), Pass(rest) ~ xs;

    net pass(ret: out List<u32>, list: in List<u32>) { Pass(ret) ~ list }
}

fn pipeline(stages: u32, length: u32) -> Profile {
    let rounds = Rounds::new();
    inets::with_net(|net| {
        let list = net.list(0..length)?;
        let list = (0..stages).try_fold(list, |list, _| pass(net, list))?;
        net.reduce(&rounds)?;
        assert_eq!(net.read_list(list).count(), length as usize);
        Ok(())
    })
    .unwrap();
    rounds.profile()
}

#[test]
fn a_binary_tree_doubles_each_round() {
    let rounds = Rounds::new();
    inets::with_net(|net| tree(net, 5).map_err(Into::into).and_then(|()| net.reduce(&rounds)))
        .unwrap();
    let profile = rounds.profile();
    assert_eq!(widths(&profile), [1, 2, 4, 8, 16, 32]);
    assert_eq!((profile.work(), profile.span(), profile.widest()), (63, 6, 32));
    let bound = |cores: usize| profile.most_speed_up(cores.try_into().unwrap());
    assert_eq!([2, 8, 1024].map(bound), [2.0, 8.0, 10.5]);
}

#[test]
fn a_pipeline_fills_and_drains() {
    assert_eq!(widths(&pipeline(3, 4)), [1, 2, 3, 3, 3, 2, 1]);
}

#[test]
fn a_long_profile_is_kept_in_stretches_that_cover_it() {
    // Over a million interactions, so that the worker also makes way between rounds.
    let profile = pipeline(11, 100_000);
    assert_eq!((profile.work(), profile.span()), (11 * 100_001, 100_011));
    let (mut next, stretches) = (0, Vec::from_iter(profile.stretches()));
    assert!((1000..=2048).contains(&stretches.len()));
    for (rounds, work) in stretches {
        assert_eq!(rounds.start, next);
        assert!(rounds.start < 11 || rounds.end > 100_000 || work == 11 * (rounds.end - next));
        next = rounds.end;
    }
    assert_eq!(next, profile.span());
}

#[test]
fn a_budget_that_cuts_rounds_short_changes_no_figure() {
    let whole = Rounds::new();
    Number::Fib.run(&whole, 12).unwrap();
    for budget in [1, 2, 7, 64] {
        let rounds = Rounds::new();
        let number = inets::with_net(|net| {
            let (number, limits) = (fib::fib(net, 12)?, Limits::new().max_interactions(budget));
            while let Err(error) = net.reduce_with(&rounds, limits) {
                assert!(matches!(error, Error::BudgetSpent));
                assert_eq!(rounds.profile().work(), net.stats().interactions);
            }
            net.read(number)
        });
        assert_eq!((number.unwrap(), rounds.profile()), (144, whole.profile()));
    }
}

#[test]
fn the_work_is_the_count_of_any_other_executor() {
    let rounds = Rounds::new();
    Sort::Merge.run(&rounds, random_list(500)).unwrap();
    let (_, stats) = Sort::Merge.run(&Seq::new(), random_list(500)).unwrap();
    assert_eq!(rounds.profile().work(), stats.interactions);
}

#[test]
fn no_reduction_has_an_empty_profile() {
    let profile = Rounds::new().profile();
    assert_eq!((profile.work(), profile.span(), profile.parallelism()), (0, 0, 1.0));
}
