//! The results of a net: the ports that [`Net::reduce_and_read`] reads, and the items that come while it runs.

#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
pub use crate::stream::Stream;
use crate::{Convert, Error, Executor, Inputs, Limits, Net, Pos};
use alloc::vec::Vec;
use sealed::Sealed;

mod sealed {
    pub trait Sealed {}
}

/// The ports from which [`Net::reduce_and_read`] takes the results: a [`Pos`], or a tuple, array, `Vec` or `Option` of
/// such outputs.
///
/// ```
/// use inets::{Error, Net, Seq, outputs::Outputs};
///
/// fn finish<'n, O: Outputs<'n>>(net: &mut Net<'n, '_>, outputs: O) -> Result<O::Host, Error> {
///     net.reduce_and_read(&Seq::new(), outputs)
/// }
///
/// let results = inets::with_net(|net| {
///     let outputs = (net.pos(7)?, net.list([1, 2])?);
///     finish(net, outputs)
/// })?;
/// assert_eq!(results, (7, vec![1, 2]));
/// # Ok::<(), Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the outputs of a net",
    label = "expected a positive port, or a tuple, array, `Vec` or `Option` of them"
)]
pub trait Outputs<'n>: Sealed {
    /// The same shape, with each port's [plain Rust value](Convert::Host) in its place.
    type Host;

    #[doc(hidden)]
    fn __visit<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>);

    #[doc(hidden)]
    fn __read(this: Self, net: &mut Net<'n, '_>) -> Result<Self::Host, Error>;
}

impl<T> Sealed for Pos<'_, T> {}

impl<'n, T: Convert<'n>> Outputs<'n> for Pos<'n, T> {
    type Host = T::Host;

    fn __visit<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        inputs.add(this);
    }

    fn __read(this: Self, net: &mut Net<'n, '_>) -> Result<T::Host, Error> {
        T::to_host(net, this)
    }
}

impl<O> Sealed for Vec<O> {}

impl<'n, O: Outputs<'n>> Outputs<'n> for Vec<O> {
    type Host = Vec<O::Host>;

    fn __visit<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        this.iter().for_each(|output| O::__visit(output, inputs));
    }

    fn __read(this: Self, net: &mut Net<'n, '_>) -> Result<Self::Host, Error> {
        this.into_iter().map(|output| O::__read(output, net)).collect()
    }
}

impl<O, const N: usize> Sealed for [O; N] {}

impl<'n, O: Outputs<'n>, const N: usize> Outputs<'n> for [O; N] {
    type Host = [O::Host; N];

    fn __visit<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        this.iter().for_each(|output| O::__visit(output, inputs));
    }

    fn __read(this: Self, net: &mut Net<'n, '_>) -> Result<Self::Host, Error> {
        let values = Outputs::__read(Vec::from(this), net)?;
        Ok(values.try_into().unwrap_or_else(|_| unreachable!("each output gives one value")))
    }
}

impl<O> Sealed for Option<O> {}

impl<'n, O: Outputs<'n>> Outputs<'n> for Option<O> {
    type Host = Option<O::Host>;

    fn __visit<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        this.iter().for_each(|output| O::__visit(output, inputs));
    }

    fn __read(this: Self, net: &mut Net<'n, '_>) -> Result<Self::Host, Error> {
        this.map(|output| O::__read(output, net)).transpose()
    }
}

/// The tuple of all these elements, and each shorter one.
macro_rules! tuples {
    ($($first:ident $($rest:ident)*)?) => {
        impl<$($first, $($rest),*)?> Sealed for ($($first, $($rest),*)?) {}

        #[allow(non_snake_case, unused_variables)]
        impl<'n, $($first: Outputs<'n>, $($rest: Outputs<'n>),*)?> Outputs<'n> for ($($first, $($rest),*)?) {
            type Host = ($($first::Host, $($rest::Host),*)?);

            fn __visit<'a>(($($first, $($rest),*)?): &'a Self, inputs: &mut Inputs<'a, 'n>) {
                $(Outputs::__visit($first, inputs); $(Outputs::__visit($rest, inputs);)*)?
            }

            fn __read(($($first, $($rest),*)?): Self, net: &mut Net<'n, '_>) -> Result<Self::Host, Error> {
                Ok(($(Outputs::__read($first, net)?, $(Outputs::__read($rest, net)?),*)?))
            }
        }

        $(tuples!($($rest)*);)?
    };
}

tuples!(A B C D E F G H I J K L);

impl<'n> Net<'n, '_> {
    /// Reduces the net to its end, and takes out the values at `outputs` as plain Rust: see [`Convert`].
    ///
    /// All of those values are wanted, so the lazy agents that they come from run.
    ///
    /// ```
    /// let (copies, letter) = inets::with_net(|net| {
    ///     let list = net.list(1..=3)?;
    ///     let outputs = (net.duplicate(list)?, net.pos('x')?);
    ///     net.reduce_and_read(&inets::Seq::new(), outputs)
    /// })?;
    /// assert_eq!((copies, letter), ((vec![1, 2, 3], vec![1, 2, 3]), 'x'));
    /// # Ok::<(), inets::Error>(())
    /// ```
    ///
    /// # Panics
    /// If a rule panics, with that panic, once every worker has stopped.
    pub fn reduce_and_read<O: Outputs<'n>>(
        &mut self,
        executor: &impl Executor,
        outputs: O,
    ) -> Result<O::Host, Error> {
        self.reduce_and_read_with(executor, outputs, Limits::new())
    }

    /// Like [`reduce_and_read`](Self::reduce_and_read), within `limits`. After an error the ports are gone, so a run that
    /// is to resume needs [`reduce_with`](Self::reduce_with) first.
    ///
    /// ```
    /// use inets::{Error, Limits, Seq};
    ///
    /// let outcome = inets::with_net(|net| {
    ///     let list = net.list(0..100)?;
    ///     let copies = net.duplicate(list)?;
    ///     net.reduce_and_read_with(&Seq::new(), copies, Limits::new().max_interactions(100))
    /// });
    /// assert!(matches!(outcome, Err(Error::BudgetSpent)));
    /// ```
    pub fn reduce_and_read_with<O: Outputs<'n>>(
        &mut self,
        executor: &impl Executor,
        outputs: O,
        mut limits: Limits<'_>,
    ) -> Result<O::Host, Error> {
        self.complete(executor, &outputs, O::__visit, &mut limits)?;
        self.reduce_with(executor, limits)?;
        O::__read(outputs, self)
    }
}
