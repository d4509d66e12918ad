inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< n => Sign(a) ~ n / 2, ret ~ a + 1;
}

fn main() {}
