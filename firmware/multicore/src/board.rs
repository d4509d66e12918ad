//! Starting the cores of QEMU's `virt` board, and a critical section among them.

use core::arch::{asm, global_asm};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed, Ordering::SeqCst, fence};

pub const CORES: usize = 4;

/// A word for each core, which raises its software interrupt.
const SIGNALS: usize = 0x0200_0000;

// Core 0 initialises memory. The others wait for their signal.
global_asm!(
    r#".section .init.mp_hook, "ax""#,
    ".global _mp_hook",
    "_mp_hook:",
    "   beqz a0, 2f",
    "1: csrr t0, mip",
    "   andi t0, t0, 8",
    "   beqz t0, 1b",
    "   fence",
    "2: seqz a0, a0",
    "   ret",
);

pub fn start(core: usize) {
    assert!(core < CORES);
    // ORDERING: the core must find memory initialised.
    fence(SeqCst);
    // SAFETY: the board has this register, and no interrupt is enabled.
    unsafe { (SIGNALS as *mut u32).add(core).write_volatile(1) };
}

/// One more than the core that is in a critical section, or zero.
static OWNER: AtomicUsize = AtomicUsize::new(0);
static LATCH: AtomicUsize = AtomicUsize::new(0);

/// The one swap here stands for the hardware spin lock of a chip such as the RP2040. No interrupt
/// is ever enabled, so there are none to mask.
struct Latch;
critical_section::set_impl!(Latch);

// SAFETY: one core at a time finds the latch open, and the swap and the fence order its section.
unsafe impl critical_section::Impl for Latch {
    unsafe fn acquire() -> bool {
        let (core, mut was_shut): (usize, usize);
        // SAFETY: this only reads a register.
        unsafe { asm!("csrr {}, mhartid", out(reg) core) };
        // ORDERING: only this core ever stores its own number.
        let is_nested = OWNER.load(Relaxed) == core + 1;
        while OWNER.load(Relaxed) != core + 1 {
            // SAFETY: the address is that of an atomic word.
            unsafe {
                asm!(
                    ".option push", ".option arch, +a", "amoswap.w.aq {}, {}, ({})", ".option pop",
                    out(reg) was_shut, in(reg) 1, in(reg) LATCH.as_ptr(),
                );
            }
            if was_shut == 0 {
                OWNER.store(core + 1, Relaxed);
            }
        }
        is_nested
    }

    unsafe fn release(is_nested: bool) {
        if !is_nested {
            // ORDERING: the fence puts the whole section before the opening of the latch.
            OWNER.store(0, Relaxed);
            fence(SeqCst);
            LATCH.store(0, Relaxed);
        }
    }
}
