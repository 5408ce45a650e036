//! A clock that does not count the time during which the process is suspended.
//!
//! A suspended process gets no notice, so the clock is read many times a second, and a long gap between two
//! readings is taken for a suspension.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::process::lock;

/// The longest time that a polling loop sleeps, and so the longest expected gap between two clock readings.
pub(crate) const TICK: Duration = Duration::from_millis(20);
/// The shortest gap between clock readings that counts as a suspension. A busy machine delays a thread far less.
const SUSPENSION: Duration = Duration::from_millis(400);

/// A stopwatch that leaves out suspensions. It must be read at least once every [`TICK`].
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

    /// Returns the time since the start, without suspensions.
    pub fn read(&mut self) -> Duration {
        let now = Instant::now();
        let gap = now - std::mem::replace(&mut self.read_at, now);
        if gap < SUSPENSION {
            self.awake += gap;
        }
        self.awake
    }

    /// Discards the time since the last reading, which the caller knows to be a suspension.
    pub fn skip(&mut self) {
        self.read_at = Instant::now();
    }
}

/// An [`AwakeClock`] that a background thread reads regularly, for timing work that cannot do so itself.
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
        lock(&self.0).read()
    }
}
