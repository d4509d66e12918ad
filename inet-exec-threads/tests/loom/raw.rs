//! The untyped cells that the language's engine uses.
#![allow(unsafe_code)]

use crate::rig::{Apart, Parcel, check_kinds, parcel, start};
use inet_core::{Context, raw, with_net};
use std::ptr::NonNull;
use std::sync::atomic::AtomicPtr;

const CLASS: raw::Class = raw::class(8).unwrap();

/// # Safety
/// Both ends of `cell` have arrived, each with a boxed parcel.
unsafe fn finish(net: &mut Context<'_>, cell: NonNull<()>, a: *mut (), b: *mut ()) {
    // SAFETY: the second end owns the cell and both words.
    unsafe {
        raw::free(net, cell, CLASS);
        assert_eq!([a, b].map(|word| Box::from_raw(word.cast::<Parcel>()).open()), [21; 2]);
    }
}

/// Loom reports a leak if neither end finishes.
#[test]
fn two_ends_exchange_on_an_untyped_cell() {
    check_kinds(None, || {
        with_net(|net| {
            let cell = raw::alloc(net, CLASS)?;
            // SAFETY: the block is new.
            unsafe { raw::init_cell(net, cell) };
            for end in [cell; 2].map(|cell| AtomicPtr::new(cell.as_ptr())) {
                start(net, move |net| {
                    let cell = NonNull::new(end.into_inner()).unwrap();
                    let word = Box::into_raw(Box::new(parcel(21).0)).cast();
                    // SAFETY: each rule holds one end, and an aligned pointer is not an empty state.
                    unsafe {
                        if let Some(found) = raw::exchange(net, cell, word, finish) {
                            finish(net, cell, word, found);
                        }
                    }
                    Ok(())
                })?;
            }
            net.reduce(&Apart).map(drop)
        })
    });
}
