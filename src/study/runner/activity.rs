//! What a runner is doing now. It says so in its lock file, where `status` reads it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::definition::RunId;
use crate::store::announcement_of;

/// What `status` shows as running is at most this old.
pub(crate) const ANNOUNCE_EVERY: Duration = Duration::from_millis(200);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ActiveRun {
    pub solver: String,
    pub instance: String,
    pub repeat: i64,
    pub since: SystemTime,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RunnerActivity {
    pub threads: usize,
    pub runs: Vec<ActiveRun>,
}

impl RunnerActivity {
    /// `None` unless a runner holds the study's lock. What follows the JSON is left from a longer one.
    pub fn of(db_path: &Path) -> Option<Self> {
        let text = announcement_of(db_path)?;
        serde_json::Deserializer::from_str(&text)
            .into_iter()
            .next()?
            .ok()
    }
}

/// The runs that the workers have begun and not ended.
#[derive(Default)]
pub(crate) struct ActiveRuns(Mutex<BTreeMap<RunId, ActiveRun>>);

impl ActiveRuns {
    fn runs(&self) -> MutexGuard<'_, BTreeMap<RunId, ActiveRun>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn during<T>(&self, id: RunId, run: ActiveRun, work: impl FnOnce() -> T) -> T {
        self.runs().insert(id, run);
        let outcome = work();
        self.runs().remove(&id);
        outcome
    }

    pub fn announcement(&self, threads: usize) -> String {
        let runs = self.runs().values().cloned().collect();
        serde_json::to_string(&RunnerActivity { threads, runs }).unwrap_or_default()
    }
}
