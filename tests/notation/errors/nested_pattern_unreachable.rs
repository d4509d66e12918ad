inets::inet! {
    agent Both(out bool, in List<i64>) >< List<i64>;
    Both(ret, Cons(_, _)) >< _ => ret ~ true;
    Both(ret, Nil) >< _ => ret ~ false;
    Both(ret, Cons(_, Nil)) >< Nil => ret ~ true;
}

fn main() {}
