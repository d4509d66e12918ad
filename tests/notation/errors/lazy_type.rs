inets::inet! {
    lazy type Nat { Zero, Succ(in Nat) }
}

fn main() {}
