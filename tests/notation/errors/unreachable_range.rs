inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< 0.. => ret ~ 1;
    Sign(ret) >< 5 => ret ~ 1;
    Sign(ret) >< _ => ret ~ -1;
}

fn main() {}
