inets::inet! {
    #![deadlock_free]

    type Slot { Hole(out u64) }

    #[partition(slot | value)]
    net promise(slot: out Slot, value: out u64) { slot ~ Hole(value) }
}

fn main() {}
