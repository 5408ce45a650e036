//! Submitting a study to Slurm. Each submission has a folder `STUDY.slurm/N` with its shards, scripts, logs and
//! job ids.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use engine::model::Stop;
use engine::text::quote;
use serde::{Deserialize, Serialize};

use super::scripts::{self, Script, SlurmRequest};
use super::slurm::SlurmJob;
use super::split::{MAX_SHARDS, divide, shard_name, split};
use crate::host::{printable, write_file};
use crate::store::{Store, beside};

const FOLDERS_SUFFIX: &str = ".slurm";
const RECORD: &str = "jobs.json";

/// The first pause between calls of squeue. It grows by half each time, as Slurm's manual asks for few calls.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// The number of consecutive squeue failures that are tolerated, since a busy controller sometimes does not
/// answer.
const MAX_FAILED_POLLS: u32 = 10;

/// The shards and the two Slurm jobs of one `run --slurm`.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Submission {
    #[serde(skip)]
    pub folder: PathBuf,
    pub shards: usize,
    pub tasks: Option<SlurmJob>,
    pub merge: Option<SlurmJob>,
}

/// Returns the numbers of the study's submissions, oldest first.
fn numbers(db_path: &Path) -> Vec<u32> {
    let entries = beside(db_path, FOLDERS_SUFFIX)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let mut numbers: Vec<u32> = entries
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .collect();
    numbers.sort();
    numbers
}

fn folder_of(db_path: &Path, number: u32) -> PathBuf {
    beside(db_path, FOLDERS_SUFFIX).join(number.to_string())
}

fn next_folder(db_path: &Path) -> PathBuf {
    folder_of(
        db_path,
        numbers(db_path)
            .last()
            .map_or(1, |last| last.saturating_add(1)),
    )
}

impl Submission {
    /// Returns the study's submissions that still have unmerged shards.
    pub fn open(db_path: &Path) -> Result<Vec<Self>> {
        let mut open = Vec::new();
        for number in numbers(db_path) {
            let folder = folder_of(db_path, number);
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

            let submission = Self { folder, ..stored };
            if submission.shard_paths().any(|shard| shard.exists()) {
                open.push(submission);
            }
        }
        Ok(open)
    }

    pub fn shard_paths(&self) -> impl Iterator<Item = PathBuf> {
        (1..=self.shards.min(MAX_SHARDS as usize))
            .map(|number| self.folder.join(shard_name(number)))
    }

    fn jobs(&self) -> impl Iterator<Item = &SlurmJob> {
        self.tasks.iter().chain(&self.merge)
    }

    /// Returns the ids of the submission's jobs that are queued or running.
    pub fn live_jobs(&self) -> Result<Vec<String>> {
        let mut live = Vec::new();
        for job in self.jobs() {
            if job.is_live()? {
                live.push(job.id.to_string());
            }
        }
        Ok(live)
    }

    /// Waits until both jobs have ended. The caller must not hold the study's lock, which the merge job needs.
    pub fn wait(&self) -> Result<()> {
        let mut pause = FIRST_PAUSE;
        let mut failed_polls = 0;
        loop {
            std::thread::sleep(pause);
            pause = (pause + pause / 2).min(LONGEST_PAUSE);

            match self.live_jobs() {
                Ok(live) if live.is_empty() => return Ok(()),
                Ok(_) => failed_polls = 0,
                Err(_) if failed_polls < MAX_FAILED_POLLS => failed_polls += 1,
                Err(error) => return Err(error.context("the jobs go on, but cannot be waited for")),
            }
        }
    }

    fn save(&self) -> Result<()> {
        write_file(&self.folder.join(RECORD), serde_json::to_string(self)?)
    }

    fn send(&self, script: &Script) -> Result<SlurmJob> {
        let path = self.folder.join(script.name);
        write_file(&path, &script.text)?;
        SlurmJob::submit(script, &path)
    }

    fn send_both(&mut self, request: &SlurmRequest, db_path: &Path) -> Result<()> {
        for folder in &request.sbatch.log_folders {
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot create {} for the logs", folder.display()))?;
        }

        let tasks = self.send(&scripts::tasks(request, &self.folder, self.shards)?)?;
        self.tasks = Some(tasks.clone());
        self.save()?;

        let mut merge = scripts::merge(request, &self.folder, db_path, &tasks.id.to_string())?;
        // If there are several clusters, the merge job must go to the one that runs the tasks.
        merge.arguments.extend(tasks.cluster_argument());
        self.merge = Some(self.send(&merge)?);
        self.save()
    }

    /// Cancels the jobs and deletes the folder of a submission that failed with `error`. Returns the error to
    /// report.
    fn withdraw(&self, error: anyhow::Error) -> anyhow::Error {
        for job in self.jobs() {
            if let Err(cause) = job.cancel() {
                return anyhow!("{error:#}. Job {} is still queued, since {cause:#}", job.id);
            }
        }

        let _ = fs::remove_dir_all(&self.folder);
        if let Some(all_submissions) = self.folder.parent() {
            let _ = fs::remove_dir(all_submissions);
        }
        error
    }
}

/// Splits the pending work and submits it to Slurm, undoing everything on failure. Returns `None` if nothing is
/// pending.
pub(crate) fn submit(
    store: &mut Store,
    request: &SlurmRequest,
    stop: &Stop,
) -> Result<Option<Submission>> {
    let mut submission = Submission {
        folder: next_folder(store.path()),
        ..Submission::default()
    };

    submission.shards = split(store, &request.division, &submission.folder, stop)
        .map_err(|error| submission.withdraw(error))?
        .len();
    if submission.shards == 0 {
        return Ok(None);
    }

    submission
        .send_both(request, store.path())
        .map_err(|error| submission.withdraw(error))?;
    Ok(Some(submission))
}

/// Returns the scripts and sbatch commands that [`submit`] would use, or `None` if nothing is pending.
pub(crate) fn preview(store: &mut Store, request: &SlurmRequest) -> Result<Option<String>> {
    let shards = divide(store, &request.division)?.len();
    if shards == 0 {
        return Ok(None);
    }

    let folder = next_folder(store.path());
    let show = |script: Script| {
        let path = folder.join(script.name).to_string_lossy().into_owned();
        let words = script.arguments.iter().chain([&path]);
        let words: Vec<String> = words.map(|word| printable(&quote(word))).collect();
        format!(
            "{}# submitted with: sbatch {}\n",
            script.text,
            words.join(" ")
        )
    };

    let tasks = scripts::tasks(request, &folder, shards)?;
    let merge = scripts::merge(request, &folder, store.path(), "TASKS_JOB")?;
    Ok(Some(format!("{}\n{}", show(tasks), show(merge))))
}
