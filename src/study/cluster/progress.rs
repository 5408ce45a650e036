//! A small file beside a shard, so that `status` need not open a database that another host is writing.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::host::write_file;
use crate::store::beside;

/// Counts of results in the shard's latest `run`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ShardProgress {
    pub done: i64,
    pub failed: i64,
    pub total: i64,
}

impl ShardProgress {
    pub(super) const SUFFIX: &str = ".progress";

    /// Progress is a courtesy, and failing to record it must not end a run.
    pub fn write(&self, shard: &Path) {
        let text = serde_json::to_string(self).unwrap_or_default();
        let _ = write_file(&beside(shard, Self::SUFFIX), text);
    }

    pub fn read(shard: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(beside(shard, Self::SUFFIX)).ok()?).ok()
    }
}
