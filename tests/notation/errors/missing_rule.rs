inets::inet! {
    agent Copy(out List<i64>) >< List<i64>;
    Copy(ret) >< Cons(x, xs) => ret ~ Cons(x, rest), Copy(rest) ~ xs;
}

fn main() {}
