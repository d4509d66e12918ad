inets::inet! {
    agent Copy(out List<i64>) >< List<i64>;
    Copy(ret) >< Nil => ret ~ Nil;
    Copy(xs) >< Cons(x, xs) => xs ~ Cons(x, xs);
}

fn main() {}
