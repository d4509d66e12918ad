//! Checks that AddressSanitizer can see into the net's heap.
#![allow(unsafe_code)]

use crate::child::rerun;
use inet_core::raw;

#[test]
fn a_planted_use_after_free_is_caught() {
    let name = "sanitizer::a_planted_use_after_free_is_caught";
    let plant = || {
        let outcome = inets::with_net(|net| {
            let class = raw::class(24).unwrap();
            let stale = raw::alloc(net, class)?;
            // SAFETY: none. The read is the fault that must be caught, even though a block of the
            // same class has been asked for since.
            unsafe {
                raw::free(net, stale, class);
                raw::alloc(net, class)?.cast::<u64>().write(1);
                Ok(stale.cast::<u64>().read_volatile())
            }
        });
        outcome.unwrap();
    };
    let Some(output) = rerun(name, ("ASAN_OPTIONS", "symbolize=0"), plant) else { return };
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && report.contains("use-after-poison"), "{report}");
}
