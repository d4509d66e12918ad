//! Runs a program on each executor, interpreted and compiled, and also with calls suspended often.

use std::collections::VecDeque;

use inet_core::executor::{Executor, Plain, Run, Spawn, Task};
use inet_exec_rayon::Rayon;
use inet_exec_seq::Seq;
use inet_exec_threads::Threads;
use inet_lang::{Diagnostic, Error, Options, Session, Source};

/// One interaction for each task, oldest task first.
pub struct OneAtATime;

struct Queue<'r>(VecDeque<Task<'r>>);

impl<'r> Spawn<'r> for Queue<'r> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.0.push_back(task);
        Ok(())
    }
}

impl Executor for OneAtATime {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), inet_core::Error> {
        let (mut worker, mut queue) = (run.worker(), Queue(VecDeque::new()));
        while let Some(task) = run.take().or_else(|| queue.0.pop_front()) {
            worker.step_once(task, &mut queue);
        }
        Ok(())
    }
}

/// What was printed, and the number of interactions.
pub type Outcome = Result<(String, u64), Diagnostic>;

pub fn run_in(session: &mut Session, text: &str, executor: &impl Executor) -> Outcome {
    let mut output = Vec::new();
    match session.run(Source::new("test.in", text), executor, &mut output) {
        Ok(_) => Ok((String::from_utf8(output).unwrap(), session.stats().interactions)),
        Err(Error::Program(diagnostic)) => Err(diagnostic),
        Err(error) => panic!("{error}"),
    }
}

pub fn run_on(executor: &impl Executor, text: &str, options: &Options) -> Outcome {
    run_in(&mut Session::new(options.clone()), text, executor)
}

pub fn interpreted(text: &str, options: &Options) -> Vec<Outcome> {
    let options = &options.clone().compile_after(None);
    vec![
        run_on(&Seq::new(), text, options),
        run_on(&OneAtATime, text, options),
        run_on(&Threads::with_threads(4).unwrap(), text, options),
        run_on(&Rayon::with_threads(2).unwrap(), text, options),
        run_on(&Seq::new(), text, &options.clone().suspend_after(0)),
        run_on(&Threads::with_threads(3).unwrap(), text, &options.clone().suspend_after(0)),
        run_on(&Rayon::with_threads(2).unwrap(), text, &options.clone().suspend_after(7)),
    ]
}

/// Compiles each agent once it has interacted, where the `jit` feature is on.
pub fn compiled(text: &str, options: &Options) -> Vec<Outcome> {
    let options = &options.clone().compile_after(Some(1));
    vec![
        run_on(&Seq::new(), text, options),
        run_on(&Threads::with_threads(3).unwrap(), text, &options.clone().suspend_after(11)),
        run_on(&Seq::new(), text, &options.clone().suspend_after(0)),
    ]
}

pub fn everywhere(text: &str, options: &Options) -> Vec<Outcome> {
    [interpreted(text, options), compiled(text, options)].concat()
}

/// The output, which must be the same everywhere, as must the number of interactions.
#[track_caller]
pub fn output_with(text: &str, options: &Options) -> String {
    let outcomes = everywhere(text, options).into_iter();
    let outcomes: Vec<_> =
        outcomes.map(|outcome| outcome.unwrap_or_else(|error| panic!("{error}"))).collect();
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{outcomes:#?}");
    outcomes[0].0.clone()
}

#[track_caller]
pub fn output(text: &str) -> String {
    output_with(text, &Options::new())
}

/// The error, which must be the same everywhere.
#[track_caller]
pub fn failure_with(text: &str, options: &Options) -> Diagnostic {
    let errors: Vec<_> = everywhere(text, options).into_iter().map(Result::unwrap_err).collect();
    assert!(errors.iter().all(|error| error.to_string() == errors[0].to_string()), "{errors:#?}");
    errors[0].clone()
}

#[track_caller]
pub fn failure(text: &str) -> Diagnostic {
    failure_with(text, &Options::new())
}
