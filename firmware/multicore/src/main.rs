//! Sorts lists on four RISC-V cores, with no operating system and no allocator. With QEMU
//! installed, in this directory:
//!
//! ```sh
//! rustup target add riscv32imac-unknown-none-elf
//! cargo run --release
//! ```
#![no_std]
#![no_main]

mod board;
#[path = "../../../examples/nets/programs/qsort.rs"]
mod qsort;

use board::CORES;
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicU32, Ordering::*};
use inets::{Error, Executor, Spin};
use semihosting::{println, process};

#[cfg(target_has_atomic = "ptr")]
type Cells = inets::executor::Atomic;
#[cfg(not(target_has_atomic = "ptr"))]
type Cells = inets::executor::CriticalSection;

const LENGTH: i64 = 10_000;
/// An emulator on a busy host may leave a core out of a whole run.
const MOST_RUNS: u32 = 200;

static SPIN: Spin<Cells, 1024> = Spin::new();
/// The interactions of each core but the first, and how often it has called in.
// ORDERING: each has one writer. Release and Acquire on the calls make the interactions whole.
static DONE: [AtomicU32; CORES - 1] = [const { AtomicU32::new(0) }; _];
static CALLS: [AtomicU32; CORES - 1] = [const { AtomicU32::new(0) }; _];

/// Sorts a shuffle of `0..LENGTH` in `heap`, checks the result, and gives the interactions.
fn sort(heap: &mut [MaybeUninit<u8>], executor: &impl Executor) -> Result<u64, Error> {
    inets::with_net_in(heap, |net| {
        // The multiplier shares no factor with the length, so each number comes up once.
        let list = net.list((0..LENGTH).map(|index| (index * 6181 + 211) % LENGTH))?;
        let sorted = qsort::qsort(net, list)?;
        let stats = net.reduce(executor)?;
        assert!(net.read_list(sorted).map(Result::ok).eq((0..LENGTH).map(Some)));
        Ok(stats.interactions)
    })
}

fn lead() -> ! {
    let mut heap = [MaybeUninit::uninit(); 900 << 10];

    // The other cores have not started, which does no harm.
    let each = sort(&mut heap, &SPIN).unwrap();
    let error = sort(&mut heap, &Spin::<Cells, 1>::new()).unwrap_err();
    println!("with a small queue: {error}");
    assert!(matches!(error, Error::QueueFull));

    (1..CORES).for_each(board::start);
    let mut runs = 0;
    while DONE.iter().any(|done| done.load(Relaxed) == 0) {
        assert!(runs < MOST_RUNS, "a core has done no work");
        assert_eq!(sort(&mut heap, &SPIN).unwrap(), each);
        runs += 1;
        for calls in &CALLS {
            let before = calls.load(Acquire);
            while calls.load(Acquire) == before {
                core::hint::spin_loop();
            }
        }
    }
    let others = DONE.each_ref().map(|done| u64::from(done.load(Relaxed)));
    let own = u64::from(runs) * each - others.iter().sum::<u64>();
    assert!(own > 0);
    for (core, interactions) in [own].into_iter().chain(others).enumerate() {
        println!("core {core} made {interactions} interactions");
    }

    // There is room for the list, but not for sorting it.
    let error = sort(&mut heap[..240_500], &SPIN).unwrap_err();
    println!("with a small heap: {error}");
    assert!(matches!(error, Error::OutOfMemory));

    println!("sorted {LENGTH} in {each} interactions on {CORES} cores");
    process::exit(0)
}

#[riscv_rt::entry]
fn main(core: usize) -> ! {
    let Some((done, calls)) = core.checked_sub(1).map(|at| (&DONE[at], &CALLS[at])) else { lead() };
    loop {
        done.store(done.load(Relaxed) + SPIN.work() as u32, Relaxed);
        calls.store(calls.load(Relaxed).wrapping_add(1), Release);
    }
}
