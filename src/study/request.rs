//! What one `generate` asks for: the study file with the flags laid over it. `None` means "as stored, or the paper's".

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use toml::Spanned;

use super::file::{NoiseEntry, Origin, StudyFile};
use super::limits::{Draws, PerCell, Seed, Size};
use super::sets::{self, SetRequest};
use super::solvers::{self, SolverRequest};
use crate::import;
use crate::solvers::Algorithm;
use crate::solvers::tabu::TabuSettings;
use crate::store::Reference;
use crate::uncertainty::{Distribution, Family};

#[derive(Default)]
pub(crate) struct Flags {
    pub seed: Option<Seed>,
    pub sizes: Vec<Size>,
    pub per_cell: Option<PerCell>,
    pub draws: Option<Draws>,
    pub solvers: Vec<Algorithm>,
    pub references: Vec<Reference>,
    pub from: Vec<PathBuf>,
    pub import: import::Options,
}

pub(super) struct NoiseRequest {
    pub name: String,
    pub distribution: Distribution,
    pub draws: Option<Draws>,
}

pub(crate) struct Request {
    pub(super) seed: Option<Seed>,
    pub(super) references: Option<Vec<Reference>>,
    pub(super) reference_search: Option<TabuSettings>,
    pub(super) sets: Option<Vec<SetRequest>>,
    pub(super) noises: Option<Vec<NoiseRequest>>,
    pub(super) solvers: Option<Vec<SolverRequest>>,
    /// Flags for whichever sets and noises turn out to be meant.
    pub(super) sizes: Vec<Size>,
    pub(super) per_cell: Option<PerCell>,
    pub(super) draws: Option<Draws>,
    pub(super) directory: Option<PathBuf>,
    /// What the importer assumed.
    pub notes: Vec<String>,
}

impl Request {
    /// Reads and checks everything that does not depend on a stored study, imported files included.
    pub fn new(study_file: Option<&Path>, mut flags: Flags) -> Result<Self> {
        let (origin, file): (Origin, StudyFile) = study_file
            .map(Origin::read)
            .transpose()?
            .unwrap_or_default();
        let directory = study_file
            .map(|_| Path::new(".").join(origin.folder()).canonicalize())
            .transpose()?;
        let mut notes = Vec::new();
        let sets = if flags.from.is_empty() {
            let read = |entry: Spanned<_>| {
                let place = origin.place(entry.span());
                sets::from_entry(
                    entry.into_inner(),
                    origin.folder(),
                    &flags.import,
                    &mut notes,
                )
                .context(place)
            };
            file.instances
                .map(|entries| entries.into_iter().map(read).collect::<Result<Vec<_>>>())
                .transpose()?
        } else {
            flags.import.sizes = flags.sizes.drain(..).map(Size::get).collect();
            Some(sets::from_paths(&flags.from, &flags.import, &mut notes)?)
        };
        let noises = file.noise.map(|entries| {
            entries
                .iter()
                .map(|entry| noise(entry, &origin))
                .collect::<Result<Vec<_>>>()
        });
        let mut solvers = file
            .solvers
            .map(|entries| solvers::from_entries(&entries, &origin))
            .transpose()?;
        if !flags.solvers.is_empty() {
            solvers = Some(solvers::of_kinds(
                &flags.solvers,
                solvers.unwrap_or_default(),
            ));
        }
        let request = Self {
            seed: flags.seed.or(file.seed),
            references: Some(flags.references)
                .filter(|references| !references.is_empty())
                .or(file.references),
            reference_search: file.reference_search,
            sets,
            noises: noises.transpose()?,
            solvers,
            sizes: flags.sizes,
            per_cell: flags.per_cell,
            draws: flags.draws,
            directory,
            notes,
        };
        distinct(
            "instance sets",
            request.sets.iter().flatten().map(|set| &set.name),
        )?;
        distinct(
            "noises",
            request.noises.iter().flatten().map(|noise| &noise.name),
        )?;
        distinct(
            "solvers",
            request.solvers.iter().flatten().map(|solver| &solver.name),
        )?;
        Ok(request)
    }
}

fn noise(entry: &Spanned<NoiseEntry>, origin: &Origin) -> Result<NoiseRequest> {
    let NoiseEntry {
        name,
        distribution,
        cv,
        draws,
    } = entry.get_ref();
    let named_after = Family::ALL
        .into_iter()
        .find(|family| name.as_ref().is_some_and(|name| name.0 == family.name()));
    let family = distribution.or(named_after).unwrap_or(Family::Erlang);
    let distribution = Distribution::new(family, cv.as_ref().map(|cv| *cv.get_ref()))
        .with_context(|| origin.place(cv.as_ref().map_or(entry.span(), Spanned::span)))?;
    Ok(NoiseRequest {
        name: name.as_ref().map_or(family.name(), |name| &name.0).into(),
        distribution,
        draws: *draws,
    })
}

fn distinct<'a>(what: &str, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        ensure!(
            seen.insert(name),
            "two {what} are named {name:?}; give each its own `name`"
        );
    }
    Ok(())
}
