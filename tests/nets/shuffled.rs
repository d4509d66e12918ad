//! An executor from outside the library: it picks each task at random.

use inets::Error;
use inets::executor::{Executor, Plain, Run, Spawn, Task};

/// Reduces in an order that its seed decides.
pub struct Shuffled(pub u64);

struct Bag<'r>(Vec<Task<'r>>);

impl<'r> Spawn<'r> for Bag<'r> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.0.push(task);
        Ok(())
    }
}

impl Executor for Shuffled {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), Error> {
        let mut random = fastrand::Rng::with_seed(self.0);
        let (mut worker, mut bag) = (run.worker(), Bag(Vec::new()));
        loop {
            bag.0.extend(std::iter::from_fn(|| run.take()));
            if bag.0.is_empty() {
                return Ok(());
            }
            let task = bag.0.swap_remove(random.usize(..bag.0.len()));
            // An odd seed also lets a few tasks run on in place.
            if self.0 % 2 == 1 && random.u8(..) < 8 {
                worker.step(task, &mut bag);
            } else {
                worker.step_once(task, &mut bag);
            }
        }
    }
}
