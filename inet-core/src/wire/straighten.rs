//! Has the lists that a long loop makes [straightened](crate::heap::straighten).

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

#[cfg(all(feature = "alloc", not(any(loom, miri))))]
mod moving {
    use super::super::FULL;
    use super::super::cell::{producer_offset, state};
    use crate::heap::{self, Rows};
    use crate::{Context, Pos, Value};
    use core::marker::PhantomData;
    use core::ptr::{self, NonNull};

    /// Lists of full cells for `T`, whose tails lie at one offset in their producers.
    struct Lists<'n, T>(Option<usize>, PhantomData<Pos<'n, T>>);

    // SAFETY: a full cell belongs to its positive port, with its producer, and all have the same state and dropper.
    // `step` ends a list at a tail that lies elsewhere than the others.
    unsafe impl<'n, T: Value<'n>> Rows for Lists<'n, T> {
        type Link = NonNull<()>;
        type Content = T;

        const STRIDE: usize = 2 * (producer_offset::<T>() + size_of::<T>());

        #[inline]
        unsafe fn step(
            &mut self,
            _: NonNull<()>,
            cell: NonNull<()>,
        ) -> Option<(NonNull<T>, NonNull<()>)> {
            // SAFETY: the caller owns the port to `cell`: the first, or one inside a producer that it owns.
            let (producer, tail) = unsafe {
                let mut producer = (state(cell) == FULL)
                    .then(|| cell.byte_add(producer_offset::<T>()).cast::<T>())?;
                (producer, T::__tail(producer.as_mut())?)
            };
            // A port that lies outside the producer would not move with it.
            let offset = ptr::from_ref(tail).addr().wrapping_sub(producer.addr().get());
            (offset < size_of::<T>() && offset == *self.0.get_or_insert(offset))
                .then_some((producer, tail.target))
        }

        #[inline]
        fn link(_: NonNull<()>, producer: NonNull<T>) -> NonNull<()> {
            let cell = producer.as_ptr().wrapping_byte_sub(producer_offset::<T>());
            NonNull::new(cell.cast()).expect("the producer is in a cell")
        }

        fn tail(&self) -> usize {
            self.0.unwrap_or(0)
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn straighten<'n, T: Value<'n>, const N: usize>(
        net: &Context<'n>,
        interactions: u64,
        lists: [Pos<'n, T>; N],
    ) -> [Pos<'n, T>; N] {
        let mut links = lists.map(|list| list.target);
        // SAFETY: the ports are ours, and each link stays that of a port for `T`.
        unsafe {
            if net.arena.with(|state| state.pool.allocates()) {
                let most = usize::try_from(interactions).unwrap_or(usize::MAX);
                heap::straighten(&mut Lists::<T>(None, PhantomData), &mut links, most);
            }
            links.map(|link| Pos::new(link))
        }
    }
}
