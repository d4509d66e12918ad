//! What the simulation needs of the real machine: clocks, and one core to stay on.

use std::sync::LazyLock;
use std::time::Instant;

/// Times one turn of a thread.
#[derive(Clone, Copy)]
pub(super) struct Timer {
    processor: Option<u64>,
    wall: Instant,
}

impl Timer {
    pub(super) fn start() -> Self {
        Self { processor: system::processor_time(), wall: Instant::now() }
    }

    pub(super) fn elapsed(&self) -> u64 {
        self.wall.elapsed().as_nanos() as u64
    }

    /// The same, less any time for which the system has run something else. That takes a system call to find.
    pub(super) fn used(&self) -> u64 {
        let elapsed = self.elapsed();
        let used = self.processor.and_then(|start| Some(system::processor_time()? - start));
        used.map_or(elapsed, |used| used.min(elapsed))
    }
}

/// The nanoseconds that reading the clock takes.
pub(super) fn reading() -> i64 {
    static COST: LazyLock<i64> = LazyLock::new(|| {
        let batch = || {
            (0..100)
                .fold((Instant::now(), 0), |(start, _), _| (start, start.elapsed().as_nanos()))
                .1
        };
        (0..10).map(|_| batch() / 100).min().unwrap_or(0) as i64
    });
    *COST
}

pub(super) use system::Pinned;

#[cfg(target_os = "linux")]
mod system {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
    use rustix::time::{ClockId, clock_gettime};
    use std::sync::LazyLock;

    pub(super) fn processor_time() -> Option<u64> {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        Some(time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64)
    }

    /// Keeps the thread on the one real core that all virtual ones share, so that no real traffic between cores is timed.
    pub(in crate::simulation) struct Pinned(Option<CpuSet>);

    impl Pinned {
        pub(in crate::simulation) fn new() -> Self {
            static CORE: LazyLock<usize> = LazyLock::new(sched_getcpu);
            let (before, mut one) = (sched_getaffinity(None).ok(), CpuSet::new());
            one.set(*CORE);
            Self(before.filter(|_| sched_setaffinity(None, &one).is_ok()))
        }
    }

    impl Drop for Pinned {
        fn drop(&mut self) {
            self.0.iter().for_each(|before| _ = sched_setaffinity(None, before));
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub(super) fn processor_time() -> Option<u64> {
        None
    }

    pub(in crate::simulation) struct Pinned;

    impl Pinned {
        pub(in crate::simulation) fn new() -> Self {
            Self
        }
    }
}
