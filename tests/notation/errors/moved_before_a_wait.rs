inets::inet! {
    agent Len(out usize) >< String;
    Len(ret) >< s => ret ~ s.len();

    agent Both(out usize) >< String;
    Both(ret) >< s => Len(a) ~ s.clone(), ret ~ a + s.len(), Len(Erase) ~ s;
}

fn main() {}
