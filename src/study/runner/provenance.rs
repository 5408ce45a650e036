//! Recording where and how tracker was invoked: the command line, the machine and the git commit.

use std::collections::HashSet;
use std::path::Path;
use std::process::{Command, Stdio};

use super::version_files;
use crate::definition::{Folder, Solver, StudyDefinition};
use crate::host;
use crate::store::{GitState, Provenance};

pub(crate) fn current(study: &StudyDefinition, db_path: &Path, threads: usize) -> Provenance {
    let folder = study.directory.as_ref().and_then(Folder::existing);
    Provenance {
        command_line: host::command_line(),
        host: host::name(),
        cpu: cpu(),
        threads,
        git: folder
            .or(db_path.parent())
            .and_then(|folder| git_state(folder, &study.solvers)),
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

/// Returns the git commit of `folder`. It is dirty if a tracked file has changed, or if git does not track a file
/// of one of the solvers. Other untracked files, such as the study itself, do not count.
pub(crate) fn git_state(folder: &Path, solvers: &[Solver]) -> Option<GitState> {
    let text = output(git(folder).args(["status", "--porcelain=v2", "--branch", "-uno"]))?;
    let commit = text
        .lines()
        .find_map(|line| line.strip_prefix("# branch.oid "))?;
    (commit != "(initial)").then(|| GitState {
        commit: commit.into(),
        is_dirty: text.lines().any(|line| !line.starts_with('#')) || !tracks_all(folder, solvers),
    })
}

fn tracks_all(folder: &Path, solvers: &[Solver]) -> bool {
    let runnable = solvers.iter().filter(|solver| solver.is_runnable());
    let declared: HashSet<_> = runnable
        .filter_map(|solver| Some((&solver.method.command()?.files, solver.start_folder()?)))
        .collect();
    declared.into_iter().all(|(files, directory)| {
        let Ok(files) = version_files::list(files, directory) else {
            return false;
        };
        let list = ["--literal-pathspecs", "ls-files", "--error-unmatch", "--"];
        files.is_empty() || output(git(folder).args(list).args(files)).is_some()
    })
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command
        .args(["--no-optional-locks", "-c", "core.fsmonitor=false"])
        .current_dir(folder)
        .stdin(Stdio::null());
    command
}

/// Runs a command, and returns its stdout if it succeeded.
fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|it| it.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).into())
}
