inets::inet! {
    agent Small(out bool, in u8) >< ();
    Small(ret, 0..10) >< () => ret ~ true;
    Small(ret, 11..) >< () => ret ~ false;
}

fn main() {}
