inets::inet! {
    agent Not(out bool) >< bool;
    Not(ret) >< true => ret ~ false;
}

fn main() {}
