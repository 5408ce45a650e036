//! A solver of a study, with its version and its relation to its other versions.

use std::collections::BTreeSet;
use std::path::Path;

use super::folder::Folder;
use super::grid::GridPlace;
use super::ids::SolverId;
use super::method::Method;
use super::space::Space;

/// Identifies the code that a solver runs: the revision of a built-in algorithm, or the hash of a program's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version {
    pub revision: i64,
    pub files_hash: Option<String>,
}

/// A solver's position in its history of versions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lineage {
    /// A permanent identifier, by which a shard's runs find their solver even after it has been renamed.
    pub identity: String,
    pub number: i64,
    /// For a kept version, the name of the solver that has replaced it.
    pub version_of: Option<String>,
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solver {
    pub id: SolverId,
    pub name: String,
    pub method: Method,
    pub repeats: i64,
    pub version: Version,
    /// The folder of a `command` solver's files.
    pub directory: Option<Folder>,
    /// The text from which its runs' seeds are derived. By default that is the name that it was created with.
    pub seeds: String,
    /// The instance sets that it runs on. `None` stands for all.
    pub sets: Option<BTreeSet<String>>,
    /// The parameter values that `tune` may search. Changing them does not make a new version.
    pub space: Option<Space>,
    pub lineage: Lineage,
}

impl Solver {
    pub fn is_kept(&self) -> bool {
        self.lineage.version_of.is_some()
    }

    /// Returns whether tracker can make new runs of the solver, which it cannot for kept versions and recorded
    /// results.
    pub fn is_runnable(&self) -> bool {
        !self.is_kept() && self.method != Method::Recorded
    }

    /// Returns the number of runs that the solver should have on each instance of a set.
    pub fn planned_repeats(&self, set: &str) -> i64 {
        let has_set = self.sets.as_ref().is_none_or(|sets| sets.contains(set));
        if self.is_runnable() && has_set {
            self.repeats
        } else {
            0
        }
    }

    /// Returns the name that all versions of the solver share, such as "mine" for "mine@1".
    pub fn base_name(&self) -> &str {
        self.lineage.version_of.as_ref().unwrap_or(&self.name)
    }

    /// Returns the solver's grid and values, if it is in a grid. Kept versions form grids of their own, such as
    /// "SA@1".
    pub fn grid_place(&self) -> Option<GridPlace> {
        let mut place = GridPlace::of(self.base_name(), &serde_json::to_value(&self.method).ok()?)?;
        if self.is_kept() {
            place.family += &format!("@{}", self.lineage.number);
        }
        Some(place)
    }

    /// Returns the hash and the list of a program's files, which together identify them in the store.
    pub fn files_key(&self) -> Option<(&str, &[String])> {
        Some((
            self.version.files_hash.as_ref()?,
            &self.method.command()?.files,
        ))
    }

    /// Returns the name of the solver's grid, or its own name if it is in none.
    pub fn family(&self) -> String {
        self.grid_place().map_or(self.name.clone(), |it| it.family)
    }

    /// Returns the folder of a `command` solver's files. Call `relocated` first, in case the study has been moved.
    pub fn start_folder(&self) -> Option<&Path> {
        self.directory
            .as_ref()
            .map(|folder| folder.recorded.as_path())
    }
}
