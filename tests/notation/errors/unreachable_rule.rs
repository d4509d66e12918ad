inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< _ => ret ~ 1;
    Sign(ret) >< n if n < 0 => ret ~ -1;
}

fn main() {}
