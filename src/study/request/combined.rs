//! Combining a study file and command-line flags into one request for `generate`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use engine::model::{NamedInstance, Objective, Shop};
use engine::solvers::Kind;
use engine::solvers::reference::ReferenceSearch;

use super::noises::{self, NoiseRequest};
use super::sets::{SetContent, SetReader, SetRequest};
use super::solver_table;
use super::solvers::{self, SolverRequest};
use super::toml_file::StudyText;
use crate::definition::{Reference, StudyDefinition};
use crate::study::limits::{Draws, PerCell, Seed, Size};

/// A request to keep the runs of each changed solver as an old version, with a note for the new one.
#[derive(Clone)]
pub(crate) struct NewVersion {
    pub note: Option<String>,
}

/// The command-line flags of `generate`, which override the study file.
#[derive(Default)]
pub(crate) struct Flags {
    pub seed: Option<Seed>,
    pub objective: Option<Objective>,
    pub sizes: Vec<Size>,
    pub per_cell: Option<PerCell>,
    pub draws: Option<Draws>,
    pub solvers: Vec<Kind>,
    pub references: Vec<Reference>,
    pub from: Vec<PathBuf>,
    pub best_known: Vec<PathBuf>,
    pub import: import::Config,
    pub new_version: Option<NewVersion>,
}

/// What `generate` is asked for. A field that is `None` keeps its stored value, or in a new study takes its
/// default.
pub(crate) struct Request {
    pub(crate) seed: Option<Seed>,
    pub(crate) objective: Option<Objective>,
    pub(crate) references: Option<Vec<Reference>>,
    pub(crate) reference_search: Option<ReferenceSearch>,
    pub(crate) sets: Option<Vec<SetRequest>>,
    pub(crate) noises: Option<Vec<NoiseRequest>>,
    pub(crate) solvers: Option<Vec<SolverRequest>>,
    /// The sizes from the command line. This and the next four flags apply to whichever sets and noises the study
    /// has.
    pub(crate) sizes: Vec<Size>,
    pub(crate) shop: Option<Shop>,
    pub(crate) machines: Vec<usize>,
    /// The unit of time of each imported instance that has one, by its name.
    pub(crate) units: HashMap<String, import::Unit>,
    pub(crate) per_cell: Option<PerCell>,
    pub(crate) draws: Option<Draws>,
    pub(crate) directory: Option<PathBuf>,
    pub(crate) new_version: Option<NewVersion>,
    /// The warnings for the user, and the assumptions that the importer made.
    pub notes: Vec<String>,
}

impl Request {
    /// Reads and checks everything that does not depend on a stored study, imported files included.
    pub fn new(study_file: Option<&Path>, mut flags: Flags) -> Result<Self> {
        let (origin, file) = study_file
            .map(StudyText::read)
            .transpose()?
            .unwrap_or_default();
        let directory = study_file
            .map(|_| Path::new(".").join(origin.folder()).canonicalize())
            .transpose()?;

        let mut reader = SetReader::default();
        let sets = if flags.from.is_empty() {
            file.instances
                .map(|entries| reader.entries(entries, &origin, &flags.import))
                .transpose()?
        } else {
            flags.import.sizes = flags.sizes.drain(..).map(Size::count).collect();
            let mut sets = reader.paths(&flags.from, &flags.import)?;
            reader.publish(&mut sets, Path::new(""), &flags.best_known)?;
            Some(sets)
        };

        let mut solvers = file
            .solvers
            .map(|entries| solver_table::from_entries(&entries, &origin, &mut reader.notes))
            .transpose()?;
        if !flags.solvers.is_empty() {
            solvers = Some(solvers::of_kinds(
                &flags.solvers,
                solvers.unwrap_or_default(),
            ));
        }

        let noises = file
            .noise
            .map(|entries| noises::from_entries(entries, &origin, &mut reader.notes))
            .transpose()?;
        let flagged_references = Some(flags.references).filter(|listed| !listed.is_empty());

        let counts = flags.import.machines.iter().map(|it| it.parse().ok());
        let machines: Option<Vec<usize>> = counts.collect();
        ensure!(
            machines.is_some() || !flags.from.is_empty(),
            "--machines takes numbers, as in --machines 4, unless it is for the files of --from"
        );
        let machines = machines.unwrap_or_default();
        let request = Self {
            seed: flags.seed.or(file.seed),
            objective: flags.objective.or(file.objective),
            references: flagged_references.or(file.references),
            reference_search: file.reference_search,
            sets,
            noises,
            solvers,
            sizes: flags.sizes,
            shop: flags.import.shop,
            machines,
            units: reader.units,
            per_cell: flags.per_cell,
            draws: flags.draws,
            directory,
            new_version: flags.new_version,
            notes: reader.notes,
        };
        request.check_names()?;
        Ok(request)
    }

    /// Returns the imported instances of all the study's sets.
    pub fn all_imported<'a>(
        &'a self,
        study: &'a StudyDefinition,
    ) -> impl Iterator<Item = &'a NamedInstance> {
        study.sets.iter().flat_map(|set| self.imported(&set.name))
    }

    /// Returns the imported instances of the set of this name.
    pub(crate) fn imported<'a>(&'a self, set: &'a str) -> impl Iterator<Item = &'a NamedInstance> {
        let sets = self.sets.iter().flatten();
        sets.filter(move |request| request.name == set)
            .flat_map(|request| match &request.content {
                SetContent::Imported { instances, .. } => &instances[..],
                SetContent::Generated(_) => &[],
            })
    }

    fn check_names(&self) -> Result<()> {
        let sets = self.sets.iter().flatten();
        let noises = self.noises.iter().flatten();
        let solvers = self.solvers.iter().flatten();

        distinct("instance sets", sets.map(|set| &set.name))?;
        distinct("noises", noises.map(|noise| &noise.name))?;
        distinct("solvers", solvers.map(|solver| &solver.name))
    }
}

pub(crate) fn distinct<'a>(what: &str, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        ensure!(
            seen.insert(name),
            "two {what} are named {name:?}; give each its own `name`"
        );
    }
    Ok(())
}
