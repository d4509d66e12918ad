//! If a type had the trait, both impls would apply and the call would be ambiguous. The control
//! shows that; its errors are the only ones. This pins no private field's type.
use inets::executor::{Atomic, Plain, Run, Worker};
use inets::{Context, Net};

trait NotSend<Why> {
    fn check() {}
}
impl<T> NotSend<()> for T {}
impl<T: Send> NotSend<u8> for T {}

fn confined() {
    Context::check();
    <&Context>::check();
    Net::check();
    <&Net>::check();
    Worker::check();
    <&Worker>::check();
    <&Run<Plain>>::check();
}

fn control() {
    <&Run<Atomic>>::check();
}

fn main() {}
