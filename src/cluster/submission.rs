//! One round on Slurm: a folder `STUDY.slurm/N` with shards, scripts, logs and the job ids.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

use super::scripts::{self, Script};
use super::slurm::{self, Job};
use super::split::{divide, shard_name, split};
use crate::host::quote;
use crate::problem::Stop;
use crate::store::{Failures, Store, beside};

const RECORD: &str = "jobs.json";

pub(crate) struct Request {
    pub shards: usize,
    pub failures: Failures,
    pub threads: Option<usize>,
    pub solver_dir: Option<PathBuf>,
    pub sbatch_arguments: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Submission {
    #[serde(skip)]
    pub folder: PathBuf,
    pub shards: usize,
    pub tasks: Option<Job>,
    pub merge: Option<Job>,
}

/// The study's submission folders by number, oldest first.
fn folders(study: &Path) -> Vec<(u32, PathBuf)> {
    let entries = beside(study, ".slurm")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let mut found: Vec<_> = entries
        .filter_map(|entry| Some((entry.file_name().to_str()?.parse().ok()?, entry.path())))
        .collect();
    found.sort();
    found
}

fn next_folder(study: &Path) -> PathBuf {
    beside(study, ".slurm").join(
        folders(study)
            .last()
            .map_or(1, |last| last.0.saturating_add(1))
            .to_string(),
    )
}

impl Submission {
    /// The submissions that still have shards, which are deleted once merged.
    pub fn open(study: &Path) -> Result<Vec<Self>> {
        let mut open = Vec::new();
        for (_, folder) in folders(study) {
            let record = folder.join(RECORD);
            let Ok(bytes) = fs::read(&record) else {
                continue;
            };
            let stored = serde_json::from_slice(&bytes).with_context(|| {
                format!(
                    "{} is damaged; merge its shards and delete it",
                    record.display()
                )
            })?;
            open.extend(
                Some(Self { folder, ..stored })
                    .filter(|it| it.shard_paths().any(|shard| shard.exists())),
            );
        }
        Ok(open)
    }

    pub fn shard_paths(&self) -> impl Iterator<Item = PathBuf> {
        (1..=self.shards.min(super::MAX_SHARDS as usize))
            .map(|number| self.folder.join(shard_name(number)))
    }

    pub fn live_jobs(&self) -> Result<Vec<String>> {
        let mut live = Vec::new();
        for job in self.tasks.iter().chain(&self.merge) {
            live.extend(job.is_live()?.then(|| job.id.to_string()));
        }
        Ok(live)
    }

    fn save(&self) -> Result<()> {
        let draft = self.folder.join("jobs.draft");
        let saved = fs::write(&draft, serde_json::to_string(self)?)
            .and_then(|()| fs::rename(&draft, self.folder.join(RECORD)));
        saved.with_context(|| format!("cannot write in {}", self.folder.display()))
    }

    fn send(&self, script: &Script) -> Result<Job> {
        let path = self.folder.join(script.name);
        fs::write(&path, &script.text)
            .with_context(|| format!("cannot write {}", path.display()))?;
        slurm::submit(&script.arguments, &path)
    }

    fn send_both(&mut self, request: &Request, study: &Path) -> Result<()> {
        let tasks = self.send(&scripts::tasks(request, &self.folder, self.shards)?)?;
        let merge = scripts::merge(request, &self.folder, study, &tasks.id.to_string());
        self.tasks = Some(tasks);
        self.save()?;
        self.merge = Some(self.send(&merge?)?);
        self.save()
    }
}

/// Splits and submits, or leaves no trace. `None` if nothing is pending.
pub(crate) fn submit(
    store: &mut Store,
    request: &Request,
    stop: &Stop,
) -> Result<Option<Submission>> {
    let mut submission = Submission {
        folder: next_folder(store.path()),
        ..Submission::default()
    };
    let outcome = split(
        store,
        request.shards,
        &submission.folder,
        request.failures,
        stop,
    )
    .and_then(|shards| {
        submission.shards = shards.len();
        if shards.is_empty() {
            Ok(())
        } else {
            submission.send_both(request, store.path())
        }
    });
    let Err(error) = outcome else {
        return Ok(Some(submission).filter(|it| it.shards > 0));
    };
    for job in submission.tasks.iter().chain(&submission.merge) {
        job.cancel().map_err(|cause| {
            anyhow!("{error:#}. Job {} is still queued, since {cause:#}", job.id)
        })?;
    }
    let _ = (
        fs::remove_dir_all(&submission.folder),
        fs::remove_dir(beside(store.path(), ".slurm")),
    );
    Err(error)
}

/// The scripts and commands that [`submit`] would use. `None` if nothing is pending.
pub(crate) fn preview(store: &mut Store, request: &Request) -> Result<Option<String>> {
    let folder = next_folder(store.path());
    let shards = divide(store, request.shards, request.failures)?.len();
    let show = |script: Script| {
        let path = folder.join(script.name).to_string_lossy().into_owned();
        let words: Vec<_> = script
            .arguments
            .iter()
            .chain([&path])
            .map(|word| crate::host::printable(&quote(word)))
            .collect();
        format!(
            "{}# submitted with: sbatch {}\n",
            script.text,
            words.join(" ")
        )
    };
    let both = [
        scripts::tasks(request, &folder, shards)?,
        scripts::merge(request, &folder, store.path(), "TASKS_JOB")?,
    ];
    Ok((shards > 0).then(|| both.map(show).join("\n")))
}
