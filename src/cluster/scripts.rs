//! The two batch scripts of a submission, and the arguments that `sbatch` gets for them.
//!
//! No path stands in an `#SBATCH` line, where Slurm's quoting rules are not the shell's.

use std::path::Path;

use anyhow::{Context, Result};

use super::Request;
use crate::host::quote;

pub(super) struct Script {
    pub name: &'static str,
    pub text: String,
    pub arguments: Vec<String>,
}

fn text_of(path: &Path) -> Result<&str> {
    path.to_str()
        .with_context(|| format!("the path {} is not UTF-8; rename it", path.display()))
}

fn program() -> Result<String> {
    Ok(quote(text_of(
        &std::env::current_exe().context("cannot find the tracker program")?,
    )?)
    .into_owned())
}

/// Later arguments win, so the user's override the defaults and not what the scripts rely on.
fn arguments(
    defaults: [&str; 2],
    request: &Request,
    folder: &Path,
    fixed: &[String],
) -> Result<Vec<String>> {
    let always = [
        "--parsable".into(),
        "--nodes=1".into(),
        "--ntasks=1".into(),
        format!("--chdir={}", text_of(folder)?),
    ];
    Ok([
        &defaults.map(String::from)[..],
        &request.sbatch_arguments,
        &always,
        fixed,
    ]
    .concat())
}

/// `exec` lets Slurm's SIGTERM reach tracker, which then stores what has finished.
pub(super) fn tasks(request: &Request, folder: &Path, shards: usize) -> Result<Script> {
    let solver_dir = request
        .solver_dir
        .as_ref()
        .map(std::path::absolute)
        .transpose()?;
    let solver_dir = solver_dir
        .as_deref()
        .map(text_of)
        .transpose()?
        .map(|it| format!(" --solver-dir {}", quote(it)));
    let threads = request.threads.map_or(
        "\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"".into(),
        |it| it.to_string(),
    );
    let text = format!(
        "#!/bin/sh\nshard={}/$(printf 'shard-%04d.db' \"$SLURM_ARRAY_TASK_ID\")\nexec {} --db \"$shard\" run --resume --threads {threads}{}\n",
        quote(text_of(folder)?),
        program()?,
        solver_dir.unwrap_or_default()
    );
    let arguments = arguments(
        ["--job-name=tracker", "--output=task-%a.log"],
        request,
        folder,
        &[format!("--array=1-{shards}")],
    )?;
    Ok(Script {
        name: "tasks.sh",
        text,
        arguments,
    })
}

/// It runs after the tasks however they ended, since a partial shard is worth merging too.
pub(super) fn merge(
    request: &Request,
    folder: &Path,
    study: &Path,
    tasks_job: &str,
) -> Result<Script> {
    let (study, shards) = (quote(text_of(study)?), quote(text_of(folder)?));
    let text = format!(
        "#!/bin/sh\nexec {} --db {study} merge --wait --remove {shards}/shard-*.db\n",
        program()?
    );
    let fixed = [
        "--cpus-per-task=1".into(),
        format!("--dependency=afterany:{tasks_job}"),
    ];
    let arguments = arguments(
        ["--job-name=tracker-merge", "--output=merge.log"],
        request,
        folder,
        &fixed,
    )?;
    Ok(Script {
        name: "merge.sh",
        text,
        arguments,
    })
}
