//! How sorting grows with its input. `benches/limits.rs` measures the time.

use crate::backend::Backend;
use crate::programs::{Sort, random_list};
use crate::size;
use inets::{Stats, with_net};

fn sort(backend: &Backend, sort: Sort, length: u32) -> Stats {
    let outcome = with_net(|net| {
        let list = net.list(random_list(length))?;
        let sorted = sort.build(net, list)?;
        let stats = backend.reduce(net)?;
        let sorted = net.read_list(sorted).collect::<Result<Vec<_>, _>>()?;
        assert!(sorted.len() == length as usize && sorted.is_sorted());
        Ok(stats)
    });
    outcome.unwrap()
}

#[test]
fn sorting_takes_linear_memory_and_n_log_n_interactions() {
    for backend in [Backend::Seq].into_iter().chain(Backend::parallel(2)) {
        // A cell takes 24 bytes. Under the sanitizer, threads on a busy machine may get so far ahead of their input
        // that an agent waits for every element.
        let shared = if cfg!(inet_sanitize) { 6 * 32 } else { 2 * 32 };
        let per_element = if matches!(backend, Backend::Seq) { 32 } else { shared };
        for program in [Sort::Quick, Sort::Merge] {
            for length in size([1500, 15_000], [260_000, 2_600_000]) {
                let Stats { peak_memory, interactions, .. } = sort(&backend, program, length);
                println!(
                    "{program:?} {length} on {backend:?}: {peak_memory} bytes, {interactions}"
                );
                assert!(peak_memory < (512 << 10) + per_element * length as usize);
                assert!(interactions < 4 * u64::from(length) * u64::from(length.ilog2()));
            }
        }
    }
}

inets::inet! {
    use inets::list::Items;

    net make<I: Iterator<Item = i64>>(list: out List<i64>, items: I) { Items(list, items) ~ () }
}

/// The sanitizer makes the source so slow that it passes on each item as it is made.
#[test]
#[cfg_attr(inet_sanitize, ignore)]
fn a_sort_does_not_unfold_ahead_of_a_source_that_cannot_block() {
    for program in [Sort::Quick, Sort::Merge] {
        let length = size(15_000, 1_000_000);
        let outcome = with_net(|net| {
            let list = make(net, random_list(length))?;
            let sorted = program.build(net, list)?;
            let stats = Backend::Seq.reduce(net)?;
            assert_eq!(net.read_list(sorted).flatten().count(), length as usize);
            Ok(stats.peak_memory)
        });
        // An agent that waited for each element would take ten times as much.
        assert!(outcome.unwrap() < (512 << 10) + 32 * length as usize, "{program:?}");
    }
}
