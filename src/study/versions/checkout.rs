//! Writing a version's files into a folder: never outside it, and never over other work.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::host::say;
use crate::plan::Solver;
use crate::store::{KeptFile, Store};
use crate::study::runner::declared::snapshot;
use crate::study::runner::folders::relocated;

/// Files that lay outside the solver's folder go into this one.
const OUTSIDE: &str = "outside";
/// The user's umask applies to both.
const EXECUTABLE_MODE: u32 = 0o777;
const PLAIN_MODE: u32 = 0o666;

/// The version's files: from the study, or else from its folder if they are still the same there.
/// `None` if they are lost.
pub(crate) fn files_of(store: &mut Store, solver: &Solver) -> Result<Option<Vec<KeptFile>>> {
    let files = store.files_of(solver)?;
    if let Some(file) = files.iter().find(|file| file.is_damaged()) {
        bail!(
            "the kept file {} of {} is damaged; restore a backup",
            file.path,
            solver.name
        );
    }
    if !files.is_empty() || solver.version.files_hash.is_none() {
        return Ok(Some(files));
    }
    Ok(snapshot(
        solver,
        relocated(solver, store.path()).start_folder(),
    ))
}

/// Returns how many files the folder now has of the version.
pub(crate) fn checkout(store: &mut Store, solver: &Solver, folder: &Path) -> Result<usize> {
    let name = &solver.name;
    ensure!(
        solver.version.files_hash.is_some(),
        "{name} declares no `files`, so there is nothing to write; `tracker export` shows its settings"
    );
    let files = files_of(store, solver)?.with_context(|| {
        format!("the files of {name} were not kept, and its folder no longer has them; only their hash is known")
    })?;

    let (kept, lost): (Vec<KeptFile>, Vec<KeptFile>) =
        files.into_iter().partition(|file| file.content.is_some());
    for visit in [check_room, write_file] {
        kept.iter().try_for_each(|file| visit(folder, file))?;
    }

    for file in kept.iter().filter(|file| is_outside(&file.path)) {
        let target = inner_path(&file.path);
        say(format!(
            "{} lay outside the solver's folder, and is written as {}.",
            file.path,
            target.display()
        ));
    }
    for file in lost {
        say(format!(
            "warning: {} was too large to keep. Its SHA-256 is {}.",
            file.path, file.content_hash
        ));
    }
    Ok(kept.len())
}

fn is_outside(path: &str) -> bool {
    Path::new(path)
        .components()
        .any(|part| !matches!(part, Component::Normal(_) | Component::CurDir))
}

fn inner_path(path: &str) -> PathBuf {
    let names = Path::new(path).components().filter_map(|part| match part {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("up".as_ref()),
        _ => None,
    });
    is_outside(path)
        .then_some(OUTSIDE.as_ref())
        .into_iter()
        .chain(names)
        .collect()
}

/// Refuses a place that holds something else, or that a symbolic link leads to.
pub(crate) fn check_room(folder: &Path, file: &KeptFile) -> Result<()> {
    let inner = inner_path(&file.path);
    for step in inner
        .ancestors()
        .filter(|step| !step.as_os_str().is_empty())
    {
        let path = folder.join(step);
        let Ok(found) = path.symlink_metadata() else {
            continue;
        };
        let is_harmless = match step == inner {
            true => found.is_file() && fs::read(&path).ok() == file.content,
            false => found.is_dir(),
        };
        ensure!(
            is_harmless,
            "{} is in the way, and nothing was written; choose another folder",
            path.display()
        );
    }
    Ok(())
}

/// The file must have passed [`check_room`].
pub(crate) fn write_file(folder: &Path, file: &KeptFile) -> Result<()> {
    let path = folder.join(inner_path(&file.path));
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        let mode = if file.is_executable {
            EXECUTABLE_MODE
        } else {
            PLAIN_MODE
        };
        let mut new = File::options()
            .write(true)
            .create_new(true)
            .mode(mode)
            .open(&path)?;
        new.write_all(file.content.as_deref().unwrap_or_default())
    };
    match write() {
        Err(_) if fs::read(&path).ok() == file.content => Ok(()),
        outcome => outcome.with_context(|| format!("cannot write {}", path.display())),
    }
}
