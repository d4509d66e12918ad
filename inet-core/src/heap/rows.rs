//! Puts the cells of long lists back into address order.
//!
//! Rules reuse cells in place, so splitting and merging a list scatters it, and each later step along it then waits for
//! memory. But cells of one kind are alike and have one owner, so their contents can change places freely. When a long
//! loop ends, the lists that it made therefore share out their cells again: each gets a stretch of its own, in order,
//! which the processor fetches ahead. This finds cells by their addresses alone, which Miri would object to.

use super::places::Places;
use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

/// The cells that a list is judged by.
const SAMPLE: usize = 64;
/// A cell of a lone list is in order if it lies this close to one of the last few, so a merge of
/// a few ordered lists is in order too.
const CLOSE: usize = 1 << 10;
const LAST_FEW: usize = 4;
/// The most bytes of contents that move at a time, which are meanwhile kept outside the heap.
const MOST_BYTES: usize = 1 << 25;

/// How lists lie in the heap.
///
/// # Safety
/// The contents that [`step`](Self::step) gives belong to the list, start at whole words, and may be moved to one another's places.
/// [`tail`](Self::tail) is where in any of them the link is that it gave with that.
pub unsafe trait Rows {
    /// What leads to a cell.
    type Link: Copy;
    /// What moves.
    type Content;

    /// The distance between cells that lie side by side.
    const STRIDE: usize;

    /// The content behind `link` and the link to the next, if `link` leads to a cell of the list that starts with `first`.
    ///
    /// # Safety
    /// The caller owns that list, and `link` is its first or came from the step before.
    unsafe fn step(
        &mut self,
        first: Self::Link,
        link: Self::Link,
    ) -> Option<(NonNull<Self::Content>, Self::Link)>;

    /// The link to the cell that has `content`, as part of the list that starts with `first`.
    fn link(first: Self::Link, content: NonNull<Self::Content>) -> Self::Link;

    /// The offset in a content of the link to the next.
    fn tail(&self) -> usize;
}

/// The contents of a list, in order.
///
/// # Safety
/// The caller owns the list.
#[inline]
unsafe fn contents<R: Rows>(
    rows: &mut R,
    first: R::Link,
) -> impl Iterator<Item = NonNull<R::Content>> {
    let mut link = first;
    core::iter::from_fn(move || {
        // SAFETY: passed on to the caller.
        let (content, next) = unsafe { rows.step(first, link) }?;
        link = next;
        Some(content)
    })
}

/// Whether a quarter of the first cells of a list are out of order. Lists that were made together may
/// lie between one another, and so each cell of theirs must be within `stride` of the one before.
fn is_scattered(sample: &[usize; SAMPLE], stride: Option<usize>) -> bool {
    let (few, gap) = stride.map_or((LAST_FEW, CLOSE), |stride| (1, stride));
    let is_astray =
        |recent: &&[usize]| recent[..few].iter().all(|&cell| recent[few].abs_diff(cell) > gap);
    sample.windows(few + 1).filter(is_astray).count() > SAMPLE / 4
}

/// Straightens the first `most` cells of each list, if any is long and scattered. Gives the work that this took, in cells.
///
/// # Safety
/// The caller owns the lists.
pub unsafe fn straighten<R: Rows>(rows: &mut R, lists: &mut [R::Link], most: usize) -> usize {
    // For each long list: whether it is scattered if it is alone, and if it is not.
    let (mut long, mut scattered) = (0, [false; 2]);
    for &first in &*lists {
        let mut sample = [0; SAMPLE];
        // SAFETY: passed on to the caller.
        let found = sample.iter_mut().zip(unsafe { contents(rows, first) });
        if found.map(|(address, content)| *address = content.addr().get()).count() == SAMPLE {
            long += 1;
            scattered[0] |= is_scattered(&sample, None);
            scattered[1] |= is_scattered(&sample, Some(R::STRIDE));
        }
    }
    if !scattered[usize::from(long > 1)] {
        return 0;
    }
    let most = most.min(MOST_BYTES / size_of::<R::Content>().max(1) / lists.len());
    // SAFETY: passed on to the caller.
    unsafe { share_out(rows, lists, most) }.unwrap_or(most)
}

/// Nothing changes unless there is memory for it, nor before the last step.
///
/// # Safety
/// The caller owns the lists.
unsafe fn share_out<R: Rows>(rows: &mut R, lists: &mut [R::Link], most: usize) -> Option<usize> {
    let (mut places, mut copies) = (Places::default(), Vec::<MaybeUninit<R::Content>>::new());
    // For each list, how many copies there are up to its end.
    let mut ends = Vec::new();
    ends.try_reserve(lists.len()).ok()?;
    for &first in &*lists {
        // SAFETY: passed on to the caller.
        for content in unsafe { contents(rows, first) }.take(most) {
            places.insert(content.as_ptr().expose_provenance())?;
            copies.try_reserve(1).ok()?;
            // SAFETY: the content is there. The copy does not own it.
            copies.push(unsafe { content.cast::<MaybeUninit<R::Content>>().read() });
        }
        ends.push(copies.len());
    }
    let (tail, mut at, mut list, mut first) = (rows.tail(), 0, 0, lists[0]);
    let mut hole = &raw mut lists[0];
    places.for_each(|address| {
        while at == ends[list] {
            list += 1;
            (first, hole) = (lists[list], &raw mut lists[list]);
        }
        // SAFETY: there are as many places as copies, and each place's content was copied. So each content is again in
        // one cell. `hole` is the link that led to this content: a list's own, or the tail of the content before. The
        // last of a list keeps its tail, whose cell is not among these.
        unsafe {
            let content =
                NonNull::new_unchecked(ptr::with_exposed_provenance_mut::<R::Content>(address));
            content.cast().write(ptr::read(&copies[at]));
            hole.write(R::link(first, content));
            hole = content.byte_add(tail).cast().as_ptr();
        }
        at += 1;
    });
    Some(copies.len() + places.cost())
}
