inets::inet! {
    agent Copy(out List<i64>) >< List<i64>;
    Copy(ret) >< Nil => ret ~ Nil;
    Copy(ret) >< Cons(xs) => ret ~ xs;
}

fn main() {}
