inets::inet! {
    type Rose { Node(u32, Vec<in Rose>) }
}

fn main() {}
