//! What a rule can do: make names, and connect ports and agents.
//!
//! Calls that take an agent by value are not inlined in debug builds, where each inlined copy of
//! the agent would keep its own room in the rule's stack frame. For those builds too, the paths that every
//! interaction takes, here and in `codegen` and `wire`, use `match` where `?` or a closure would be one more call.

use crate::arena::Arena;
use crate::codegen::{self, Place, Supply};
use crate::heap::{Cache, Class};
use crate::port::Brand;
use crate::schedule::{mail::Mailbox, slice::Slice};
use crate::sealed::Private;
use crate::wire::{outbox::Outbox, stamp::Stamps, task::TaskList};
use crate::{Consumer, Dup, Duplicate, Erase, Error, Failure, Neg, Pos, Producer, Stop, Value};
use core::{fmt, marker::PhantomData, panic::Location, ptr::NonNull};

/// A worker's handle on the net `'n`. Rules get one, and a [`Net`](crate::Net) dereferences to
/// one, so the same code builds a right-hand side and an initial net.
///
/// A method that fails has recorded the error and stopped the run. Pass its [`Stop`] up with `?`.
///
/// ```
/// use inets::{Consumer, Context, Neg, Stop};
///
/// struct Collatz<'n>(Neg<'n, u32>, u32);
///
/// impl<'n> Consumer<'n, u64> for Collatz<'n> {
///     fn interact(self, n: u64, net: &mut Context<'n>) -> Result<(), Stop> {
///         let Collatz(ret, steps) = self;
///         match n {
///             1 => net.link(steps, ret),
///             n if n % 2 == 0 => net.link(n / 2, Collatz(ret, steps + 1)),
///             n => net.link(3 * n + 1, Collatz(ret, steps + 1)),
///         }
///     }
/// }
///
/// let steps = inets::with_net(|net| {
///     let (out, ret) = net.name()?;
///     net.link(27, Collatz(ret, 0))?;
///     net.reduce(&inets::Seq::new())?;
///     net.read(out)
/// })?;
/// assert_eq!(steps, 111);
/// # Ok::<(), inets::Error>(())
/// ```
#[repr(C)]
pub struct Context<'n> {
    pub(crate) slice: Slice<'n>,
    pub(crate) stamps: Stamps,
    pub(crate) arena: &'n Arena,
    pub(crate) parallel: bool,
    /// Whether no other worker can reach any cell for now, though the run is parallel.
    pub(crate) is_solo: bool,
    /// Pairs whose producer has just arrived, newest first.
    pub(crate) woken: TaskList,
    /// Pairs that found no fuel or no stack, newest first.
    pub(crate) preempted: TaskList,
    /// Sources that may block, and so wait until nothing else can run.
    pub(crate) resting: TaskList,
    pub(crate) cache: Cache<'n>,
    pub(crate) outbox: Outbox,
    pub(crate) mail: Mailbox,
    /// The port that a function is returning: see [`codegen::outline`].
    pub(crate) returned: Option<NonNull<()>>,
    brand: Brand<'n>,
}

impl<'n> Context<'n> {
    #[inline]
    pub(crate) fn new(arena: &'n Arena, slice: Slice<'n>) -> Self {
        Self {
            slice,
            stamps: Stamps::new(arena),
            arena,
            parallel: arena.is_parallel(),
            is_solo: false,
            woken: TaskList::new(),
            mail: Mailbox::new(),
            preempted: TaskList::new(),
            resting: TaskList::new(),
            cache: Cache::new(arena),
            outbox: Outbox::new(),
            returned: None,
            brand: PhantomData,
        }
    }

    /// Whether no other worker can reach anything in the net.
    #[inline(always)]
    pub(crate) fn is_alone(&self) -> bool {
        !self.parallel || self.is_solo
    }

    /// Makes a name: a wire with two free ends. What goes into the [`Neg`] comes out of the [`Pos`].
    #[inline(always)]
    pub fn name<T: Value<'n>>(&mut self) -> Result<(Pos<'n, T>, Neg<'n, T>), Stop> {
        let cell = self.new_cell()?;
        Ok(self.empty_cell(cell))
    }

    /// Connects a value or a positive port to a consumer or a negative port.
    ///
    /// This never waits. If it forms an active pair, the rule may run before this returns, or
    /// later on any worker. Outside a rule, nothing runs until the net is reduced, and a lazy agent's rule runs only
    /// when an output is wanted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn link<P: Producer<'n>>(
        &mut self,
        producer: P,
        consumer: impl Consumer<'n, P::Value>,
    ) -> Result<(), Stop> {
        self.connect::<false, _, _>(producer.into_supply(Private), consumer)
    }

    /// Like [`link`](Self::link), but offers the pair to an idle worker, if there is one.
    ///
    /// Use it in a rule that starts several independent pairs, for all but the last. Long
    /// reductions spread over the workers without it; it matters when single rules are slow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fork<P: Producer<'n>>(
        &mut self,
        producer: P,
        consumer: impl Consumer<'n, P::Value>,
    ) -> Result<(), Stop> {
        self.connect::<true, _, _>(producer.into_supply(Private), consumer)
    }

    /// The principal port of a producer, to connect to another agent's auxiliary port.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pos<P: Producer<'n>>(&mut self, producer: P) -> Result<Pos<'n, P::Value>, Stop> {
        match producer.into_supply(Private) {
            Supply::Now(value) => self.place(value, &mut None),
            Supply::Later(port) => Ok(port),
        }
    }

    /// The principal port of a consumer, to connect to another agent's auxiliary port.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn neg<T: Value<'n>>(
        &mut self,
        consumer: impl Consumer<'n, T>,
    ) -> Result<Neg<'n, T>, Stop> {
        fn is_lazy<'n, T: Value<'n>, C: Consumer<'n, T>>(_: &C) -> bool {
            C::__IS_LAZY
        }

        if is_lazy(&consumer) {
            let (principal, port) = self.name()?;
            return self.link(principal, consumer).map(|()| port);
        }
        consumer.into_port(Private).or_else(|agent| self.store(agent))
    }

    /// Connects `producer` to [`Erase`].
    #[inline]
    pub fn erase(&mut self, producer: impl Producer<'n>) -> Result<(), Stop> {
        self.link(producer, Erase)
    }

    /// Connects `producer` to [`Dup`], and gives the ports of the two copies.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn duplicate<T: Duplicate<'n>>(
        &mut self,
        producer: impl Producer<'n, Value = T>,
    ) -> Result<(Pos<'n, T>, Pos<'n, T>), Stop> {
        if const { codegen::is_small::<T>() } {
            return codegen::duplicate_in_place(self, producer, Place::HERE);
        }
        let ((a, to_a), (b, to_b)) = (self.name()?, self.name()?);
        self.link(producer, Dup(to_a, to_b))?;
        Ok((a, b))
    }

    /// Stops the run with [`Error::Rule`].
    #[cold]
    #[track_caller]
    pub fn fail(&mut self, failure: impl Into<Failure>) -> Stop {
        self.halt(Error::Rule(failure.into().reported_at(Location::caller())))
    }

    /// Lets other workers see what this one has built so far. Workers do that by themselves every
    /// thousand interactions or so, and whenever they finish a task.
    ///
    /// A rule that sends something and then blocks or computes for a long time can call it in between, so
    /// that the consumers start. Call it too before passing a port to another rule through shared memory rather
    /// than a wire: without that, the two ends can miss each other and leave the net unresolved.
    pub fn publish(&mut self) {
        self.flush();
        if self.parallel {
            self.bag_mail();
            while let Some(task) = self.woken.pop_front().or_else(|| self.mail.older.pop_front()) {
                self.share(task);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn connect<const FORK: bool, T: Value<'n>, C: Consumer<'n, T>>(
        &mut self,
        supply: Supply<'n, T>,
        consumer: C,
    ) -> Result<(), Stop> {
        if C::__IS_LAZY {
            return C::__attach(consumer, supply, self);
        } else if C::__IS_PORT {
            let Ok(to) = consumer.into_port(Private) else { unreachable!("it is a port") };
            return self.pass(supply, to);
        }
        let producer = match supply {
            Supply::Now(producer) => producer,
            Supply::Later(from) => match self.poll(from) {
                Ok(producer) => producer,
                Err(from) => return self.wait(from, consumer),
            },
        };
        if !(FORK && self.in_demand()) && self.enter() {
            consumer.interact(producer, self)
        } else {
            self.suspend::<FORK, T, C>(producer, consumer)
        }
    }

    /// Connects a supply to a negative port.
    #[inline(always)]
    pub(crate) fn pass<T: Value<'n>>(
        &mut self,
        supply: Supply<'n, T>,
        to: Neg<'n, T>,
    ) -> Result<(), Stop> {
        match supply {
            Supply::Now(producer) => self.send(producer, to),
            Supply::Later(from) => {
                self.join(from, to);
                Ok(())
            }
        }
    }

    /// Deals with an active pair that could not run in place straight away.
    #[cold]
    #[inline(never)]
    pub(crate) fn suspend<const FORK: bool, T: Value<'n>, C: Consumer<'n, T>>(
        &mut self,
        producer: T,
        agent: C,
    ) -> Result<(), Stop> {
        let offer = FORK && self.in_demand();
        if !offer && (self.enter() || self.enter_after_poll()) {
            return C::__go_on(agent, producer, self);
        }
        let task = self.pack(producer, agent)?;
        if offer {
            self.offer(task)
        } else {
            self.queue(task)
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn alloc(&mut self, class: Class) -> Result<NonNull<()>, Stop> {
        match self.cache.alloc(class) {
            Some(block) => Ok(block),
            None => self.refill(class),
        }
    }

    /// Allocates from an empty list.
    #[cold]
    #[inline(never)]
    pub(crate) fn refill(&mut self, class: Class) -> Result<NonNull<()>, Stop> {
        self.cache.refill(class);
        self.mind_growth();
        self.cache.alloc(class).ok_or_else(|| self.halt(Error::OutOfMemory))
    }

    #[cold]
    pub(crate) fn halt(&mut self, error: Error) -> Stop {
        self.slice.end();
        self.arena.stop(error);
        Stop(())
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
