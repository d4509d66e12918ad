inets::inet! {
    use inets::logic::And;

    net both(ret: out bool) { And(ret, 0) ~ true }
}

fn main() {}
