inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< 0 => Add(ret, 0) ~ 0;
    Sign(ret) >< n => Add(ret, 1) ~ n;
}

fn main() {}
