inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< n => Sign(a) ~ n, Sign(a) ~ n, ret ~ 0;
}

fn main() {}
