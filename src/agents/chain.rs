//! Lists of subnets. Each element is a net of its own, so all of them can reduce in parallel.
//!
//! Where [`list`](crate::list) takes a closure that computes, this module takes one that makes a
//! consumer for an element. An agent's constructor is such a function.
//!
//! ```
//! use inets::arith::Add;
//!
//! inets::inet! {
//!     use inets::chain::{Append, Chain, Filter, Fold, Length, Map, Zip};
//!     use inets::pair::Pair;
//!
//!     agent Square(out i64) >< i64;
//!     Square(ret) >< n => ret ~ n * n;
//!
//!     agent IsEven(out bool) >< i64;
//!     IsEven(ret) >< n => ret ~ n % 2 == 0;
//!
//!     net survey(sum: out i64, count: out usize, pairs: out Chain<Pair<i64, char>>, xs: in Chain<i64>) {
//!         Append(all, Link(4, End)) ~ xs,
//!         Filter(even, IsEven) ~ all,
//!         Map(Dup(a, Dup(b, c)), Square) ~ even,
//!         Fold(sum, 0, Add) ~ a,
//!         Length(count) ~ b,
//!         Zip(pairs, Link('x', End)) ~ c
//!     }
//! }
//!
//! let (sum, count, pairs) = inets::run_net!(&inets::Seq::new(), survey(in vec![1, 2, 3]))?;
//! assert_eq!((sum, count, pairs), (4 + 16, 2, vec![(4, 'x')]));
//! # Ok::<(), inets::Error>(())
//! ```

use crate::{Consumer, Context, Neg, Pos, Stop, Value, demand::Ports};

/// Becomes the consumer that its function makes.
struct Apply<'n, B, F>(Neg<'n, B>, F);

impl<'n, A: Value<'n>, B: Value<'n>, C: Consumer<'n, A>, F> Consumer<'n, A> for Apply<'n, B, F>
where
    F: FnOnce(Neg<'n, B>) -> C + Send + 'n,
{
    #[inline]
    fn interact(self, element: A, net: &mut Context<'n>) -> Result<(), Stop> {
        (self.1)(self.0).interact(element, net)
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        Ok(())
    }
}

/// The same, for a consumer with an input as well.
struct Combine<'n, B, F>(Neg<'n, B>, Pos<'n, B>, F);

impl<'n, A: Value<'n>, B: Value<'n>, C: Consumer<'n, A>, F> Consumer<'n, A> for Combine<'n, B, F>
where
    F: FnOnce(Neg<'n, B>, Pos<'n, B>) -> C + Send + 'n,
{
    #[inline]
    fn interact(self, element: A, net: &mut Context<'n>) -> Result<(), Stop> {
        (self.2)(self.0, self.1).interact(element, net)
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
        ports.input(&this.1);
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        net.erase(this.1)
    }
}

impl<'n, T: Value<'n>> Chain<'n, T> {
    /// The chain whose elements are the subnets at `ports`. It waits for none of them.
    ///
    /// ```
    /// use inets::{Seq, chain::Chain};
    ///
    /// let rows = inets::with_net(|net| {
    ///     let ports = vec![net.list([1, 2])?, net.list([3])?];
    ///     let chain = Chain::from_ports(net, ports)?;
    ///     net.reduce_and_read(&Seq::new(), chain)
    /// })?;
    /// assert_eq!(rows, [vec![1, 2], vec![3]]);
    /// # Ok::<(), inets::Error>(())
    /// ```
    pub fn from_ports(
        net: &mut Context<'n>,
        ports: impl IntoIterator<Item = Pos<'n, T>, IntoIter: DoubleEndedIterator>,
    ) -> Result<Pos<'n, Self>, Stop> {
        let end = net.pos(Self::End)?;
        ports.into_iter().try_rfold(end, |rest, port| net.pos(Self::Link(port, rest)))
    }
}

crate::inet! {
    #![deadlock_free]

    use crate::pair::Pair;

    extern agent Apply<A, B, F>(out B, F) >< A;
    extern agent Combine<A, B, F>(out B, in B, F) >< A;

    /// A list of subnets. See the [module](self) for an example.
    #[derive(Debug, Duplicate, Share)]
    #[cfg_attr(any(), __inet_sequence)]
    pub type Chain<T> {
        /// The empty chain.
        End,
        /// An element, and the rest.
        Link(in T, in Chain<T>),
    }

    /// `Append(ret, back) ~ front` sends the two chains, joined, to `ret`. See the [module](self)
    /// for an example.
    #[derive(Debug)]
    pub agent Append<T>(ret: out Chain<T>, back: in Chain<T>) >< Chain<T>;
    Append(ret, back) >< End         => ret ~ back;
    Append(ret, back) >< Link(x, xs) => ret ~ Link(x, rest), Append(rest, back) ~ xs;

    /// `Map(ret, f) ~ chain` connects each element to a new consumer `f(y)`, and sends the chain of
    /// each `y` to `ret`. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Map<A, B, C, F>(ret: out Chain<B>, f: F) >< Chain<A>
    where F: Fn(Neg<'n, B>) -> C + Clone, C: Consumer<'n, A>;
    Map(ret, _) >< End         => ret ~ End;
    Map(ret, f) >< Link(x, xs) => ret ~ Link(y, rest), Apply(y, f.clone()) ~ x, Map(rest, f) ~ xs;

    /// `Filter(ret, f) ~ chain` connects a copy of each element to a new consumer `f(keep)`, and
    /// sends those whose `keep` is true to `ret`. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Filter<T: Duplicate, C, F>(ret: out Chain<T>, f: F) >< Chain<T>
    where F: Fn(Neg<'n, bool>) -> C + Clone, C: Consumer<'n, T>;
    Filter(ret, _) >< End         => ret ~ End;
    Filter(ret, f) >< Link(x, xs) =>
        Dup(Apply(Keep(ret, copy, rest), f.clone()), copy) ~ x, Filter(rest, f) ~ xs;

    agent Keep<T>(out Chain<T>, in T, in Chain<T>) >< bool;
    Keep(ret, x, rest) >< true  => ret ~ Link(x, rest);
    Keep(ret, _, rest) >< false => ret ~ rest;

    /// `Fold(ret, start, f) ~ chain` connects each element in turn to a new consumer
    /// `f(after, before)`, and sends the last `after` to `ret`. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Fold<T, A, C, F>(ret: out A, start: in A, f: F) >< Chain<T>
    where F: Fn(Neg<'n, A>, Pos<'n, A>) -> C + Clone, C: Consumer<'n, T>;
    Fold(ret, total, _)  >< End         => ret ~ total;
    Fold(ret, before, f) >< Link(x, xs) =>
        Combine(after, before, f.clone()) ~ x, Fold(ret, after, f) ~ xs;

    /// `Zip(ret, right) ~ left` sends the chain of pairs to `ret`, and erases the rest of the longer
    /// chain. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Zip<A, B>(ret: out Chain<Pair<A, B>>, right: in Chain<B>) >< Chain<A>;
    Zip(ret, _)  >< End         => ret ~ End;
    Zip(ret, ys) >< Link(x, xs) => ZipWith(ret, x, xs) ~ ys;

    agent ZipWith<A, B>(out Chain<Pair<A, B>>, in A, in Chain<A>) >< Chain<B>;
    ZipWith(ret, _, _)  >< End         => ret ~ End;
    ZipWith(ret, x, xs) >< Link(y, ys) => ret ~ Link(Pair(x, y), rest), Zip(rest, ys) ~ xs;

    /// `Length(ret) ~ chain` sends the number of elements to `ret`, and erases them. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent Length<T>(ret: out usize) >< Chain<T>;
    Length(ret) >< End         => ret ~ 0;
    Length(ret) >< Link(_, xs) => Count(ret, 1) ~ xs;

    agent Count<T>(out usize, usize) >< Chain<T>;
    Count(ret, n) >< End         => ret ~ n;
    Count(ret, n) >< Link(_, xs) =>
        Count(ret, n.checked_add(1).ok_or("`Length` overflows usize")?) ~ xs;
}
