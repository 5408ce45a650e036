//! The files whose contents are a command's version.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::host::{FileState, hexadecimal, quote};
use crate::plan::Solver;
use crate::solvers::Algorithm;

pub(super) fn paths(algorithm: &Algorithm, directory: Option<&Path>) -> Vec<PathBuf> {
    let names = algorithm
        .command()
        .into_iter()
        .flat_map(|settings| &settings.files);
    names
        .map(|name| directory.unwrap_or(Path::new(".")).join(name))
        .collect()
}

/// The SHA-256 of the files' SHA-256s. `None` for no files.
pub(super) fn hash(paths: &[PathBuf]) -> Result<Option<String>> {
    let mut all = Sha256::new();
    for path in paths {
        let name = path.display();
        ensure!(
            path.is_file(),
            "its declared file {name} is missing; restore it, or correct `files`"
        );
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
            paths: paths(&solver.algorithm, solver.start_folder()),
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
        let states: Vec<_> = self.paths.iter().map(|path| FileState::of(path)).collect();
        if states == *confirmed {
            return Ok(states);
        }

        let name = &self.solver.name;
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
