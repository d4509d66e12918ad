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
