inets::inet! {
    agent Pick(out i64, out i64) >< i64;
    Pick(a, b) >< n => a ~ n, if n > 0 { let n = 1; b ~ n } else { b ~ 0 };
}

fn main() {}
