//! Where and how this invocation runs.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::host;
use crate::store::{Plan, Provenance};

pub(super) fn current(plan: &Plan, study: &Path, threads: usize) -> Provenance {
    let folder = plan
        .directory
        .as_deref()
        .filter(|folder| folder.is_dir())
        .or(study.parent());
    Provenance {
        command_line: host::command_line(),
        host: host::name(),
        cpu: cpu(),
        threads,
        git: folder.and_then(git),
    }
}

fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info
        .lines()
        .find(|line| line.starts_with("model name"))
        .and_then(|line| line.split_once(':'));
    model
        .map_or(std::env::consts::ARCH, |(_, name)| name.trim())
        .to_owned()
}

/// The commit, and whether tracked files differ from it. The study's own untracked files do not count.
fn git(folder: &Path) -> Option<(String, bool)> {
    let mut status = Command::new("git");
    status.args([
        "--no-optional-locks",
        "-c",
        "core.fsmonitor=false",
        "status",
        "--porcelain=v2",
        "--branch",
        "-uno",
    ]);
    let output = status
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    let text = String::from_utf8_lossy(&output.stdout);
    let commit = text
        .lines()
        .find_map(|line| line.strip_prefix("# branch.oid "))
        .filter(|commit| !commit.starts_with('('))?;
    Some((
        commit.to_owned(),
        text.lines().any(|line| !line.starts_with('#')),
    ))
}
