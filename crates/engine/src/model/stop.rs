//! Cooperative cancellation of long computations.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A shared cancellation flag, which every long loop polls.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

/// The reason why a computation ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Stopped,
    /// The input exceeds a limit of the algorithm, which the message describes.
    TooLarge(&'static str),
}

impl Stop {
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn check(&self) -> Result<(), Halt> {
        if self.requested() {
            Err(Halt::Stopped)
        } else {
            Ok(())
        }
    }

    /// Returns the underlying flag, for a signal handler to set.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Stopped => "interrupted",
            Self::TooLarge(why) => why,
        })
    }
}

impl std::error::Error for Halt {}
