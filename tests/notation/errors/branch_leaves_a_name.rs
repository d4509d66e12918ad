inets::inet! {
    agent Pick(out i64, in i64) >< bool;
    Pick(ret, x) >< b => if b { ret ~ x } else { ret ~ 0 };
}

fn main() {}
