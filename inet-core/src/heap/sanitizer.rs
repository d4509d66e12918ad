//! Shows AddressSanitizer which blocks are free, when built with `--cfg inet_sanitize`.

#[cfg(inet_sanitize)]
unsafe extern "C" {
    fn __asan_poison_memory_region(start: *const u8, size: usize);
    fn __asan_unpoison_memory_region(start: *const u8, size: usize);
}

/// Makes any access to the range an error.
#[inline(always)]
pub(super) fn hide<T>(start: *mut T, size: usize) {
    #[cfg(inet_sanitize)]
    // SAFETY: this changes only the sanitizer's shadow memory.
    unsafe {
        __asan_poison_memory_region(start.cast(), size);
    }
    let _ = (start, size);
}

/// Undoes [`hide`].
#[inline(always)]
pub(super) fn show<T>(start: *mut T, size: usize) {
    #[cfg(inet_sanitize)]
    // SAFETY: this changes only the sanitizer's shadow memory.
    unsafe {
        __asan_unpoison_memory_region(start.cast(), size);
    }
    let _ = (start, size);
}
