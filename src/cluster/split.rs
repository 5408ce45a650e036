//! Dividing the pending work by instance.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::problem::Stop;
use crate::store::{self, Pending, Plan, Store};

/// Slurm's default MaxArraySize is 1001.
pub(crate) const MAX_SHARDS: u32 = 1000;

pub(super) fn shard_name(number: usize) -> String {
    format!("shard-{number:04}.db")
}

/// The instance ids of each shard: the costliest instance first, each to the lightest shard. None is empty.
pub(super) fn divide(plan: &Plan, pending: &[Pending], shards: usize) -> Vec<Vec<i64>> {
    let mut costs: Vec<(f64, i64)> = pending
        .iter()
        .map(|it| (it.estimated_seconds(plan), it.instance_id))
        .collect();
    costs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut parts = vec![(0.0f64, Vec::new()); shards.min(costs.len())];
    for (cost, id) in costs {
        if let Some((load, ids)) = parts.iter_mut().min_by(|a, b| a.0.total_cmp(&b.0)) {
            *load += cost;
            ids.push(id);
        }
    }
    parts.into_iter().map(|(_, ids)| ids).collect()
}

/// Writes all the shards or none, and returns their paths. With nothing pending there are none.
pub(crate) fn split(
    store: &mut Store,
    shards: usize,
    folder: &Path,
    retry_failed: bool,
    stop: &Stop,
) -> Result<Vec<PathBuf>> {
    let plan = store.plan()?;
    let parts = divide(&plan, &store.pending(&plan, retry_failed)?, shards);
    if parts.is_empty() {
        return Ok(Vec::new());
    }
    let is_new = !folder.exists();
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot create the folder {}", folder.display()))?;
    let mut names = folder
        .read_dir()?
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned());
    if let Some(name) = names.find(|name| name.starts_with("shard-") && name.ends_with(".db")) {
        anyhow::bail!(
            "{} already holds {name}, which may have results; merge and delete its shards, or choose another folder",
            folder.display()
        );
    }
    let mut written = Vec::new();
    let outcome = parts.iter().zip(1..).try_for_each(|(ids, number)| {
        stop.check()?;
        let path = folder.join(shard_name(number));
        ensure!(
            !path.exists(),
            "{} exists; choose another folder",
            path.display()
        );
        store.write_shard(
            &store::resolve(&path)?,
            &format!("{number} of {}", parts.len()),
            ids,
            retry_failed,
        )?;
        written.push(path);
        Ok(())
    });
    if outcome.is_err() {
        written.iter().for_each(|path| drop(fs::remove_file(path)));
        let _ = is_new.then(|| fs::remove_dir(folder));
    }
    outcome.map(|()| written)
}

/// Deletes a merged shard, with the files beside it.
pub(crate) fn remove_shard(path: &Path) -> Result<()> {
    fs::remove_file(path)
        .with_context(|| format!("{} is merged, but cannot be deleted", path.display()))?;
    for suffix in [super::ShardProgress::SUFFIX, "-wal", "-shm"] {
        let _ = fs::remove_file(store::beside(path, suffix));
    }
    Ok(())
}
