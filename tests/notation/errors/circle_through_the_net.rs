inets::inet! {
    #![deadlock_free]
    #[partition(ret, b)]
    agent Plus(ret: out u64, b: in u64) >< u64;
    Plus(ret, b) >< a => ret ~ a + b;
}

fn main() {}
