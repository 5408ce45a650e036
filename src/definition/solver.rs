//! A solver of a plan, with its place among its versions.

use std::collections::BTreeSet;
use std::path::Path;

use super::folder::Folder;
use super::grid::GridPlace;
use super::ids::SolverId;
use super::method::Method;
use super::space::Space;

/// The code behind a solver's results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version {
    pub revision: i64,
    pub files_hash: Option<String>,
}

/// Which version of which solver this is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lineage {
    /// It never changes, so a shard's runs find their solver under any later name.
    pub identity: String,
    pub number: i64,
    /// A kept version has the name of the solver that has replaced it.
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
    /// Where a command starts.
    pub directory: Option<Folder>,
    /// The word that its seeds come from. That is its first name, unless the user has given another.
    pub seeds: String,
    /// The instance sets that it runs on. `None` stands for all.
    pub sets: Option<BTreeSet<String>>,
    /// What `tune` may search. It is no part of the solver's version.
    pub space: Option<Space>,
    pub lineage: Lineage,
}

impl Solver {
    pub fn is_kept(&self) -> bool {
        self.lineage.version_of.is_some()
    }

    /// Whether tracker makes its runs. Otherwise it has just those that are stored.
    pub fn is_runnable(&self) -> bool {
        !self.is_kept() && self.method != Method::Recorded
    }

    /// How many runs it is to make on each instance of a set.
    pub fn planned_repeats(&self, set: &str) -> i64 {
        let has_set = self.sets.as_ref().is_none_or(|sets| sets.contains(set));
        if self.is_runnable() && has_set {
            self.repeats
        } else {
            0
        }
    }

    /// The name that all its versions go by.
    pub fn line(&self) -> &str {
        self.lineage.version_of.as_ref().unwrap_or(&self.name)
    }

    /// The kept versions of a grid's members make grids of their own, such as "SA@1".
    pub fn grid_place(&self) -> Option<GridPlace> {
        let mut place = GridPlace::of(self.line(), &serde_json::to_value(&self.method).ok()?)?;
        if self.is_kept() {
            place.family += &format!("@{}", self.lineage.number);
        }
        Some(place)
    }

    /// The plan's folders must have been located since it was read.
    pub fn start_folder(&self) -> Option<&Path> {
        self.directory
            .as_ref()
            .map(|folder| folder.recorded.as_path())
    }
}
