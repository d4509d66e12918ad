inets::inet! {
    type Side { Left, Right }

    agent First(out bool) >< Side;
    First(ret) >< Left | Right if { static SEEN: bool = false; SEEN } => ret ~ false;
    First(ret) >< _ => ret ~ true;
}

fn main() {}
