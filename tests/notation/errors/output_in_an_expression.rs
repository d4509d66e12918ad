inets::inet! {
    agent Next(out i64, out i64) >< i64;
    Next(a, b) >< n => a ~ n, b ~ a + 1;
}

fn main() {}
