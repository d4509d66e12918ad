inets::inet! {
    agent Step(out i64) >< i64;
    Step(ret) >< n => Step(a) ~ a + n, ret ~ 0;
}

fn main() {}
