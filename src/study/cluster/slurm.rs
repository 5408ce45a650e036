//! Calling Slurm's `sbatch`, `squeue` and `scancel`.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::scripts::{MERGE_SCRIPT, Script, TASKS_SCRIPT};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SlurmJob {
    pub id: u64,
    cluster: Option<String>,
    /// Slurm reuses ids, and these tell the job from a later one. Release 2 did not record them.
    user: Option<u32>,
    name: Option<String>,
    script: Option<String>,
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
            user: Some(rustix::process::getuid().as_raw()),
            name: name.map(String::from),
            script: Some(path.to_string_lossy().into_owned()),
        })
    }

    pub(super) fn cluster_argument(&self) -> Option<String> {
        self.cluster
            .as_ref()
            .map(|cluster| format!("--clusters={cluster}"))
    }

    /// Whether a line from squeue, "ID|USER|NAME|SCRIPT", is this job. `folder` is its submission's.
    fn is_listed_as(&self, line: &str, folder: &Path) -> bool {
        let mut fields = line.trim().splitn(3, '|');
        if !fields
            .next()
            .is_some_and(|id| id.starts_with(|c: char| c.is_ascii_digit()))
        {
            return false;
        }
        // A listing that says no more than the id cannot rule the job out.
        let Some((user, rest)) = fields.next().zip(fields.next()) else {
            return true;
        };

        let runs = |script: &str| rest.ends_with(script);
        let scripts = [TASKS_SCRIPT, MERGE_SCRIPT];
        let runs_own_script = match &self.script {
            Some(script) => runs(script),
            None => scripts
                .iter()
                .any(|it| runs(&folder.join(it).to_string_lossy())),
        };
        // A site's wrapper may submit a copy of the script, and then only the name is left.
        let has_own_name = self
            .name
            .as_ref()
            .is_some_and(|it| rest.starts_with(&format!("{it}|")));
        let is_own_copy = has_own_name && !scripts.into_iter().any(runs);

        self.user.is_none_or(|own| own.to_string() == user) && (runs_own_script || is_own_copy)
    }

    /// Returns whether the job, or any task of it, is still queued or running.
    pub(super) fn is_live(&self, folder: &Path) -> Result<bool> {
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

        let is_job = |line: &str| self.is_listed_as(line, folder);
        match output_of(&mut squeue) {
            Ok(listed) => Ok(listed.lines().any(is_job)),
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
