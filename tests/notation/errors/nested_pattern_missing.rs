inets::inet! {
    agent Both(out bool, in List<i64>) >< List<i64>;
    Both(ret, _) >< Nil => ret ~ false;
    Both(ret, Cons(_, Nil)) >< Cons(_, _) => ret ~ true;
    Both(ret, Nil) >< Cons(_, _) => ret ~ false;
}

fn main() {}
