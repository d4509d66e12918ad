inets::inet! {
    agent Head(out i64) >< List<i64>;
    Head(ret) >< Nil => ret ~ 0;
    Head(ret) >< Cons(_, xs) => ret ~ xs.len();
}

fn main() {}
