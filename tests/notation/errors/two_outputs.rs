inets::inet! {
    net pair() { 0 ~ 1 }
}

fn main() {}
