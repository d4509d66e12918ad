//! The thunk of one lazy agent: making it, running its rule, and discarding it.

use super::{MOST_OUTPUTS, MOVED, Output, Outputs, SHARED, Seen, ThunkKind, UNWANTED};
use crate::codegen::Spare;
use crate::heap::{Class, set_dropper};
use crate::inspection::Description;
use crate::schedule::demand::{Ports, Search};
use crate::sync::{AtomicPtr, Watch};
use crate::wire::cell::block_state;
use crate::wire::node::{Kind, Met};
use crate::wire::pair::Pair;
use crate::{Context, Pos, Stop, Value};
use core::marker::PhantomData;
use core::mem::needs_drop;
use core::ptr::{self, NonNull};

/// A lazy agent whose principal port takes a `T`. `F` is its fields but for the outputs, and `O` is those.
pub trait Lazy<'n, T, F, O> {
    /// Its rules, as a function. The producer comes with the cell that it had.
    fn apply(
        fields: F,
        producer: T,
        cell: Option<Spare<'n, T>>,
        net: &mut Context<'n>,
    ) -> Result<O, Stop>;

    /// Erases the inputs among `fields`, and drops the attributes.
    fn discard(fields: F, net: &mut Context<'n>) -> Result<(), Stop>;

    /// Adds the inputs among `fields`.
    fn visit<'a>(fields: &'a F, ports: &mut Ports<'a, 'n>);

    /// Says what it is. `output` adds the output of an index.
    fn describe(
        fields: &F,
        output: &dyn Fn(usize, &mut Description<'_, 'n>),
        to: &mut Description<'_, 'n>,
    );
}

#[repr(C)]
struct Thunk<'n, A, T, F, O: Outputs<'n>> {
    outputs: O::Words,
    control: O::Control,
    fields: F,
    agent: PhantomData<fn(A, T)>,
}

/// Connects the lazy agent `A` to `principal`, and gives its outputs.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn thunk<'n, A, T, F, O>(
    net: &mut Context<'n>,
    principal: Pos<'n, T>,
    fields: F,
) -> Result<O, Stop>
where
    A: Lazy<'n, T, F, O>,
    T: Value<'n>,
    F: Send + 'n,
    O: Outputs<'n>,
{
    let block = net.alloc(Thunk::<A, T, F, O>::CLASS)?;
    let (thunk, first) = (block.cast::<Thunk<A, T, F, O>>().as_ptr(), block.cast::<Output>());
    let kind = ptr::from_ref(Thunk::<A, T, F, O>::KIND).cast_mut().cast::<()>();
    // SAFETY: the block is new, and of the thunk's class. Each of its outputs gets one port.
    unsafe {
        for index in 0..O::COUNT {
            let mode = if O::COUNT == 1 { UNWANTED } else { SHARED + (index << 2) };
            let output = first.add(index).as_ptr();
            (&raw mut (*output).state).write(AtomicPtr::new(kind.wrapping_byte_add(mode)));
            (&raw mut (*output).watch).write(Watch::default());
        }
        Output::set_slot(first, principal.target);
        (&raw mut (*thunk).control).write(O::Control::default());
        (&raw mut (*thunk).fields).write(fields);
        if needs_drop::<F>() {
            set_dropper(block, Some(Thunk::<A, T, F, O>::drop_content));
        }
        Ok(O::from_targets(0, |index| first.add(index).cast()))
    }
}

impl<'n, A: Lazy<'n, T, F, O>, T: Value<'n>, F, O: Outputs<'n>> Thunk<'n, A, T, F, O> {
    const CLASS: Class = Class::of::<Self>(needs_drop::<F>());
    const KIND: &'static ThunkKind = &ThunkKind {
        kind: Kind {
            is_lazy: true,
            ..Kind::new::<T>(
                Self::run,
                Self::visit,
                #[cfg(feature = "alloc")]
                Self::describe,
            )
        },
        class: Self::CLASS,
        outputs: {
            assert!(O::COUNT <= MOST_OUTPUTS, "a lazy agent has too many outputs");
            O::COUNT
        },
        discard: Self::discard,
        #[cfg(feature = "alloc")]
        complete: Self::complete,
    };

    /// # Safety
    /// `first` starts a thunk of this type whose fields are the caller's.
    #[inline(always)]
    unsafe fn take_fields(first: NonNull<Output>) -> F {
        // SAFETY: clearing the dropper makes the caller their only owner.
        unsafe {
            if needs_drop::<F>() {
                set_dropper(first.cast(), None);
            }
            (&raw const (*first.cast::<Self>().as_ptr()).fields).read()
        }
    }

    /// Runs the rule, and then those of any thunks of this agent that come next.
    ///
    /// # Safety
    /// `at` is the wanted output of such a thunk in the net of `net`, and a port that it has `met` has its producer. The
    /// caller gives up both.
    unsafe fn run(mut at: NonNull<()>, mut met: Met, net: &mut Context<'_>) -> Result<(), Stop> {
        // SAFETY: the context is that of the thunk's net, so its brand is `'n`. A consumer of this kind is such an output.
        unsafe {
            let net = &mut *ptr::from_mut(net).cast::<Context<'n>>();
            let (older, kind) = (net.mail.len(), Kind::of(at));
            while let Some(next) = Self::step(at, met, net)? {
                if net.mail.len() > older
                    || net.slice.fuel == 0
                    || !ptr::eq(Kind::of(next.consumer), kind)
                {
                    net.mail_under(older, next);
                    break;
                }
                Pair { consumer: at, met } = next;
            }
        }
        Ok(())
    }

    /// Runs one rule, and gives the pair that wanting its result leads to.
    ///
    /// # Safety
    /// As for `run`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn step(at: NonNull<()>, met: Met, net: &mut Context<'n>) -> Result<Option<Pair>, Stop> {
        // SAFETY: the slot of a wanted output holds a stored consumer of its type, and no other worker uses any slot
        // before the thunk is done.
        unsafe {
            let seen = Seen::new(at, if O::COUNT == 1 { ptr::null_mut() } else { block_state(at) });
            let (first, wanter) = (seen.first(), Output::slot(seen.output));
            let fields = Self::take_fields(first);
            if O::COUNT == 1 {
                net.cache.free(at, Self::CLASS);
            } else {
                // The block stays. If the rule fails, nothing may look for its fields there.
                seen.set_mode(MOVED);
            }
            net.tick();
            let outputs = match met {
                Some(target) => {
                    let (producer, cell) = net.open_full(Pos::new(target));
                    A::apply(fields, producer, cell, net)?
                }
                None => Self::dismantle(fields, net)?,
            };
            let mut result = at;
            outputs.into_targets(0, |index, target| {
                if O::COUNT > 1 {
                    Output::set_slot(first.add(index), target);
                }
                result = if index == seen.index() { target } else { result };
            });
            if O::COUNT > 1 {
                net.finish(seen, Self::serve);
            }
            Ok(net.want(result, wanter))
        }
    }

    #[cold]
    fn dismantle(fields: F, net: &mut Context<'n>) -> Result<O, Stop> {
        A::discard(fields, net).and_then(|()| O::closed(net))
    }

    /// Gives the result of an output to the consumer that has come to it, or erases it. A failure has stopped the run.
    #[inline(never)]
    fn serve(
        net: &mut Context<'n>,
        index: usize,
        result: NonNull<()>,
        consumer: Option<NonNull<()>>,
    ) {
        // SAFETY: `finish` gives up both, and they are of that output's type.
        unsafe {
            match consumer {
                Some(consumer) => net.want_apart(result, consumer),
                None => {
                    let outcome = O::erase(index, result, net);
                    net.check(outcome);
                }
            }
        }
    }

    /// # Safety
    /// `first` starts an unwanted thunk of this type in the net of `net`, and the caller gives up all its outputs.
    unsafe fn discard(first: NonNull<Output>, net: &mut Context<'_>) -> Result<(), Stop> {
        // SAFETY: the context's brand is `'n`, and the thunk owns its principal port.
        unsafe {
            let net = &mut *ptr::from_mut(net).cast::<Context<'n>>();
            let (principal, fields) =
                (Pos::<T>::new(Output::slot(first)), Self::take_fields(first));
            Output::retire(first, O::COUNT);
            net.cache.free(first.cast(), Self::CLASS);
            A::discard(fields, net)?;
            net.erase(principal)
        }
    }

    /// # Safety
    /// As for [`Outputs::complete`], in the net of `net`.
    #[cfg(feature = "alloc")]
    unsafe fn complete(
        index: usize,
        target: NonNull<()>,
        net: &mut Context<'_>,
    ) -> Result<NonNull<()>, Stop> {
        // SAFETY: the context's brand is `'n`.
        unsafe { O::complete(index, target, &mut *ptr::from_mut(net).cast::<Context<'n>>()) }
    }

    /// # Safety
    /// `at` is an output of such a thunk, which belongs to the task if it is wanted. Otherwise no run is under way.
    unsafe fn visit(at: NonNull<()>, met: Met, search: &mut Search) {
        // SAFETY: passed on to the caller. Whoever wants another output may be at work, and is left out.
        unsafe {
            let seen = Seen::new(at, block_state(at));
            let mut ports = Ports::new(search);
            if !seen.is_unwanted() {
                ports.wanter(Output::slot(seen.output));
            }
            A::visit(&(*seen.first().cast::<Self>().as_ptr()).fields, &mut ports);
            met.into_iter().for_each(|target| ports.met::<T>(target));
        }
    }

    /// # Safety
    /// `at` is an output of such a thunk that is not done, in the net that `sink` is looking into.
    #[cfg(feature = "alloc")]
    unsafe fn describe(at: NonNull<()>, met: Option<Met>, sink: &mut dyn crate::inspection::Sink) {
        // SAFETY: passed on to the caller.
        unsafe {
            let (seen, mut to) = (Seen::new(at, block_state(at)), Description::new(sink));
            let fields = &(*seen.first().cast::<Self>().as_ptr()).fields;
            let output = |index: usize, to: &mut Description<'_, 'n>| {
                assert!(index < O::COUNT, "the agent has no such output");
                seen.describe_output(index, to);
            };
            A::describe(fields, &output, &mut to);
            met.into_iter().for_each(|met| to.met::<T>(met));
        }
    }

    /// # Safety
    /// `block` is a thunk of this type that has its fields, and is never used again.
    unsafe fn drop_content(block: NonNull<()>) {
        // SAFETY: passed on to the caller.
        unsafe { (&raw mut (*block.cast::<Self>().as_ptr()).fields).drop_in_place() }
    }
}
