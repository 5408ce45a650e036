//! The files whose contents are a command's version.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::host::{FileState, count, hexadecimal, quote};
use crate::plan::Method;
use crate::plan::Solver;

pub(super) fn paths(method: &Method, directory: Option<&Path>) -> Vec<PathBuf> {
    let names = method
        .command()
        .into_iter()
        .flat_map(|settings| &settings.files);
    names
        .map(|name| directory.unwrap_or(Path::new(".")).join(name))
        .collect()
}

/// A folder with more files than this holds data or an environment, and is looked at for every run.
const MAX_FILES: usize = 10_000;

/// One file of a version.
struct Member {
    path: PathBuf,
    /// The file's path within a declared folder, which is part of the version too.
    inner_name: Option<PathBuf>,
}

/// What tools and editors leave in a folder, and what changes without the program changing.
fn is_by_product(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || name.ends_with('~') || name == "__pycache__"
}

/// The declared files, with each folder replaced by the files in it, in a fixed order.
fn members(paths: &[PathBuf]) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    let mut visited = 0;
    for declared in paths {
        let mut pending = vec![declared.clone()];
        while let Some(path) = pending.pop() {
            let name = path.display();
            visited += 1;
            ensure!(
                visited <= MAX_FILES,
                "its `files` hold more than the limit of {}; list fewer",
                count(MAX_FILES, "file")
            );

            if path.is_dir() {
                let entries = path
                    .read_dir()
                    .with_context(|| format!("cannot read {name}"))?;
                let kept = entries
                    .flatten()
                    .filter(|it| !is_by_product(&it.file_name()));
                let mut inner: Vec<PathBuf> = kept.map(|entry| entry.path()).collect();
                inner.sort();
                pending.extend(inner);
            } else if path == *declared {
                members.push(Member {
                    path,
                    inner_name: None,
                });
            } else if path.is_file() {
                let inner_name = path.strip_prefix(declared).ok().map(Path::to_owned);
                members.push(Member { path, inner_name });
            }
        }
    }
    Ok(members)
}

/// The SHA-256 of the files' SHA-256s, and of their names within folders. `None` for no files.
pub(super) fn hash(paths: &[PathBuf]) -> Result<Option<String>> {
    let mut all = Sha256::new();
    for Member { path, inner_name } in &members(paths)? {
        let name = path.display();
        ensure!(
            path.is_file(),
            "its declared file {name} is missing; restore it, or correct `files`"
        );
        if let Some(inner_name) = inner_name {
            all.update(Sha256::digest(inner_name.as_os_str().as_encoded_bytes()));
        }
        all.update(
            hash_one(path)
                .with_context(|| format!("cannot read {name}"))?
                .finalize(),
        );
    }
    Ok((!paths.is_empty()).then(|| hexadecimal(&all.finalize())))
}

fn hash_one(path: &Path) -> std::io::Result<Sha256> {
    let mut file = BufReader::new(File::open(path)?);
    let mut hash = Sha256::new();
    while let chunk @ [_, ..] = file.fill_buf()? {
        hash.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hash)
}

/// Holds a solver's files to their recorded version while its runs go on.
pub(super) struct Sentinel<'a> {
    solver: &'a Solver,
    paths: Vec<PathBuf>,
    /// How the files looked when they were last read and found to be that version.
    confirmed: Mutex<Vec<Option<FileState>>>,
}

impl<'a> Sentinel<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            paths: paths(&solver.method, solver.start_folder()),
            confirmed: Mutex::default(),
        }
    }

    /// Runs `attempt`, and keeps its result only if the files were the recorded ones throughout.
    pub fn guard<T>(&self, attempt: impl Fn() -> Result<T>) -> Result<T> {
        let before = self.confirm()?;
        let outcome = attempt();
        if self.confirm()? == before {
            return outcome;
        }

        // The files were written and are as they were, so an edit may have been undone. Once more
        // is enough: a wrapper that touches its own files would otherwise never finish.
        let outcome = attempt();
        self.confirm()?;
        outcome
    }

    fn confirm(&self) -> Result<Vec<Option<FileState>>> {
        let mut confirmed = self
            .confirmed
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let name = &self.solver.name;
        let members = members(&self.paths).with_context(|| format!("solver {name}"))?;
        let states: Vec<_> = members.iter().map(|it| FileState::of(&it.path)).collect();
        if states == *confirmed {
            return Ok(states);
        }

        let found = hash(&self.paths).with_context(|| format!("solver {name}"))?;
        ensure!(
            found == self.solver.version.files_hash,
            "a declared file of solver {name} has changed during the run. The runs of the recorded \
             version are stored, and the others stay pending. Undo the change, give the new version \
             another name, or remove the old results with `tracker forget {}`",
            quote(name)
        );
        confirmed.clone_from(&states);
        Ok(states)
    }
}
