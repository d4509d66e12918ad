inets::inet! {
    #[derive(Duplicate)]
    type Request { Ask(out i64) }
}

fn main() {}
