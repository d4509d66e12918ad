inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< ..=-1 => ret ~ -1;
    Sign(ret) >< 1.. => ret ~ 1;
}

fn main() {}
