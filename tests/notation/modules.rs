//! Blocks that use each other, and agents written against the traits.

use crate::run;

mod shapes {
    inets::inet! {
        pub type Shape { Square(u32), Stack(in Shape, in Shape) }
    }
}

mod by_hand {
    use super::shapes::Shape;
    use inets::{Consumer, Context, Neg, Pos, Stop, Value};

    /// Doubles the top square, and has the macro's agent measure it.
    pub struct Zoom<'n>(pub Neg<'n, u32>);

    impl<'n> Consumer<'n, Shape<'n>> for Zoom<'n> {
        fn interact(self, shape: Shape<'n>, net: &mut Context<'n>) -> Result<(), Stop> {
            match shape {
                Shape::Square(side) => net.link(Shape::Square(2 * side), super::area::Area(self.0)),
                Shape::Stack(top, bottom) => net.erase(bottom).and(net.link(top, self)),
            }
        }
    }

    pub enum Maybe<'n> {
        Nothing,
        Just(Pos<'n, u32>),
    }

    impl<'n> Value<'n> for Maybe<'n> {}

    inets::inet! {
        use super::shapes::Shape;

        pub extern agent Zoom(out u32) >< Shape;
        pub extern type Maybe { Nothing, Just(in u32) }
    }
}

mod area {
    inets::inet! {
        use super::shapes::Shape as Figure;
        use inets::arith::Add;

        pub(crate) agent Area(out u32) >< Figure;
        Area(ret) >< Square(side) => ret ~ side * side;
        Area(ret) >< Stack(a, b)  => Area(Add(ret, y)) ~ a, Area(y) ~ b;
    }
}

inets::inet! {
    use {area::Area, by_hand::{Maybe, Zoom}, shapes::Shape};

    agent OrZero(out u32) >< Maybe;
    OrZero(ret) >< Nothing => ret ~ 0;
    OrZero(ret) >< Just(n) => ret ~ n;

    net total(ret: out u32) { Area(ret) ~ Stack(Square(2), Stack(Square(3), Square(4))) }
    net zoomed(ret: out u32) { Zoom(n) ~ Stack(Square(2), Square(3)), OrZero(ret) ~ Just(n) }
}

#[test]
fn another_module_adds_rules_for_a_value_type() {
    assert_eq!(run!(total).unwrap().0, 4 + 9 + 16);
}

#[test]
fn the_macro_and_the_traits_call_each_other() {
    assert_eq!(run!(zoomed).unwrap().0, 16);
}

#[test]
fn a_block_inside_a_function_imports_from_its_surroundings() {
    inets::inet! {
        use {Maybe, OrZero};

        net nothing(ret: out u32) { OrZero(ret) ~ Nothing }
    }
    use by_hand::Maybe;
    assert_eq!(run!(nothing).unwrap(), (0, 1));
}

mod even {
    inets::inet! {
        use super::odd::{Odd, Verdict};

        pub type Count { Zero, More(in Count) }

        pub agent Even(out Verdict) >< Count;
        Even(ret) >< Zero    => ret ~ Yes;
        Even(ret) >< More(n) => Odd(ret) ~ n;

        pub net three(ret: out Verdict) { Even(ret) ~ More(More(More(Zero))) }
    }
}

mod odd {
    inets::inet! {
        use super::even::{Count, Even};

        #[derive(Debug, PartialEq)]
        pub type Verdict { Yes, No }

        pub agent Odd(out Verdict) >< Count;
        Odd(ret) >< Zero    => ret ~ No;
        Odd(ret) >< More(n) => Even(ret) ~ n;
    }
}

#[test]
fn two_blocks_import_each_other() {
    assert_eq!(crate::run!(even::three).unwrap(), (odd::Verdict::No, 4));
}
