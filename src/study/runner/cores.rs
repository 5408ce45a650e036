//! The runner's cores, of which a solver with several threads takes several.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Tasks are served in the order in which they ask, so that a wide one never starves.
pub(crate) struct Cores {
    total: usize,
    line: Mutex<CoreQueue>,
    changed: Condvar,
}

struct CoreQueue {
    free: usize,
    next_ticket: u64,
    now_serving: u64,
}

/// Gives its cores back when it is dropped.
pub(crate) struct Taken<'a> {
    cores: &'a Cores,
    count: usize,
}

impl Cores {
    pub fn new(total: usize) -> Self {
        let line = CoreQueue {
            free: total,
            next_ticket: 0,
            now_serving: 0,
        };
        Self {
            total,
            line: Mutex::new(line),
            changed: Condvar::new(),
        }
    }

    fn line(&self) -> MutexGuard<'_, CoreQueue> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for so many cores, or for all if there are fewer.
    pub fn take(&self, wanted: usize) -> Taken<'_> {
        let count = wanted.min(self.total);
        let mut line = self.line();
        let ticket = line.next_ticket;
        line.next_ticket += 1;

        let must_wait = |line: &mut CoreQueue| line.now_serving != ticket || line.free < count;
        let waited = self.changed.wait_while(line, must_wait);
        let mut line = waited.unwrap_or_else(PoisonError::into_inner);

        line.free -= count;
        line.now_serving += 1;
        self.changed.notify_all();
        Taken { cores: self, count }
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        self.cores.line().free += self.count;
        self.cores.changed.notify_all();
    }
}
