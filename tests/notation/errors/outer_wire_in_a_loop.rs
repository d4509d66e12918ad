inets::inet! {
    agent Each(out u8) >< Vec<u8>;
    Each(ret) >< items => for item in items { ret ~ item };
}

fn main() {}
