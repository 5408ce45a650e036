//! Time that leaves out suspensions.
//!
//! A frozen process is told nothing, so the clock is read many times a second, and a long silence is
//! taken for a suspension.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The longest wait between two readings.
pub(crate) const TICK: Duration = Duration::from_millis(20);
/// A pause of this length is a suspension, since a busy machine delays a sleeping thread far less.
const SUSPENSION: Duration = Duration::from_millis(400);

pub(crate) struct AwakeClock {
    read_at: Instant,
    awake: Duration,
}

impl AwakeClock {
    pub fn start() -> Self {
        Self {
            read_at: Instant::now(),
            awake: Duration::ZERO,
        }
    }

    /// The time since the start.
    pub fn read(&mut self) -> Duration {
        let now = Instant::now();
        let gap = now - std::mem::replace(&mut self.read_at, now);
        if gap < SUSPENSION {
            self.awake += gap;
        }
        self.awake
    }

    /// Leaves out the time since the last reading, which is known to be a suspension.
    pub fn skip(&mut self) {
        self.read_at = Instant::now();
    }
}

/// An [`AwakeClock`] that a thread of its own keeps ticking, for work that is too busy to.
pub(crate) struct TickingClock(Arc<Mutex<AwakeClock>>);

impl TickingClock {
    pub fn start() -> std::io::Result<Self> {
        let clock = Arc::new(Mutex::new(AwakeClock::start()));
        let ticked = Arc::downgrade(&clock);
        std::thread::Builder::new().spawn(move || {
            while let Some(clock) = ticked.upgrade() {
                Self(clock).read();
                std::thread::sleep(TICK);
            }
        })?;
        Ok(Self(clock))
    }

    pub fn read(&self) -> Duration {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read()
    }
}
