//! Nothing can touch a net while it is being reduced.
use inets::executor::{Executor, Plain, Run};
use inets::{Error, Net};

struct Peeks<'a, 'n, 'env>(&'a Net<'n, 'env>);

impl Executor for Peeks<'_, '_, '_> {
    type Cells = Plain;

    fn execute(&self, _: &Run<'_, Plain>) -> Result<(), Error> {
        Ok(println!("{:?}", self.0.stats()))
    }
}

fn main() {
    let _ = inets::with_net(|net| net.reduce(&Peeks(net)));
}
