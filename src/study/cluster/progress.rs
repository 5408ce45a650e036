//! A shard's progress, in a small file beside it, so that `status` need not open a database that another host is
//! writing.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::host::write_file;
use crate::store::beside;

/// The counts of results in the latest `tracker run` on a shard.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ShardProgress {
    pub done: i64,
    pub failed: i64,
    pub total: i64,
}

impl ShardProgress {
    pub(super) const SUFFIX: &str = ".progress";

    /// Writes the progress file beside `shard`. Errors are ignored, since they must not end a run.
    pub fn write(&self, shard: &Path) {
        let text = serde_json::to_string(self).unwrap_or_default();
        let _ = write_file(&beside(shard, Self::SUFFIX), text);
    }

    pub fn read(shard: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(beside(shard, Self::SUFFIX)).ok()?).ok()
    }
}
