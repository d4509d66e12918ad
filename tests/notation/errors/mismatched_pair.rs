inets::inet! {
    agent Sign(out i64) >< i64;
    Sign(ret) >< Nil => ret ~ 0;
}

fn main() {}
