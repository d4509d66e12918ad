inets::inet! {
    lazy agent Sink(in u8) >< u8;
    Sink(_) >< _ => ;
}

fn main() {}
