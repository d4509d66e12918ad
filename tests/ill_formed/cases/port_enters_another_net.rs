use inets::with_net;

fn inwards() {
    let _ = with_net(|outer| {
        let port = outer.pos(true)?;
        with_net(|inner| inner.read(port))
    });
}

fn contexts_swapped() {
    let _ = with_net(|outer| with_net(|inner| Ok(std::mem::swap(&mut **outer, &mut **inner))));
}

fn main() {}
