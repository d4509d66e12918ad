inets::inet! {
    agent Both(out List<u8>, out List<u8>) >< List<u8>;
    Both(a, b) >< all @ Cons(_, rest) => a ~ all, b ~ rest;
    Both(a, b) >< Nil => a ~ Nil, b ~ Nil;
}

fn main() {}
