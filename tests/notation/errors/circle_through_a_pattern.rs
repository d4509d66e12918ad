inets::inet! {
    #![deadlock_free]
    #[partition(0, 1)]
    agent Empty(out bool, in List<u8>) >< ();
    Empty(ret, Nil) >< () => ret ~ true;
    Empty(ret, _) >< () => ret ~ false;
}

fn main() {}
