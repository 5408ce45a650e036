//! Waiting for other programs to release the file, without blocking its readers meanwhile.
//!
//! While SQLite's own busy handler waits for an exclusive lock, it holds the PENDING lock, which keeps
//! every new reader out. So a statement that needs the file to itself is given no time to wait, and is
//! tried again and again. Between the attempts no lock is held.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::connection::{BUSY_TIMEOUT, Connection};
use super::explain::DatabaseError;
use crate::host::say;

/// The pause between attempts. It is short enough to fit between the queries of a program that polls
/// the study.
const RETRY_PAUSE: Duration = Duration::from_millis(3);
/// How long tracker waits for another program before it says so.
const SILENT_WAIT: Duration = Duration::from_secs(1);

impl Connection {
    /// Runs `work` with another limit on SQLite's own wait for locks.
    pub fn with_busy_timeout<T>(
        &mut self,
        timeout: Duration,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let pragma = |wait: Duration| format!("PRAGMA busy_timeout = {}", wait.as_millis());
        self.script(&pragma(timeout))?;
        let outcome = work(self);
        self.script(&pragma(BUSY_TIMEOUT))?;
        outcome
    }

    /// Runs a statement that needs the file to itself. Returns false if another program held the file
    /// for all of `timeout`.
    pub fn try_to_run(&mut self, statement: &str, timeout: Duration) -> Result<bool> {
        let began = Instant::now();
        self.with_busy_timeout(Duration::ZERO, |sql| {
            loop {
                match sql.script(statement) {
                    Ok(()) => return Ok(true),
                    Err(error) if !is_busy(&error) => return Err(error),
                    Err(_) if began.elapsed() >= timeout => return Ok(false),
                    Err(_) => sleep(RETRY_PAUSE),
                }
            }
        })
    }

    /// Runs a statement that needs the file to itself, and tells the user if it has to wait.
    pub fn wait_to_run(&mut self, statement: &str) -> Result<()> {
        if self.try_to_run(statement, SILENT_WAIT)? {
            return Ok(());
        }

        let name = self.path.display().to_string();
        say(format!("Waiting for another program to release {name}."));
        if !self.try_to_run(statement, BUSY_TIMEOUT)? {
            bail!(
                "{name} is locked by another program's query or transaction; end that, and repeat \
                 the command"
            );
        }
        Ok(())
    }
}

fn is_busy(error: &anyhow::Error) -> bool {
    DatabaseError::behind(error).is_some_and(|error| error.code == libsqlite3_sys::SQLITE_BUSY)
}
