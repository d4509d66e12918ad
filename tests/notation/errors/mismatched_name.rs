inets::inet! {
    use inets::{list::Length, logic::Not};

    net empty(ret: out bool, xs: in List<u8>) { Length(n) ~ xs, Not(ret) ~ n }
}

fn main() {}
