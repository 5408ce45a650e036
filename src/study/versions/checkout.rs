//! Writing a version's files into a folder, never outside it and never over a file with other contents.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::definition::{Folder, Method, Solver, StudyDefinition};
use crate::program::FileTree;
use crate::store::{KeptFile, Store};
use crate::study::runner::folders::{locate, relocated};
use crate::study::runner::version_files::snapshot;
use crate::study::runner::versions;

/// The permissions of a checked-out executable, before the user's umask is applied.
const EXECUTABLE_MODE: u32 = 0o777;
const PLAIN_MODE: u32 = 0o666;

/// Returns the files of a solver's version: from the study, or else from its folder if they are unchanged there.
/// Returns `None` if neither has them.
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

/// Returns the folder layout of a checkout of the solver, or `None` if it has no files.
pub(crate) fn tree_of(
    solver: &Solver,
    study: &StudyDefinition,
    db_path: &Path,
) -> Option<FileTree> {
    solver.version.files_hash.as_ref()?;
    // A kept version that came from an export has no folder of its own.
    let directory = locate(solver, db_path)
        .or_else(|| locate(study.solver_named(solver.base_name())?, db_path));
    let directory = directory.as_deref().or(db_path.parent())?;
    Some(FileTree::new(&solver.method.command()?.files, directory))
}

/// Returns the solver with its paths changed to run from a checkout in the folder `root`.
pub(crate) fn checked_out(solver: &Solver, tree: &FileTree, root: &Path) -> Solver {
    let mut solver = solver.clone();
    if let Method::Command(settings) = &mut solver.method {
        **settings = settings.for_copy_in(root, tree);
    }
    solver
}

/// The result of writing a version's files.
pub(crate) struct Checkout {
    pub written: usize,
    /// The files that were too large to keep, each with its path within the checkout.
    pub lost: Vec<KeptFile>,
    tree: FileTree,
}

pub(crate) fn checkout(store: &mut Store, solver: &Solver, folder: &Path) -> Result<Checkout> {
    let name = &solver.name;
    let tree = tree_of(solver, &store.definition()?, store.path()).with_context(|| {
        format!("{name} has no `files`, so there is nothing to write; `tracker export` shows its settings")
    })?;
    let files = files_of(store, solver)?.with_context(|| {
        format!("the files of {name} were not kept, and its folder no longer has them; only their hash is known")
    })?;

    // The program may have been made executable only after its contents were kept.
    let program = solver.method.command().map(|settings| settings.program());
    let program = program.and_then(|program| tree.place_of(program));
    let mut kept = Vec::new();
    let mut lost = Vec::new();
    for mut file in files {
        let place = tree.place_of(&file.path).with_context(|| {
            format!("the kept file {} lies outside the `files` of {name}, so the study is damaged; restore a backup", file.path)
        })?;
        file.is_executable |= Some(&place) == program.as_ref();
        file.path = place.to_string_lossy().into();
        if file.content.is_some() {
            kept.push(file);
        } else {
            lost.push(file);
        }
    }

    for visit in [check_destination, write_file] {
        kept.iter().try_for_each(|file| visit(folder, file))?;
    }
    let start = folder.join(tree.start());
    fs::create_dir_all(&start).with_context(|| format!("cannot create {}", start.display()))?;
    Ok(Checkout {
        written: kept.len(),
        lost,
        tree,
    })
}

/// Writes a kept version to the empty `folder`, and returns the solver that runs it from there.
/// A file that was too large to keep is taken from the solver's own folder, if it is unchanged.
pub(crate) fn restore_version(store: &mut Store, solver: &Solver, folder: &Path) -> Result<Solver> {
    let checkout = checkout(store, solver, folder)?;
    for file in &checkout.lost {
        let link = folder.join(&file.path);
        fs::create_dir_all(link.parent().unwrap_or(folder))?;
        symlink(checkout.tree.top.join(&file.path), link)?;
    }

    let mut restored = checked_out(solver, &checkout.tree, folder);
    restored.directory = Some(Folder::at(folder.join(checkout.tree.start())));
    if let Some(file) = checkout.lost.first() {
        let found = versions::current(&restored.method, restored.start_folder());
        ensure!(
            found.is_ok_and(|found| found == solver.version),
            "{} of {} was too large to keep, and its folder no longer has it. Restore the file, whose \
             SHA-256 is {}",
            file.path,
            solver.name,
            file.content_hash
        );
        // Only a copy protects the linked originals from the program.
        if let Method::Command(settings) = &mut restored.method {
            settings.scratch = true;
        }
    }
    Ok(restored)
}

/// Fails if writing `file` under `folder` would replace other contents or follow a symbolic link. The file's path
/// must be relative, with no `..`.
pub(crate) fn check_destination(folder: &Path, file: &KeptFile) -> Result<()> {
    let inner = Path::new(&file.path);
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

/// Writes `file` under `folder` atomically. It must have passed [`check_destination`].
pub(crate) fn write_file(folder: &Path, file: &KeptFile) -> Result<()> {
    let path = folder.join(&file.path);
    let parent = path.parent().unwrap_or(folder);
    let write = || {
        fs::create_dir_all(parent)?;
        let mode = if file.is_executable {
            EXECUTABLE_MODE
        } else {
            PLAIN_MODE
        };
        let mut draft = tempfile::Builder::new()
            .prefix(".tracker-")
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(parent)?;
        draft.write_all(file.content.as_deref().unwrap_or_default())?;
        draft.persist_noclobber(&path)?;
        io::Result::Ok(())
    };
    match write() {
        Err(_) if fs::read(&path).ok() == file.content => Ok(()),
        outcome => outcome.with_context(|| format!("cannot write {}", path.display())),
    }
}
