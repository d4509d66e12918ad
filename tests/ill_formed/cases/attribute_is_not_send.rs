use inets::{Consumer, Context, Stop};
use std::rc::Rc;

struct Shared(Rc<u8>);

impl<'n> Consumer<'n, bool> for Shared {
    fn interact(self, _: bool, _: &mut Context<'n>) -> Result<(), Stop> {
        Ok(())
    }
}

struct Local(*const u8);

impl inets::Value<'_> for Local {}

fn main() {}
