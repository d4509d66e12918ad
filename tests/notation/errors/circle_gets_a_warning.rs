#![deny(deprecated)]
inets::inet! {
    use inets::arith::Add;
    agent Next(out u64) >< u64;
    Next(ret) >< n => Add(Dup(c, ret), n) ~ c;
}

fn main() {}
