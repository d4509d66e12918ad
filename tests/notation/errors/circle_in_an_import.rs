mod other {
    inets::inet! {
        use inets::arith::Add;
        pub agent Tie(out u8) >< ();
        Tie(ret) >< () => Add(Dup(ret, back), back) ~ 1;
    }
}

inets::inet! {
    #![deadlock_free]
    use other::Tie;
    net tie(ret: out u8) { Tie(ret) ~ () }
}

fn main() {}
