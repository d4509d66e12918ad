use inets::{Host, with_net};

fn returned() {
    let _ = with_net(|net| Ok(net.pos(true)?));
}

fn stored() {
    let mut outside = None;
    let _ = with_net(|net| Ok(outside = Some(net.pos(true)?)));
}

fn sent_as_an_attribute() {
    let (sender, _receiver) = std::sync::mpsc::channel();
    let _ = with_net(|net| {
        let port = net.pos(true)?;
        Ok(sender.send(Host(port)).is_ok())
    });
}

fn main() {}
