//! The count of the users of a shared piece of a tree, whether typed or raw.

#[cfg(not(loom))]
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Acquire;
#[cfg(loom)]
use loom::sync::atomic::AtomicUsize;

/// Ports that are dropped stay counted, so the count may pass half its range.
#[derive(Debug)]
pub struct Users(AtomicUsize);

impl Users {
    /// Without this, no piece is made.
    pub(super) const CAN_COUNT: bool = cfg!(target_has_atomic = "ptr");

    /// The count of a new piece.
    pub fn one() -> Self {
        Self(AtomicUsize::new(1))
    }

    /// Whether the caller is the only user, and so owns the piece.
    #[inline(always)]
    pub fn is_one(&self) -> bool {
        // ORDERING: Acquire orders the other users' reads before the caller's changes.
        self.0.load(Acquire) == 1
    }

    /// Adds a user, unless there are too many. The caller is one.
    #[inline(always)]
    pub fn join(&self) -> bool {
        core::cfg_select! {
            target_has_atomic = "ptr" => {
                use core::sync::atomic::Ordering::Relaxed;
                // ORDERING: the caller's own use keeps the piece alive meanwhile.
                let has_room = self.0.fetch_add(1, Relaxed) < usize::MAX / 2;
                if !has_room {
                    self.0.fetch_sub(1, Relaxed);
                }
                has_room
            }
            _ => false,
        }
    }

    /// Takes away a user. True if it was the last, and the caller owns the piece.
    ///
    /// # Safety
    /// The caller is a user. Unless it was the last, the piece may be gone before this returns.
    #[inline(always)]
    pub unsafe fn leave(this: *const Self) -> bool {
        core::cfg_select! {
            // SAFETY: passed on to the caller.
            // ORDERING: Release orders our reads before the last user's changes, and Acquire theirs
            // before ours.
            target_has_atomic = "ptr" => unsafe { (*this).0.fetch_sub(1, core::sync::atomic::Ordering::AcqRel) == 1 }
            _ => this.is_null(),
        }
    }
}
