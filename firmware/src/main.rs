//! Sorts a list on a Cortex-M3 with 64 KB of RAM and no allocator, then shows a full heap and a
//! full queue coming back as errors. With QEMU installed, in this directory:
//!
//! ```sh
//! rustup target add thumbv7m-none-eabi
//! cargo run --release
//! ```
#![no_std]
#![no_main]

#[path = "../../examples/nets/programs/qsort.rs"]
mod qsort;

use core::mem::MaybeUninit;
use cortex_m_semihosting::{debug, hprintln};
use inets::{Error, FixedSeq, Stats};

const LENGTH: i64 = 500;

/// Sorts a shuffle of `0..LENGTH` in `heap`, with a queue of `QUEUE` tasks, and checks the result.
fn sort<const QUEUE: usize>(heap: &mut [MaybeUninit<u8>]) -> Result<Stats, Error> {
    inets::with_net_in(heap, |net| {
        // The multiplier shares no factor with the length, so each number comes up once.
        let list = net.list((0..LENGTH).map(|index| (index * 193 + 211) % LENGTH))?;
        let sorted = qsort::qsort(net, list)?;
        let stats = net.reduce(&FixedSeq::<QUEUE>::new())?;
        assert!(net.read_list(sorted).map(Result::ok).eq((0..LENGTH).map(Some)));
        Ok(stats)
    })
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut heap = [MaybeUninit::uninit(); 40 << 10];

    let Stats { interactions, peak_memory, .. } = sort::<256>(&mut heap).unwrap();
    hprintln!("sorted {} in {} interactions and {} bytes", LENGTH, interactions, peak_memory);

    // There is room for the list, but not for sorting it.
    let error = sort::<256>(&mut heap[..13 << 10]).unwrap_err();
    hprintln!("with a small heap: {}", error);
    assert!(matches!(error, Error::OutOfMemory));

    let error = sort::<1>(&mut heap).unwrap_err();
    hprintln!("with a small queue: {}", error);
    assert!(matches!(error, Error::QueueFull));

    exit(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    hprintln!("{}", info);
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
