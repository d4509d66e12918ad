//! The shared programs give known results, and one interaction count.

use crate::battery::everywhere;
use crate::programs::{Number, PROGRAMS, Program, Sort, random_list};
use crate::shuffled::Shuffled;

#[test]
fn fibonacci_takes_one_interaction_a_call_and_two_a_sum() {
    // fib(n) makes 2 fib(n + 1) - 1 calls and fib(n + 1) - 1 sums.
    for (n, fib, next) in [(0, 0, 1), (1, 1, 1), (2, 1, 2), (20, 6765, 10946)] {
        assert_eq!(everywhere!(|executor| Number::Fib.run(executor, n)), (fib, 4 * next - 3));
    }
}

#[test]
fn the_cutoff_leaves_small_calls_to_rust() {
    assert_eq!(everywhere!(|executor| Number::FibWithCutoff.run(executor, 20)), (6765, 1));
    assert_eq!(
        everywhere!(|executor| Number::FibWithCutoff.run(executor, 27)),
        (196_418, 4 * 34 - 3)
    );
}

#[test]
fn ackermann_of_three_has_its_closed_form() {
    for n in [0, 1, 5] {
        assert_eq!(everywhere!(|executor| Number::Ack.run(executor, n)).0, (8 << n) - 3);
    }
}

#[test]
fn queens_have_the_known_counts() {
    for (n, count) in [(1, 1), (2, 0), (3, 0), (4, 2), (6, 4), (7, 40)] {
        assert_eq!(everywhere!(|executor| Number::Queens.run(executor, n)).0, count);
    }
}

#[test]
fn church_numerals_raise_two_to_a_power() {
    for n in [0, 1, 2, 3, 11] {
        assert_eq!(everywhere!(|executor| Number::Lambda.run(executor, n)).0, 1 << n);
    }
}

fn sorts() -> impl Iterator<Item = Sort> {
    PROGRAMS.into_iter().filter_map(|(_, program)| match program {
        Program::Sort(sort) => Some(sort),
        Program::Number(_) => None,
    })
}

fn by_std(mut list: Vec<i64>) -> Vec<i64> {
    list.sort();
    list
}

#[test]
fn sorts_of_lists_that_span_many_slices_agree_with_std() {
    for sort in sorts() {
        let length = if matches!(sort, Sort::Insertion | Sort::Bubble) { 200 } else { 3000 };
        let (sorted, _) = everywhere!(|executor| sort.run(executor, random_list(length)));
        assert_eq!(sorted, by_std(random_list(length).collect()), "{sort:?}");
    }
}

#[test]
fn sorts_of_random_lists_agree_with_std() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..40 {
        let range = [0..=1, -9..=9, i64::MIN..=i64::MAX][case % 3].clone();
        let mut list: Vec<_> = (0..case).map(|_| random.i64(range.clone())).collect();
        match case % 5 {
            0 => list.sort(),
            1 => list.sort_by(|a, b| b.cmp(a)),
            _ => {}
        }
        for sort in sorts() {
            let (sorted, _) = everywhere!(|executor| sort.run(executor, list.clone()));
            assert_eq!(sorted, by_std(list.clone()), "{sort:?} of {list:?}");
        }
    }
}

#[test]
fn the_macro_and_the_traits_make_the_same_interactions() {
    let [by_macro, by_traits] = [Sort::Quick, Sort::QuickByTraits]
        .map(|sort| everywhere!(|executor| sort.run(executor, random_list(500))));
    assert_eq!(by_macro, by_traits);
}

#[test]
fn every_order_of_reduction_ends_alike() {
    let outcome = |seed| {
        let (sorted, sorting) = Sort::Merge.run(&Shuffled(seed), random_list(30)).unwrap();
        let (power, normalising) = Number::Lambda.run(&Shuffled(seed), 5).unwrap();
        (sorted, power, sorting.interactions, normalising.interactions)
    };
    let first = outcome(0);
    assert_eq!((&first.0, first.1), (&by_std(random_list(30).collect()), 32));
    (1..200).for_each(|seed| assert_eq!(outcome(seed), first, "seed {seed}"));
}

#[test]
fn nets_that_are_not_functions_agree_with_plain_loops() {
    for n in [0, 1, 4, 60] {
        let hash = (0..u64::from(n)).rev().fold(0, |rest, head| (3 * rest + head) % 65521);
        assert_eq!(everywhere!(|executor| Number::Scott.run(executor, n)).0, hash);
        let (_, answer) =
            (0..n).fold((0, 1), |(sum, x), _| ((sum + x + 1) % 1000, (sum + x + 1) % 1000));
        assert_eq!(everywhere!(|executor| Number::Server.run(executor, n)).0, answer);
    }
}

#[test]
fn a_lazy_search_finds_the_factors_that_trial_division_does() {
    for bits in [1, 4, 7] {
        let (product, top) = (crate::programs::factor::product(bits), 1 << bits);
        let pairs = (1..top).filter(|x| product % x == 0 && product / x < top).count();
        assert_eq!(everywhere!(|executor| Number::Factor.run(executor, bits)).0, pairs as u64);
    }
}

#[test]
fn the_leaves_of_a_tree_add_up_to_a_triangular_number() {
    assert_eq!(everywhere!(|executor| Number::TreeSum.run(executor, 11)).0, 2047 * 2048 / 2);
}
