//! Neither a mutable borrow nor a derived type that is not `Clone` can have two readers.

#[derive(inets::derive::Value)]
struct Ticket;

fn main() {
    let mut items = [1];
    let _ = inets::with_net(|net| {
        let _ = net.duplicate(&mut items[..])?;
        let _ = net.duplicate(Ticket)?;
        Ok(())
    });
}
