inets::inet! {
    agent Copy(out List<i64>) >< List<i64>;
    Copy(ret) >< Nil => ret ~ Nil;
    Copy(ret) >< Cons(x, xs) => ret ~ Cons(x, rest), Copy(rst) ~ xs;
}

fn main() {}
