//! Holding a solver's files to their recorded version while its runs go on.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use engine::text::quote;

use super::version_files::{hash, member_paths, paths};
use crate::definition::Solver;
use crate::host::FileState;
use crate::program::{FileTree, VersionCopy};

/// Checks before and after each run that a solver's files have the contents of its version.
///
/// The runs' copies are made between those checks, and so are exact. The checks go on afterwards,
/// since a program can still reach the originals, as through `pip install --editable`.
pub(crate) struct VersionGuard<'a> {
    solver: &'a Solver,
    paths: Vec<PathBuf>,
    confirmed: Mutex<Option<Arc<ConfirmedFiles>>>,
}

/// The files as they were when they were last read and found to be the recorded version.
struct ConfirmedFiles {
    states: Vec<Option<FileState>>,
    /// `None` unless the solver runs in a copy.
    copy: Option<VersionCopy>,
}

impl<'a> VersionGuard<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            paths: paths(&solver.method, solver.start_folder()),
            confirmed: Mutex::default(),
        }
    }

    /// Runs `attempt`, and keeps its result only if the files were the recorded ones throughout.
    pub fn guard<T>(&self, attempt: impl Fn(Option<&VersionCopy>) -> Result<T>) -> Result<T> {
        let before = self.confirm()?;
        let outcome = attempt(before.copy.as_ref());
        let after = self.confirm()?;
        if after.states == before.states {
            return outcome;
        }

        // The files were written and are as they were, so an edit may have been undone. Once more
        // is enough: a wrapper that touches its own files would otherwise never finish.
        let outcome = attempt(after.copy.as_ref());
        self.confirm()?;
        outcome
    }

    fn confirm(&self) -> Result<Arc<ConfirmedFiles>> {
        let mut confirmed = self
            .confirmed
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let name = &self.solver.name;
        let members = member_paths(&self.paths).with_context(|| format!("solver {name}"))?;
        let states: Vec<_> = members.iter().map(|path| FileState::of(path)).collect();
        if let Some(unchanged) = confirmed.as_ref().filter(|it| it.states == states) {
            return Ok(Arc::clone(unchanged));
        }

        let found = hash(&self.paths).with_context(|| format!("solver {name}"))?;
        ensure!(
            found == self.solver.version.files_hash,
            "a file of solver {name} has changed during the run. The runs of the recorded \
             version are stored, and the others stay pending. Undo the change, keep both \
             versions with `tracker generate --new-version`, or remove the old results with `tracker forget {}`",
            quote(name)
        );
        let copy = self.copy(members, &states);
        Ok(Arc::clone(
            confirmed.insert(Arc::new(ConfirmedFiles { states, copy })),
        ))
    }

    fn copy(&self, members: Vec<PathBuf>, states: &[Option<FileState>]) -> Option<VersionCopy> {
        let settings = self.solver.method.command().filter(|it| it.scratch)?;
        let directory = self.solver.start_folder().unwrap_or(Path::new("."));
        let tree = FileTree::new(&settings.files, directory);
        let with_place = |path: PathBuf| tree.place_of(&path).map(|place| (path, place));
        Some(VersionCopy {
            key: fingerprint((directory, &settings.files)),
            generation: fingerprint(states),
            files: members.into_iter().filter_map(with_place).collect(),
            tree,
        })
    }
}

fn fingerprint(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
