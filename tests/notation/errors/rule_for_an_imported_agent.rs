inets::inet! {
    use inets::logic::Not;

    Not(ret) >< true => ret ~ true;
}

fn main() {}
