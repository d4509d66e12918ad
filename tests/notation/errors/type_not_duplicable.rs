inets::inet! {
    type Coin { Heads, Tails }

    net copy(a: out Coin, b: out Coin) { Dup(a, b) ~ Heads }
}

fn main() {}
