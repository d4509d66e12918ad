//! Agents for [`List`](crate::List), whose elements are attributes.
//!
//! Each one streams, so the stages of a pipeline can run on different workers. Within a stage, the
//! closure sees the elements in order. To work on the elements in parallel, use a
//! [`chain`](crate::chain).
//!
//! ```
//! inets::inet! {
//!     use inets::list::{Append, Filter, Fold, ForEach, Items, Length, Map, Zip};
//!
//!     net sum_of_even_squares(sum: out i64, limit: i64) {
//!         Items(numbers, 1..=limit) ~ (),
//!         Filter(even, |n: &i64| n % 2 == 0) ~ numbers,
//!         Map(squares, |n: i64| n * n) ~ even,
//!         Fold(sum, 0, |sum: i64, n: i64| sum + n) ~ squares
//!     }
//!
//!     net report(count: out usize, xs: in List<u8>, ys: in List<u8>, to: Sender<(u8, char)>) {
//!         Append(Dup(Length(count), all), ys) ~ xs,
//!         Zip(pairs, Cons('a', Cons('b', Nil))) ~ all,
//!         ForEach(move |pair| drop(to.send(pair))) ~ pairs
//!     }
//! }
//! use std::sync::mpsc::{Sender, channel};
//!
//! let (to, pairs) = channel();
//! assert_eq!(inets::run_net!(&inets::Seq::new(), sum_of_even_squares(6))?, 4 + 16 + 36);
//! assert_eq!(inets::run_net!(&inets::Seq::new(), report(in vec![1], in vec![2, 3], to))?, 3);
//! assert_eq!(Vec::from_iter(pairs), [(1, 'a'), (2, 'b')]);
//! # Ok::<(), inets::Error>(())
//! ```

#[cfg(feature = "std")]
pub use super::channel::Received;

crate::inet! {
    #![deadlock_free]

    /// `Append(ret, back) ~ front` sends the two lists, joined, to `ret`. See the [module](self)
    /// for an example.
    #[derive(Debug)]
    pub agent Append<T>(ret: out List<T>, back: in List<T>) >< List<T>;
    Append(ret, back) >< Nil         => ret ~ back;
    Append(ret, back) >< Cons(x, xs) => ret ~ Cons(x, rest), Append(rest, back) ~ xs;

    /// `Map(ret, f) ~ list` sends the list of each `f(x)` to `ret`. See the [module](self) for an
    /// example.
    #[derive(Debug)]
    pub agent Map<A, B, F: FnMut(A) -> B>(ret: out List<B>, f: F) >< List<A>;
    Map(ret, _)     >< Nil         => ret ~ Nil;
    Map(ret, mut f) >< Cons(x, xs) => ret ~ Cons(f(x), rest), Map(rest, f) ~ xs;

    /// `Filter(ret, keep) ~ list` sends the elements for which `keep(&x)` holds to `ret`. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent Filter<T, F: FnMut(&T) -> bool>(ret: out List<T>, keep: F) >< List<T>;
    Filter(ret, _)        >< Nil         => ret ~ Nil;
    Filter(ret, mut keep) >< Cons(x, xs) => let kept = keep(&x); Keep(ret, x, keep, xs) ~ kept;

    // A guard cannot call a closure that changes its state, hence the second agent.
    agent Keep<T, F: FnMut(&T) -> bool>(out List<T>, T, F, in List<T>) >< bool;
    Keep(ret, x, keep, xs) >< true  => ret ~ Cons(x, rest), Filter(rest, keep) ~ xs;
    Keep(ret, _, keep, xs) >< false => Filter(ret, keep) ~ xs;

    /// `Fold(ret, start, f) ~ list` sends `f(f(start, x1), x2)`, and so on, to `ret`. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent Fold<T, A, F: FnMut(A, T) -> A>(ret: out A, start: A, f: F) >< List<T>;
    Fold(ret, total, _)     >< Nil         => ret ~ total;
    Fold(ret, total, mut f) >< Cons(x, xs) => Fold(ret, f(total, x), f) ~ xs;

    /// `Zip(ret, right) ~ left` sends the list of pairs `(l, r)` to `ret`, and erases the rest of
    /// the longer list. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Zip<A, B>(ret: out List<(A, B)>, right: in List<B>) >< List<A>;
    Zip(ret, _)  >< Nil         => ret ~ Nil;
    Zip(ret, ys) >< Cons(x, xs) => ZipWith(ret, x, xs) ~ ys;

    agent ZipWith<A, B>(out List<(A, B)>, A, in List<A>) >< List<B>;
    ZipWith(ret, _, _)  >< Nil         => ret ~ Nil;
    ZipWith(ret, x, xs) >< Cons(y, ys) => ret ~ Cons((x, y), rest), Zip(rest, ys) ~ xs;

    /// `Length(ret) ~ list` sends the number of elements to `ret`. See the [module](self) for an
    /// example.
    #[derive(Debug)]
    pub agent Length<T>(ret: out usize) >< List<T>;
    Length(ret) >< Nil         => ret ~ 0;
    Length(ret) >< Cons(_, xs) => Count(ret, 1) ~ xs;

    agent Count<T>(out usize, usize) >< List<T>;
    Count(ret, n) >< Nil         => ret ~ n;
    Count(ret, n) >< Cons(_, xs) =>
        Count(ret, n.checked_add(1).ok_or("`Length` overflows usize")?) ~ xs;

    /// `ForEach(f) ~ list` calls `f(x)` on each element as it arrives, which streams a result out
    /// during the run. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent ForEach<T, F: FnMut(T)>(f: F) >< List<T>;
    ForEach(_)     >< Nil         => ;
    ForEach(mut f) >< Cons(x, xs) => let () = f(x); ForEach(f) ~ xs;

    /// `Items(ret, iterator) ~ ()` sends the list of its items to `ret`, making it during the run, so
    /// that it need never be in memory all at once. See the [module](self) for an example.
    ///
    /// The iterator may block. Each item is passed on before the next is asked for, unless its
    /// `size_hint` promises more or says that there is none.
    #[derive(Debug)]
    pub agent Items<T, I: Iterator<Item = T>>(ret: out List<T>, iterator: I) >< ();
    Items(ret, mut items) >< () => let next = items.next(); Item(ret, items) ~ next;

    // The same for an answer that has been promised.
    #[cfg_attr(any(), __inet_quick)]
    agent MoreItems<T, I: Iterator<Item = T>>(out List<T>, I) >< ();
    MoreItems(ret, mut items) >< () => let next = items.next(); Item(ret, items) ~ next;

    agent Item<T, I: Iterator<Item = T>>(out List<T>, I) >< Option<T>;
    Item(ret, _)     >< None                         => ret ~ Nil;
    Item(ret, items) >< Some(x) if is_prompt(&items) =>
        ret ~ Cons(x, rest), MoreItems(rest, items) ~ ();
    Item(ret, items) >< Some(x) =>
        ret ~ Cons(x, rest), Items(rest, items) ~ ();
}

/// Whether `items` has its next item, or its end, at hand. An endless iterator that owns something may be reading it
/// from a channel.
#[inline]
fn is_prompt<I: Iterator>(items: &I) -> bool {
    let (least, most) = items.size_hint();
    most == Some(0) || least > 0 && (most.is_some() || !core::mem::needs_drop::<I>())
}
