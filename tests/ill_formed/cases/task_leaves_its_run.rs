use inets::Error;
use inets::executor::{Atomic, Executor, Plain, Run, Task};
use std::cell::Cell;

struct Keeps<'k>(Cell<Option<Task<'k>>>);

impl Executor for Keeps<'_> {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), Error> {
        Ok(self.0.set(run.take()))
    }
}

fn crosses(a: &Run<'_, Plain>, b: &Run<'_, Plain>) {
    b.put(a.take().unwrap());
}

fn detaches(run: &Run<'_, Atomic>) {
    std::thread::spawn(move || drop(run.worker()));
}

fn main() {}
