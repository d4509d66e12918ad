//! The depth of the native stack. Every supported target grows it downwards.

/// The bytes of stack that rules may nest in before the next pair is queued. Measuring bytes, not
/// calls, keeps the bound true for debug builds and large attributes.
/// A debug build's frames are many times as large, so it gets more.
pub(crate) const ALLOWANCE: usize = core::cfg_select! {
    target_os = "none" => 1 << 10,
    all(debug_assertions, not(loom)) => 96 << 10,
    _ => 32 << 10,
};

/// The stack pointer, near enough. Taking a local's address would do everywhere, but it stops the
/// compiler from turning a rule's last call into a jump.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn pointer() -> usize {
    core::cfg_select! {
        all(target_arch = "x86_64", target_pointer_width = "64", not(miri)) => {
            let pointer;
            // SAFETY: this only copies a register.
            unsafe {
                core::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
            }
            pointer
        }
        all(target_arch = "aarch64", target_pointer_width = "64", not(miri)) => {
            let pointer;
            // SAFETY: this only copies a register.
            unsafe {
                core::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
            }
            pointer
        }
        _ => {
            let local = 0_u8;
            core::ptr::from_ref(core::hint::black_box(&local)).addr()
        }
    }
}
