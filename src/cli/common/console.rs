//! What every command works with.

use std::path::{Path, PathBuf};

use anyhow::Result;
use engine::model::{Halt, Stop};
use engine::text::quote;

use super::output::Stdout;
use super::signals::Signals;

pub(crate) const DEFAULT_DB: &str = "tracker.db";

pub(crate) struct Console {
    pub db: PathBuf,
    pub out: Stdout,
    pub signals: Signals,
    /// Some runs failed or some check did, and the command has said so. Set it before printing, so
    /// that it counts even if nobody reads the output.
    pub is_flawed: bool,
}

impl Console {
    pub fn new(db: PathBuf) -> Self {
        Self {
            db,
            out: Stdout::new(),
            signals: Signals::install(),
            is_flawed: false,
        }
    }

    /// A command to suggest, for the same study.
    pub fn suggest(&self, words: &str) -> String {
        if self.db == Path::new(DEFAULT_DB) && std::env::var_os("TRACKER_DB").is_none() {
            return format!("tracker {words}");
        }
        format!("tracker --db {} {words}", quote(&self.db.to_string_lossy()))
    }

    /// Runs `work` with signals turned into a request to stop. `interrupted` is what the user is then
    /// told.
    pub fn interruptible<T>(
        &self,
        interrupted: &str,
        work: impl FnOnce(&Stop) -> Result<T>,
    ) -> Result<T> {
        self.signals
            .gracefully(work)
            .map_err(|error| explain_interruption(error, interrupted))
    }
}

pub(crate) fn is_interruption(error: &anyhow::Error) -> bool {
    error.downcast_ref() == Some(&Halt::Stopped)
}

/// Gives an interruption its message, and leaves other errors as they are.
pub(crate) fn explain_interruption(error: anyhow::Error, message: &str) -> anyhow::Error {
    if is_interruption(&error) {
        return error.context(message.to_owned());
    }
    error
}
