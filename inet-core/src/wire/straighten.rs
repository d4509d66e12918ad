//! Puts the cells of long lists back into address order.
//!
//! Rules reuse cells in place, so splitting and merging a list scatters it, and each later step along
//! it then waits for memory. But full cells of one type are alike and have one owner, so their
//! producers can change places freely. When a long loop ends, the lists that it made therefore share
//! out their cells again: each gets a stretch of its own, in order, which the processor fetches ahead.

use crate::{Context, Neg, Pos, Stop, Value};

/// A loop that has lasted until a poll, and so is likely to be long. It makes the rest of its lists
/// behind names of its own, where no consumer can start on them before they are straight.
#[derive(Debug)]
pub struct Watched {
    /// The worker's interactions when that began.
    start: u64,
}

impl Watched {
    /// `None` inside another such loop, and where nothing can be straightened.
    #[inline]
    pub fn start<T>(net: &mut Context<'_>) -> Option<Self> {
        let is_possible =
            cfg!(all(feature = "alloc", not(any(loom, miri)))) && size_of::<T>() <= LARGEST;
        (is_possible && !core::mem::replace(&mut net.slice.is_watching, true))
            .then(|| Self { start: net.slice.interactions() })
    }

    /// Straightens the `lists`, moving no more cells than the loop made interactions, and passes them on.
    #[inline]
    pub fn end<'n, T: Value<'n>, const N: usize>(
        self,
        net: &mut Context<'n>,
        lists: [Pos<'n, T>; N],
        outputs: [Neg<'n, T>; N],
    ) -> Result<(), Stop> {
        net.slice.is_watching = false;
        let _interactions = net.slice.interactions().saturating_sub(self.start);
        #[cfg(all(feature = "alloc", not(any(loom, miri))))]
        let lists = moving::straighten(net, _interactions, lists);
        lists.into_iter().zip(outputs).try_for_each(|(list, output)| {
            let output = net.shorten(output);
            net.link(list, output)
        })
    }
}

/// Larger producers take longer to move than to wait for.
const LARGEST: usize = 64;

/// This finds cells by their addresses alone, which Miri would object to.
#[cfg(all(feature = "alloc", not(any(loom, miri))))]
mod moving {
    use super::super::FULL;
    use super::super::cell::{producer_offset, state};
    use crate::heap::{Places, SAMPLE, is_scattered};
    use crate::{Context, Pos, Value};
    use alloc::vec::Vec;
    use core::mem::MaybeUninit;
    use core::ptr::{self, NonNull};

    /// The most bytes of producers that move at a time, which are meanwhile kept outside the heap.
    const MOST_BYTES: usize = 1 << 25;

    /// A walk along the full cells of a list whose tails lie at one offset in their producers.
    struct Walk {
        next: NonNull<()>,
        tail_offset: Option<usize>,
    }

    impl Walk {
        fn new<T>(list: &Pos<'_, T>, tail_offset: Option<usize>) -> Self {
            Self { next: list.target, tail_offset }
        }

        /// The next cell and its producer.
        ///
        /// # Safety
        /// The walk began at a port for `T` that the caller owns, and no other is under way there.
        #[inline]
        unsafe fn step<'n, T: Value<'n>>(&mut self) -> Option<(NonNull<()>, NonNull<T>)> {
            let cell = self.next;
            // SAFETY: the caller owns the port to `cell`: the first, or one inside a producer that it
            // owns. A full cell belongs to that port, with its producer.
            let (producer, tail) = unsafe {
                let mut producer = (state(cell) == FULL)
                    .then(|| cell.byte_add(producer_offset::<T>()).cast::<T>())?;
                (producer, T::__tail(producer.as_mut())?)
            };
            // A port that lies outside the producer would not move with it.
            let offset = ptr::from_ref(tail).addr().wrapping_sub(producer.addr().get());
            if offset >= size_of::<T>() || offset != *self.tail_offset.get_or_insert(offset) {
                return None;
            }
            self.next = tail.target;
            Some((cell, producer))
        }
    }

    fn sample<'n, T: Value<'n>>(list: &mut Pos<'n, T>) -> Option<[usize; SAMPLE]> {
        let (mut walk, mut sample) = (Walk::new(list, None), [0; SAMPLE]);
        for address in &mut sample {
            // SAFETY: the port is borrowed uniquely.
            *address = unsafe { walk.step::<T>() }?.0.addr().get();
        }
        Some(sample)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn straighten<'n, T: Value<'n>, const N: usize>(
        net: &Context<'n>,
        interactions: u64,
        mut lists: [Pos<'n, T>; N],
    ) -> [Pos<'n, T>; N] {
        let samples = lists.each_mut().map(sample);
        let stride = (samples.iter().flatten().count() > 1)
            .then_some(2 * (producer_offset::<T>() + size_of::<T>()));
        if samples.iter().flatten().any(|sample| is_scattered(sample, stride))
            && net.arena.with(|state| state.pool.allocates())
        {
            let most = interactions.min((MOST_BYTES / size_of::<T>().max(1) / N) as u64);
            share_out(&mut lists, most as usize);
        }
        lists
    }

    /// Nothing changes unless there is memory for it, nor before the last call of a user's code.
    fn share_out<'n, T: Value<'n>, const N: usize>(
        lists: &mut [Pos<'n, T>; N],
        most: usize,
    ) -> Option<()> {
        let (mut places, mut producers) = (Places::default(), Vec::<MaybeUninit<T>>::new());
        let (mut ends, mut tail_offset) = ([0; N], None);
        producers.try_reserve(most).ok()?;
        for (list, end) in lists.iter().zip(&mut ends) {
            let mut walk = Walk::new(list, tail_offset);
            for _ in 0..most {
                // SAFETY: the ports are borrowed uniquely.
                let Some((cell, producer)) = (unsafe { walk.step::<T>() }) else { break };
                places.insert(cell.as_ptr().expose_provenance())?;
                producers.try_reserve(1).ok()?;
                // SAFETY: the producer is there. The copy does not own it.
                producers.push(unsafe { producer.cast::<MaybeUninit<T>>().read() });
            }
            (*end, tail_offset) = (producers.len(), walk.tail_offset);
        }
        let (tail_offset, mut at, mut list) = (tail_offset?, 0, 0);
        let mut hole: *mut NonNull<()> = &raw mut lists[0].target;
        places.for_each(|address| {
            while at == ends[list] {
                list += 1;
                hole = &raw mut lists[list].target;
            }
            // SAFETY: there are as many places as copies, and each is a full cell of ours whose producer
            // was copied. So each producer is again in one cell, and all such cells have the same state
            // and dropper. `hole` is the port that led to this producer: a list's own, or the tail of the
            // producer before. The last of a list keeps its tail, whose cell is not among these.
            unsafe {
                let cell = NonNull::new_unchecked(ptr::with_exposed_provenance_mut::<()>(address));
                let producer = cell.byte_add(producer_offset::<T>()).cast::<MaybeUninit<T>>();
                producer.write(ptr::read(&producers[at]));
                hole.write(cell);
                hole = producer.byte_add(tail_offset).cast().as_ptr();
            }
            at += 1;
        });
        Some(())
    }
}
