//! The two batch scripts of a submission, and the arguments that `sbatch` gets for them.
//!
//! No path stands in an `#SBATCH` line, where Slurm's quoting rules are not the shell's.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use engine::text::quote;

use super::options::{OWN_VARIABLES, SbatchOptions, VARIABLES_FOR_BOTH_JOBS, as_pattern};
use super::split::Division;

/// The sbatch arguments that every job needs. They are passed after the user's, so that they take precedence.
const ALWAYS: [&str; 3] = ["--parsable", "--nodes=1", "--ntasks=1"];
const CPUS_ASKED_FOR: &str = r#""${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#;
/// A shell expression for the CPUs allocated to a task. With `--exclusive`, or on a partition of whole nodes,
/// that is more than were requested.
const CPUS_GIVEN: &str = r#""${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}""#;

pub(super) const TASKS_SCRIPT: &str = "tasks.sh";
pub(super) const MERGE_SCRIPT: &str = "merge.sh";

/// The options of `run --slurm`.
pub(crate) struct SlurmRequest {
    pub division: Division,
    /// The minimum CPU count of a task, which is the largest thread count of any solver.
    pub least_cpus: usize,
    pub threads: Option<usize>,
    pub solver_dir: Option<PathBuf>,
    pub sbatch: SbatchOptions,
}

pub(super) struct Script {
    pub name: &'static str,
    pub text: String,
    pub arguments: Vec<String>,
    /// Returns whether the environment variable of this name is passed to sbatch.
    pub passes_variable: fn(&str) -> bool,
}

fn shell_word(path: &Path) -> Result<String> {
    let text = path.to_str();
    let text =
        text.with_context(|| format!("the path {} is not UTF-8; rename it", path.display()))?;
    Ok(quote(text).into())
}

fn program() -> Result<String> {
    shell_word(&std::env::current_exe().context("cannot find the tracker program")?)
}

/// The log file of a job, unless the user names another.
struct DefaultLog {
    argument: String,
    /// A script line that opens the log, if Slurm cannot name the log's folder itself. Otherwise it is empty.
    redirection: String,
}

impl DefaultLog {
    /// Creates the log in `folder`. Its name is given twice: as a Slurm `pattern`, and as a shell expression.
    fn new(folder: &Path, pattern: &str, shell_name: &str) -> Result<Self> {
        Ok(match as_pattern(folder) {
            Some(folder) => Self {
                argument: format!("--output={folder}/{pattern}"),
                redirection: String::new(),
            },
            None => Self {
                argument: "--output=/dev/null".into(),
                redirection: format!("exec >{}/{shell_name} 2>&1\n", shell_word(folder)?),
            },
        })
    }
}

/// Returns the script of the job array, in which each task runs one shard. It uses `exec` so that Slurm's SIGTERM
/// reaches tracker, which then stores the finished results.
pub(super) fn tasks(request: &SlurmRequest, folder: &Path, shards: usize) -> Result<Script> {
    let log = DefaultLog::new(folder, "task-%a.log", "task-$SLURM_ARRAY_TASK_ID.log")?;
    let threads = match request.threads {
        Some(threads) => threads.to_string(),
        None if request.sbatch.has_cpu_count => CPUS_ASKED_FOR.into(),
        None => CPUS_GIVEN.into(),
    };
    let solver_dir = match &request.solver_dir {
        Some(folder) => format!(
            " --solver-dir {}",
            shell_word(&std::path::absolute(folder)?)?
        ),
        None => String::new(),
    };
    let text = format!(
        "#!/bin/sh\n{}\
         shard={}/$(printf 'shard-%04d.db' \"$SLURM_ARRAY_TASK_ID\")\n\
         exec {} --db \"$shard\" run --resume --threads {threads}{solver_dir}\n",
        log.redirection,
        shell_word(folder)?,
        program()?
    );

    let mut arguments = vec!["--job-name=tracker".into(), log.argument];
    if request.least_cpus > 1 && !request.sbatch.has_cpu_count {
        arguments.push(format!("--cpus-per-task={}", request.least_cpus));
    }
    arguments.extend_from_slice(&request.sbatch.for_tasks);
    arguments.extend(ALWAYS.map(String::from));
    arguments.push(match request.sbatch.throttle {
        Some(throttle) => format!("--array=1-{shards}%{throttle}"),
        None => format!("--array=1-{shards}"),
    });

    Ok(Script {
        name: TASKS_SCRIPT,
        text,
        arguments,
        passes_variable: |name| OWN_VARIABLES.iter().all(|(own, _)| *own != name),
    })
}

/// Returns the script of the job that merges the shards. It runs after the tasks however they ended, since a
/// partial shard is worth merging too.
pub(super) fn merge(
    request: &SlurmRequest,
    folder: &Path,
    db_path: &Path,
    tasks_job: &str,
) -> Result<Script> {
    let log = DefaultLog::new(folder, "merge.log", "merge.log")?;
    let text = format!(
        "#!/bin/sh\n{}exec {} --db {} merge --wait --remove {}/shard-*.db\n",
        log.redirection,
        program()?,
        shell_word(db_path)?,
        shell_word(folder)?
    );

    let mut arguments = vec!["--job-name=tracker-merge".into(), log.argument];
    arguments.extend_from_slice(&request.sbatch.for_merge);
    arguments.extend(ALWAYS.map(String::from));
    arguments.push("--cpus-per-task=1".into());
    arguments.push(format!("--dependency=afterany:{tasks_job}"));

    Ok(Script {
        name: MERGE_SCRIPT,
        text,
        arguments,
        passes_variable: |name| {
            !name.starts_with("SBATCH_") || VARIABLES_FOR_BOTH_JOBS.contains(&name)
        },
    })
}
