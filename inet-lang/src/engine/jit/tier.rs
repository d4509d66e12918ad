//! Decides when a function is compiled, and by which worker.
//!
//! A worker that finds a function busy asks an idle one to compile it, and goes on interpreting. If none is idle or none
//! comes, it does so itself. Several functions can be compiled at once, since the longest stage needs no lock.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use inet_core::{Stop, raw};

use super::compiler::Compiler;
use super::mailbox::Table;
use super::unit;
use crate::engine::frame::DONE;
use crate::engine::functions::{Arm, Function};
use crate::engine::{Engine, Machine};

/// Compiling may always take this long, and beyond that this share of the time so far.
const FREE_TIME: Duration = Duration::from_millis(10);
const SHARE: u32 = 10;
/// Past that allowance, a function must be this many times as busy as it would have to be. That is also how long
/// a worker waits for another to take its request.
const WELL_PAST: u32 = 16;

/// How far one arm is on its way to machine code.
// ORDERING: these only steer compiling, and a lost count only delays it.
#[derive(Debug, Default)]
pub(in crate::engine) struct Tier {
    /// Roughly how often it has been interpreted.
    pub(super) heat: AtomicU32,
    /// Whether its compiling has begun, or never will.
    is_settled: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Machine<'_, '_> {
    /// Counts an interpreted call, and has the function compiled once it has earned that.
    #[inline]
    pub(in crate::engine) fn warm(&mut self, function: &Function, arm: &Arm) -> Result<(), Stop> {
        if let (Some(threshold), false) =
            (self.engine.jit.threshold, arm.tier.is_settled.load(Relaxed))
        {
            let heat = arm.tier.heat.load(Relaxed).saturating_add(1);
            arm.tier.heat.store(heat, Relaxed);
            if heat.is_multiple_of(threshold) {
                return self.promote(function, arm, heat / threshold);
            }
        }
        Ok(())
    }

    /// `hot` has been interpreted for `times` as long as compiling an arm takes.
    #[cold]
    #[inline(never)]
    fn promote(&mut self, function: &Function, hot: &Arm, times: u32) -> Result<(), Stop> {
        let (engine, request) = (self.engine, (function.id, hot.kind));
        if lock(&engine.jit.requests).contains(&request) {
            if times.is_multiple_of(WELL_PAST) {
                engine.compile(function, hot);
            }
        } else if times < engine.price(function, hot) {
            return Ok(());
        } else if raw::has_idle_worker(self.net) {
            lock(&engine.jit.requests).push(request);
            return self.give_away([DONE, DONE]);
        } else {
            engine.compile(function, hot);
        }
        Ok(())
    }
}

impl Engine {
    /// Compiling pays once interpreting has cost as much. But if many functions stop just then, it has doubled the time, so its
    /// total is bounded too. And adding an arm means compiling the others again, so it must be worth that much more.
    fn price(&self, function: &Function, hot: &Arm) -> u32 {
        let Ok(compiler) = self.jit.compiler.try_lock() else { return u32::MAX };
        let Some(Some(compiler)) = &*compiler else { return 1 };
        if compiler.covers(self, function, hot.kind) {
            hot.tier.is_settled.store(true, Relaxed);
            return u32::MAX;
        }
        let is_lavish = self.jit.threshold != Some(1)
            && compiler.time > FREE_TIME + self.jit.since.elapsed() / SHARE;
        (1 + compiler.arms_of(function) as u32) * if is_lavish { WELL_PAST } else { 1 }
    }

    /// Compiles what a worker has asked for, if anything.
    #[cold]
    pub(in crate::engine) fn serve_request(&self) {
        let request = lock(&self.jit.requests).pop();
        if let Some((id, kind)) = request {
            let function = self.functions.get(id);
            self.compile(function, function.arm(&self.program, kind));
        }
    }

    /// If that fails, the function stays as it is.
    fn compile(&self, function: &Function, hot: &Arm) -> Option<()> {
        if hot.tier.is_settled.swap(true, Relaxed) || !unit::fits(hot) {
            return None;
        }
        let mut draft = {
            let mut compiler = lock(&self.jit.compiler);
            let new = || Compiler::new(self.jit.pairs.get_or_init(Table::new));
            let compiler = compiler.get_or_insert_with(new).as_mut()?;
            (!compiler.covers(self, function, hot.kind))
                .then(|| compiler.draft(self, function))??
        };
        draft.translate()?;
        raw::keep_pace();
        lock(&self.jit.compiler).as_mut()?.as_mut()?.install(self, function, &draft)
    }
}
