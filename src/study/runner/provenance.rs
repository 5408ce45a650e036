//! Where and how this invocation runs.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::host;
use crate::plan::{Folder, Plan};
use crate::store::{GitState, Provenance};

pub(crate) fn current(plan: &Plan, study: &Path, threads: usize) -> Provenance {
    let folder = plan.directory.as_ref().and_then(Folder::existing);
    Provenance {
        command_line: host::command_line(),
        host: host::name(),
        cpu: cpu(),
        threads,
        git: folder.or(study.parent()).and_then(git_state),
    }
}

fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = info.lines().find(|line| line.starts_with("model name"));
    match line.and_then(|line| line.split_once(':')) {
        Some((_, model)) => model.trim().into(),
        None => std::env::consts::ARCH.into(),
    }
}

/// Untracked files, such as the study itself, do not make a folder dirty.
pub(crate) fn git_state(folder: &Path) -> Option<GitState> {
    let output = Command::new("git")
        .args(["--no-optional-locks", "-c", "core.fsmonitor=false"])
        .args(["status", "--porcelain=v2", "--branch", "-uno"])
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    let text = String::from_utf8_lossy(&output.stdout);

    let commit = text
        .lines()
        .find_map(|line| line.strip_prefix("# branch.oid "))?;
    (commit != "(initial)").then(|| GitState {
        commit: commit.into(),
        is_dirty: text.lines().any(|line| !line.starts_with('#')),
    })
}
