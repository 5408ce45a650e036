//! The three Slurm commands that tracker uses.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub id: u64,
    cluster: Option<String>,
}

/// The command's stdout, or an error in Slurm's own words.
fn call(program: &str, configure: impl FnOnce(&mut Command) -> &mut Command) -> Result<String> {
    let output = configure(Command::new(program).stdin(Stdio::null())).output();
    let output = output.map_err(|cause| {
        anyhow!("cannot run `{program}`: {cause}. Use a host that has Slurm's commands on its PATH")
    })?;
    ensure!(
        output.status.success(),
        "`{program}` failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Runs `sbatch` with these arguments, which include `--parsable`, in the user's folder.
pub(super) fn submit(arguments: &[String], script: &Path) -> Result<Job> {
    let output = call("sbatch", |command| command.args(arguments).arg(script))?;
    let line = output.lines().last().unwrap_or_default().trim();
    let (id, cluster) = line
        .split_once(';')
        .map_or((line, None), |(id, cluster)| (id, Some(cluster.to_owned())));
    Ok(Job {
        id: id
            .parse()
            .ok()
            .with_context(|| format!("`sbatch` gave no job id, but {line:?}"))?,
        cluster,
    })
}

impl Job {
    fn cluster_argument(&self) -> Option<String> {
        self.cluster
            .as_ref()
            .map(|cluster| format!("--clusters={cluster}"))
    }

    /// Whether the job, or any task of it, is still queued or running.
    pub(super) fn is_live(&self) -> Result<bool> {
        let arguments = ["--noheader", "--format=%F", "--jobs", &self.id.to_string()];
        // SQUEUE_STATES and the like would change which jobs are listed.
        let filters = [
            "SQUEUE_STATES",
            "SQUEUE_PARTITION",
            "SQUEUE_NAMES",
            "SQUEUE_USERS",
            "SQUEUE_ACCOUNT",
            "SQUEUE_QOS",
        ];
        let listed = call("squeue", |command| {
            filters
                .iter()
                .fold(command, |command, name| command.env_remove(name))
                .args(arguments)
                .args(self.cluster_argument())
        });
        match listed {
            Ok(listed) => Ok(listed
                .lines()
                .any(|line| line.trim().starts_with(|c: char| c.is_ascii_digit()))),
            // Slurm forgets a job some minutes after it has ended.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(false),
            Err(error) => Err(error),
        }
    }

    pub(super) fn cancel(&self) -> Result<()> {
        call("scancel", |command| {
            command
                .args(self.cluster_argument())
                .arg(self.id.to_string())
        })
        .map(drop)
    }
}
