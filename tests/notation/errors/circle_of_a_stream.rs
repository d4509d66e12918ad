inets::inet! {
    #![deadlock_free]
    use inets::list::Map;
    net powers(ret: out List<u64>) { Dup(ret, Map(rest, |n: u64| 2 * n)) ~ Cons(1, rest) }
}

fn main() {}
