//! Sorts on a backend that is written against the public API alone.
//!
//! ```text
//! cargo run --release --example backend
//! ```

#[path = "../nets/programs/qsort.rs"]
mod qsort;
mod stealing;

use stealing::{Guarded, Stealing};

const LENGTH: i64 = 100_000;

fn main() -> Result<(), inets::Error> {
    inets::with_net(|net| {
        let list = net.list((0..LENGTH).map(|index| (index * 61_803 + 7) % LENGTH))?;
        let sorted = qsort::qsort(net, list)?;
        let stats = net.reduce(&Stealing::<Guarded>::with_threads(4))?;
        assert!(net.read_list(sorted).map(Result::ok).eq((0..LENGTH).map(Some)));
        println!("sorted {LENGTH} in {} interactions", stats.interactions);
        Ok(())
    })
}
