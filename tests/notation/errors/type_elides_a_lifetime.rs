inets::inet! {
    type Word { Text(&str) }
}

fn main() {}
