inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< n => ret ~ n > 0;
}

fn main() {}
