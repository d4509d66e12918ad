//! A mutable borrow on a wire lasts until its net ends.

fn read_while_the_net_has_it(items: &mut [u32]) -> Result<u32, inets::Error> {
    inets::with_net(|net| {
        net.erase(&mut *items)?;
        Ok(items[0])
    })
}

fn lent_twice(items: &mut [u32]) -> Result<(), inets::Error> {
    inets::with_net(|net| {
        net.erase(&mut *items)?;
        Ok(net.erase(&mut *items)?)
    })
}

fn dies_first() -> Result<(), inets::Error> {
    inets::with_net(|net| {
        let mut items = vec![1];
        Ok(net.erase(&mut items[..])?)
    })
}

fn main() {}
