//! Splitting a study's pending work into shards, by instance.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use engine::model::Stop;

use super::progress::ShardProgress;
use crate::definition::{InstanceId, Part, StudyDefinition};
use crate::store::{self, Failures, Pending, Store};

/// The greatest number of shards. Slurm's default MaxArraySize is 1001.
pub(crate) const MAX_SHARDS: u32 = 1000;

pub(super) fn shard_name(number: usize) -> String {
    format!("shard-{number:04}.db")
}

/// The part of a study's work to split, and the greatest number of shards to split it into.
pub(crate) struct Division {
    pub shards: usize,
    pub part: Part,
    pub failures: Failures,
}

/// The instances assigned to one shard, with the estimated time of their pending work.
#[derive(Clone, Default)]
pub(super) struct ShardAssignment {
    instances: Vec<InstanceId>,
    seconds: f64,
}

/// Assigns the instances with pending work to non-empty shards, by the longest-processing-time rule: the
/// costliest instance first, each to the shard with the least work so far.
pub(super) fn divide(store: &mut Store, division: &Division) -> Result<Vec<ShardAssignment>> {
    let study = division.part.narrow(store.definition()?).without_kept();
    let mut pending = store.pending(&study, &division.part, division.failures)?;
    let seconds = |pending: &Pending| study.estimated_seconds(pending.work, pending.size);
    pending.sort_by(|a, b| seconds(b).total_cmp(&seconds(a)));

    let mut shares = vec![ShardAssignment::default(); division.shards.min(pending.len())];
    for instance in &pending {
        let lightest = shares
            .iter_mut()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        if let Some(lightest) = lightest {
            lightest.seconds += seconds(instance);
            lightest.instances.push(instance.instance_id);
        }
    }
    Ok(shares)
}

/// Writes the shards to `folder` and returns their paths, which are none if nothing is pending. After a failure
/// no shard is left.
pub(crate) fn split(
    store: &mut Store,
    division: &Division,
    folder: &Path,
    stop: &Stop,
) -> Result<Vec<PathBuf>> {
    let shares = divide(store, division)?;
    if shares.is_empty() {
        return Ok(Vec::new());
    }
    let is_new_folder = !folder.exists();
    prepare_folder(folder)?;

    let study = division.part.narrow(store.definition()?).without_kept();
    let mut written = Vec::new();
    let outcome = shares.iter().zip(1..).try_for_each(|(share, number)| {
        stop.check()?;
        let path = folder.join(shard_name(number));
        let study = StudyDefinition {
            shard: Some(format!("{number} of {}", shares.len())),
            ..study.clone()
        };
        store.write_shard(
            &store::resolve(&path)?,
            &study,
            &share.instances,
            division.failures,
        )?;
        written.push(path);
        Ok(())
    });

    if outcome.is_err() {
        for path in &written {
            let _ = fs::remove_file(path);
        }
        if is_new_folder {
            let _ = fs::remove_dir(folder);
        }
    }
    outcome.map(|()| written)
}

fn prepare_folder(folder: &Path) -> Result<()> {
    let shown = folder.display();
    fs::create_dir_all(folder).with_context(|| format!("cannot create the folder {shown}"))?;

    for entry in folder.read_dir()?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        ensure!(
            !(name.starts_with("shard-") && name.ends_with(".db")),
            "{shown} already holds {name}, which may have results; merge and delete its shards, \
             or choose another folder"
        );
    }
    Ok(())
}

/// Deletes a merged shard, with its progress file and journal files.
pub(crate) fn remove_shard(path: &Path) -> Result<()> {
    fs::remove_file(path)
        .with_context(|| format!("{} is merged, but cannot be deleted", path.display()))?;

    for suffix in [ShardProgress::SUFFIX, "-wal", "-shm"] {
        let _ = fs::remove_file(store::beside(path, suffix));
    }
    Ok(())
}
