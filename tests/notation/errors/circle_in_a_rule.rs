inets::inet! {
    #![deadlock_free]
    use inets::arith::Add;
    agent Next(out u64) >< u64;
    Next(ret) >< n => Add(a, n) ~ c, Dup(c, ret) ~ a;
}

fn main() {}
