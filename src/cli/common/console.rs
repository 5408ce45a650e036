//! The state that every command shares: the study's path, stdout and the signal handlers.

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
    /// Whether the command has reported failed runs or a failed check, and so must exit with 1. Set it before
    /// printing, so that it counts even if stdout is closed.
    pub has_failures: bool,
}

impl Console {
    pub fn new(db: PathBuf) -> Self {
        Self {
            db,
            out: Stdout::new(),
            signals: Signals::install(),
            has_failures: false,
        }
    }

    /// Returns a `tracker` command line to suggest, with `--db` added if the study is not the default one.
    pub fn suggest(&self, words: &str) -> String {
        if self.db == Path::new(DEFAULT_DB) && std::env::var_os("TRACKER_DB").is_none() {
            return format!("tracker {words}");
        }
        format!("tracker --db {} {words}", quote(&self.db.to_string_lossy()))
    }

    /// Runs `work`, which a signal asks to stop. If it does stop, the error's message is `interrupted`.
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

/// Adds `message` to an error that stands for an interruption, and leaves other errors as they are.
pub(crate) fn explain_interruption(error: anyhow::Error, message: &str) -> anyhow::Error {
    if is_interruption(&error) {
        return error.context(message.to_owned());
    }
    error
}
