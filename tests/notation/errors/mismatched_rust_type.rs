inets::inet! {
    agent Greet(out String) >< u8;
    Greet(ret) >< _ => ret ~ "hello";
}

fn main() {}
