//! Calling Slurm's `sbatch`, `squeue` and `scancel`.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::scripts::{MERGE_SCRIPT, Script, TASKS_SCRIPT};

/// A submitted job. Slurm reuses ids, so the user, the name and the script tell it from a later job.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SlurmJob {
    pub id: u64,
    cluster: Option<String>,
    user: u32,
    name: String,
    script: String,
}

/// Returns a command for `program` that inherits only the environment variables accepted by `passes_variable`.
fn command(program: &str, passes_variable: impl Fn(&str) -> bool) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if !passes_variable(&name.to_string_lossy()) {
            command.env_remove(name);
        }
    }
    command
}

/// Runs a Slurm command and returns its stdout. If it fails, the error holds its stderr.
fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|cause| {
        anyhow!("cannot run `{program}`: {cause}. Use a host that has Slurm's commands on its PATH")
    })?;

    let stderr = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "`{program}` failed: {}",
        stderr.trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

impl SlurmJob {
    /// Submits the script saved at `path`, by running `sbatch` in the current folder.
    pub(super) fn submit(script: &Script, path: &Path) -> Result<Self> {
        let mut sbatch = command("sbatch", script.passes_variable);
        let output = output_of(sbatch.args(&script.arguments).arg(path))?;

        let mut arguments = script.arguments.iter().rev();
        let name = arguments.find_map(|word| word.strip_prefix("--job-name="));

        // With --parsable it prints "ID" or "ID;CLUSTER".
        let line = output.lines().last().unwrap_or_default().trim();
        let mut fields = line.split(';');
        let id = fields.next().and_then(|id| id.parse().ok());
        Ok(Self {
            id: id.with_context(|| format!("`sbatch` gave no job id, but {line:?}"))?,
            cluster: fields.next().map(String::from),
            user: rustix::process::getuid().as_raw(),
            name: name.unwrap_or_default().into(),
            script: path.to_string_lossy().into(),
        })
    }

    pub(super) fn cluster_argument(&self) -> Option<String> {
        self.cluster
            .as_ref()
            .map(|cluster| format!("--clusters={cluster}"))
    }

    /// Returns whether a line from squeue, "ID|USER|NAME|SCRIPT", describes this job.
    fn is_listed_as(&self, line: &str) -> bool {
        let line = line.trim();
        if !line.starts_with(|c: char| c.is_ascii_digit()) {
            return false;
        }
        // A listing that says no more than the id cannot rule the job out.
        let [_, user, rest] = line.splitn(3, '|').collect::<Vec<_>>()[..] else {
            return true;
        };
        // A site's wrapper may submit a copy of the script, and then only the name identifies the job.
        let is_copy = !rest.ends_with(TASKS_SCRIPT) && !rest.ends_with(MERGE_SCRIPT);
        let has_own_name = rest.starts_with(&format!("{}|", self.name));
        let has_own_script = rest.ends_with(&format!("|{}", self.script));
        user == self.user.to_string() && (has_own_script || (is_copy && has_own_name))
    }

    /// Returns whether the job, or any task of it, is still queued or running.
    pub(super) fn is_live(&self) -> Result<bool> {
        // SQUEUE_STATES and the like would change which jobs are listed.
        let mut squeue = command("squeue", |name| !name.starts_with("SQUEUE_"));
        squeue
            .args([
                "--noheader",
                "--format=%F|%U|%j|%o",
                "--jobs",
                &self.id.to_string(),
            ])
            .args(self.cluster_argument());

        match output_of(&mut squeue) {
            Ok(listed) => Ok(listed.lines().any(|line| self.is_listed_as(line))),
            // Slurm forgets a job some minutes after it has ended.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(false),
            Err(error) => Err(error),
        }
    }

    pub(super) fn cancel(&self) -> Result<()> {
        // SCANCEL_STATE and similar variables could exclude the job.
        let mut scancel = command("scancel", |name| !name.starts_with("SCANCEL_"));
        output_of(
            scancel
                .args(self.cluster_argument())
                .arg(self.id.to_string()),
        )
        .map(drop)
    }
}
