//! Size classes.

use super::Free;
use core::alloc::Layout;

/// Small blocks come in steps of this many bytes, and every block is aligned to it.
const GRAIN: usize = 8;
const SMALL_MAX: usize = 128;
const SMALL: usize = SMALL_MAX / GRAIN + 1;
/// Other blocks come in powers of two.
const MIN_POWER: usize = 4;
const POWERS: usize = 25;
/// Those are aligned to this, or to their size if that is not enough.
const WIDE_ALIGN: usize = 16;
const SHAPES: usize = SMALL + 2 * POWERS;

/// Blocks that can stand in for one another. A tracked class holds those whose content needs drop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(pub(super) u8);

impl Class {
    pub(super) const COUNT: usize = 2 * SHAPES;
    /// The untracked classes of up to 1 KiB.
    pub(super) const PLAIN: core::ops::Range<u8> = 2..SMALL as u8 + 7;

    /// The class of a block for `layout`, if it is no larger than 256 MiB.
    #[inline]
    pub(crate) const fn new(layout: Layout, tracked: bool) -> Option<Self> {
        let size =
            if layout.size() < size_of::<Free>() { size_of::<Free>() } else { layout.size() };
        let shape = if size <= SMALL_MAX && layout.align() <= GRAIN {
            size.div_ceil(GRAIN)
        } else {
            let size = if size < layout.align() { layout.align() } else { size };
            let power = size.next_power_of_two().ilog2() as usize - MIN_POWER;
            if power >= POWERS {
                return None;
            }
            SMALL + power + if layout.align() > WIDE_ALIGN { POWERS } else { 0 }
        };
        Some(Self((shape + if tracked { SHAPES } else { 0 }) as u8))
    }

    /// The class of a block for a `B`. Evaluate it at compile time.
    pub(crate) const fn of<B>(tracked: bool) -> Self {
        Self::new(Layout::new::<B>(), tracked)
            .expect("an agent is over 256 MiB: box its attributes")
    }

    #[inline(always)]
    pub(crate) const fn same(self, other: Self) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(super) const fn is_tracked(self) -> bool {
        self.index() >= SHAPES
    }

    #[inline(always)]
    pub(super) const fn size(self) -> usize {
        match self.index() % SHAPES {
            shape @ ..SMALL => shape * GRAIN,
            shape => 1 << ((shape - SMALL) % POWERS + MIN_POWER),
        }
    }

    pub(super) const fn align(self) -> usize {
        match self.index() % SHAPES {
            ..SMALL => GRAIN,
            shape if shape < SMALL + POWERS => WIDE_ALIGN,
            _ => self.size(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_fits_its_class() {
        for align in (0..14).map(|power| 1 << power) {
            for size in (0..600).chain([4095, 4096, 4097, 1 << 20, 1 << 28]) {
                for tracked in [false, true] {
                    let layout = Layout::from_size_align(size, align).unwrap();
                    let class = Class::new(layout, tracked).unwrap();
                    assert!(class.size() >= size.max(size_of::<Free>()) && class.align() >= align);
                    assert_eq!(class.size() % class.align(), 0);
                    assert_eq!(class.is_tracked(), tracked);
                    assert!(class.index() < Class::COUNT);
                }
            }
        }
    }

    #[test]
    fn a_block_over_256_mib_has_no_class() {
        assert_eq!(Class::new(Layout::array::<u8>((1 << 28) + 1).unwrap(), false), None);
    }
}
