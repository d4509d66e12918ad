inets::inet! {
    #[partition(0, 1)]
    agent Plus(out u64, u64) >< u64;
    Plus(ret, b) >< a => ret ~ a + b;
}

fn main() {}
