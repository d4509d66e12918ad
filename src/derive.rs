//! The derive for Rust types outside `inet!`.

// At the crate's root, it would clash with a type that a program calls `Value` in `inet!` beside `use inets::*`.
/// Makes a Rust type with no ports a value type, so that a wire can carry it.
///
/// It implements [`Value`](crate::Value), [`Shareable`](crate::share::Shareable) and `Convert`, and [`Duplicate`](crate::Duplicate)
/// if the type is `Clone`. Where the crate is not called `inets`, give its path in `#[inets(crate = path)]`.
///
/// ```
/// use inets::derive::Value;
///
/// #[derive(Clone, Debug, PartialEq, Value)]
/// struct Point { x: f64, y: f64 }
///
/// inets::inet! {
///     agent Mirror(out Point) >< Point;
///     Mirror(ret) >< p => ret ~ { Point { x: p.y, y: p.x } };
///
///     net both(same: out Point, mirrored: out Point, p: Point) { Dup(same, Mirror(mirrored)) ~ p }
/// }
///
/// let points = inets::run_net!(&inets::Seq::new(), both(Point { x: 1.0, y: 2.0 }))?;
/// assert_eq!(points, (Point { x: 1.0, y: 2.0 }, Point { x: 2.0, y: 1.0 }));
/// # Ok::<(), inets::Error>(())
/// ```
///
/// A type that holds a port is refused, since erasing it would have to erase that too. Declare it in `inet!`.
pub use inet_macros::Value;
