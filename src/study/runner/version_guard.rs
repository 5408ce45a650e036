//! Checking that a solver's files stay at their recorded version while it runs.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use engine::text::quote;

use super::version_files;
use crate::definition::Solver;
use crate::host::{FileState, lock};
use crate::program::{CommandSettings, FileTree, VersionCopy};

/// Checks before and after each run that a solver's files have the contents of its recorded version.
///
/// A run's copy of the files is made between those checks, and so is exact. The checks continue for later runs,
/// since a program can still reach the originals, as through `pip install --editable`.
pub(crate) struct VersionGuard<'a> {
    solver: &'a Solver,
    /// The files as they were when their contents were last found to match the version.
    confirmed: Mutex<Option<Arc<VersionCopy>>>,
}

impl<'a> VersionGuard<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        let confirmed = Mutex::default();
        Self { solver, confirmed }
    }

    /// Calls `attempt` with the files to copy, if the solver runs in a copy. Fails if the files have changed.
    pub fn run<T>(&self, attempt: impl Fn(Option<&VersionCopy>) -> Result<T>) -> Result<T> {
        let Some(settings) = self.solver.method.command() else {
            return attempt(None);
        };
        let before = self.confirm(settings)?;
        let outcome = attempt(settings.scratch.then_some(&before));
        let after = self.confirm(settings)?;
        if after.generation == before.generation {
            return outcome;
        }

        // The files were written but have their old contents, so an edit may have been undone. The run is repeated
        // only once, since a wrapper that touches its own files would otherwise never finish.
        let outcome = attempt(settings.scratch.then_some(&after));
        self.confirm(settings)?;
        outcome
    }

    /// Fails unless the files match the version. It reads their contents only if their metadata has changed.
    fn confirm(&self, settings: &CommandSettings) -> Result<Arc<VersionCopy>> {
        let mut confirmed = lock(&self.confirmed);
        let Solver {
            name,
            method,
            version,
            ..
        } = self.solver;
        let place = || format!("solver {name}");
        let directory = self.solver.start_folder().unwrap_or(Path::new("."));
        let files = version_files::list(&settings.files, directory).with_context(place)?;
        let states: Vec<_> = files.iter().map(|path| FileState::of(path)).collect();
        let generation = fingerprint(states);
        if let Some(unchanged) = confirmed.as_ref().filter(|it| it.generation == generation) {
            return Ok(Arc::clone(unchanged));
        }

        ensure!(
            version_files::hash(method, Some(directory)).with_context(place)? == version.files_hash,
            "a file of solver {name} has changed during the run. The runs of the recorded \
             version are stored, and the others stay pending. Undo the change, keep both \
             versions with `tracker generate --new-version`, or remove the old results with `tracker forget {}`",
            quote(name)
        );
        let copy = Arc::new(VersionCopy {
            key: fingerprint((directory, &settings.files)),
            generation,
            tree: FileTree::new(&settings.files, directory),
            files,
        });
        Ok(Arc::clone(confirmed.insert(copy)))
    }
}

fn fingerprint(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
