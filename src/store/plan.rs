//! What a study is to contain.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::Store;
use crate::problem::generator::DueDates;
use crate::solvers::Algorithm;
use crate::solvers::tabu::TabuSettings;
use crate::uncertainty::Distribution;

/// The cost that hindsight reaches on a perturbation.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Reference {
    /// AD started from the order 1, 2, …, n
    Cold,
    /// AD started from the run's own sequence
    Warm,
    /// The exact optimum
    Optimum,
}

impl Reference {
    pub const ALL: [Self; 3] = [Self::Cold, Self::Warm, Self::Optimum];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cold => "cold",
            Self::Warm => "warm",
            Self::Optimum => "optimum",
        }
    }

    pub fn revision(self) -> i64 {
        if self == Self::Optimum {
            Algorithm::Dp
        } else {
            Algorithm::Ad(TabuSettings::default())
        }
        .revision()
    }

    pub(super) fn named(name: &str) -> Result<Self> {
        Self::ALL
            .into_iter()
            .find(|reference| reference.name() == name)
            .context("the study has an unknown reference")
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// `per_cell` instances for each size, TF and RDD. The lists are sorted, without repeats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    pub sizes: Vec<usize>,
    pub tf: Vec<f64>,
    pub rdd: Vec<f64>,
    pub per_cell: usize,
    pub due_dates: DueDates,
}

impl Design {
    pub fn paper() -> Self {
        let levels = vec![0.2, 0.4, 0.6, 0.8, 1.0];
        Self {
            sizes: vec![40, 50, 100],
            tf: levels.clone(),
            rdd: levels,
            per_cell: 5,
            due_dates: DueDates::Cited,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Source {
    Generated(Design),
    /// The names of the files, for the record. The study holds their data.
    Imported(BTreeSet<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InstanceSet {
    pub id: i64,
    pub name: String,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Noise {
    pub id: i64,
    pub name: String,
    pub distribution: Distribution,
    pub draws: i64,
}

/// The code behind a solver's results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version {
    pub revision: i64,
    pub files_hash: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solver {
    pub id: i64,
    pub name: String,
    pub algorithm: Algorithm,
    pub repeats: i64,
    pub version: Version,
    /// Where a command starts.
    pub directory: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Plan {
    pub seed: i64,
    pub references: BTreeSet<Reference>,
    pub reference_search: TabuSettings,
    pub sets: Vec<InstanceSet>,
    pub noises: Vec<Noise>,
    pub solvers: Vec<Solver>,
    /// "3 of 16" in a shard.
    pub shard: Option<String>,
    /// The folder of the study file, whose git commit goes into the provenance.
    pub directory: Option<PathBuf>,
}

impl Plan {
    pub fn runs_per_instance(&self) -> i64 {
        self.solvers.iter().map(|solver| solver.repeats).sum()
    }

    pub fn draws_per_instance(&self) -> i64 {
        self.noises.iter().map(|noise| noise.draws).sum()
    }

    pub fn has(&self, reference: Reference) -> bool {
        self.references.contains(&reference)
    }
}

fn path_text(path: &Option<PathBuf>) -> Option<String> {
    path.as_ref()
        .map(|path| path.to_string_lossy().into_owned())
}

impl Store {
    /// `None` in a draft that has no plan yet.
    pub fn plan_if_any(&mut self) -> Result<Option<Plan>> {
        let study = self
            .all(sqlx::query(
                "SELECT seed, reference_search, shard, directory FROM study",
            ))?
            .pop();
        let Some((seed, search, shard, directory)): Option<(_, String, _, Option<String>)> = study
        else {
            return Ok(None);
        };
        let references: Vec<(String,)> =
            self.all(sqlx::query("SELECT reference FROM reference_kinds"))?;
        let sets = self.all(sqlx::query(
            "SELECT instance_set_id, instance_set, source FROM instance_sets ORDER BY 1",
        ))?;
        let noises = self.all(sqlx::query(
            "SELECT noise_id, noise, distribution, cv, draws FROM noises ORDER BY 1",
        ))?;
        let solvers = self.all(sqlx::query(
            "SELECT solver_id, solver, definition, repeats, revision, files_hash, directory FROM solvers ORDER BY 1",
        ))?;
        let set = |(id, name, source): (_, _, String)| {
            Ok(InstanceSet {
                id,
                name,
                source: serde_json::from_str(&source)?,
            })
        };
        let noise = |(id, name, family, cv, draws): (_, _, String, _, _)| {
            Ok(Noise {
                id,
                name,
                distribution: Distribution::new(serde_json::from_value(family.into())?, cv)?,
                draws,
            })
        };
        let solver = |(id, name, definition, repeats, revision, files_hash, directory): (
            _,
            _,
            String,
            _,
            _,
            _,
            Option<String>,
        )| {
            let (algorithm, version) = (
                serde_json::from_str(&definition)?,
                Version {
                    revision,
                    files_hash,
                },
            );
            Ok(Solver {
                id,
                name,
                algorithm,
                repeats,
                version,
                directory: directory.map(PathBuf::from),
            })
        };
        let read = || {
            anyhow::Ok(Plan {
                seed,
                references: references
                    .iter()
                    .map(|(name,)| Reference::named(name))
                    .collect::<Result<_>>()?,
                reference_search: serde_json::from_str(&search)?,
                sets: sets.into_iter().map(set).collect::<Result<_>>()?,
                noises: noises.into_iter().map(noise).collect::<Result<_>>()?,
                solvers: solvers.into_iter().map(solver).collect::<Result<_>>()?,
                shard,
                directory: directory.map(PathBuf::from),
            })
        };
        read().map(Some).with_context(|| {
            format!(
                "the plan in {} was edited by hand, or needs a newer tracker",
                self.path.display()
            )
        })
    }

    pub fn plan(&mut self) -> Result<Plan> {
        self.plan_if_any()?.with_context(|| {
            format!(
                "{} has lost its plan; restore a backup",
                self.path.display()
            )
        })
    }

    /// Adds to the stored plan, and updates what may grow or move.
    pub fn save_plan(&mut self, plan: &Plan) -> Result<()> {
        let study = sqlx::query(
            "INSERT INTO study (study_id, identity, seed, reference_search, directory)
             VALUES (1, lower(hex(randomblob(16))), ?, ?, ?) ON CONFLICT DO UPDATE SET directory = excluded.directory",
        );
        let search = serde_json::to_string(&plan.reference_search)?;
        self.execute(
            study
                .bind(plan.seed)
                .bind(search)
                .bind(path_text(&plan.directory)),
        )?;
        for reference in &plan.references {
            let row =
                sqlx::query("INSERT INTO reference_kinds VALUES (?, ?) ON CONFLICT DO NOTHING");
            self.execute(row.bind(reference.name()).bind(reference.revision()))?;
        }
        for set in &plan.sets {
            let row = sqlx::query(
                "INSERT INTO instance_sets VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET source = ?3",
            );
            self.execute(
                row.bind(set.id)
                    .bind(&set.name)
                    .bind(serde_json::to_string(&set.source)?),
            )?;
        }
        for Noise {
            id,
            name,
            distribution,
            draws,
        } in &plan.noises
        {
            let row = sqlx::query(
                "INSERT INTO noises VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET draws = ?5",
            );
            self.execute(
                row.bind(id)
                    .bind(name)
                    .bind(distribution.family().name())
                    .bind(distribution.cv())
                    .bind(draws),
            )?;
        }
        plan.solvers
            .iter()
            .try_for_each(|solver| self.save_solver(solver))
    }

    /// A new version of a solver makes the old one's failures pending again.
    pub fn save_solver(&mut self, solver: &Solver) -> Result<()> {
        let Solver {
            id,
            name,
            algorithm,
            repeats,
            version: Version {
                revision,
                files_hash,
            },
            directory,
        } = solver;
        let outdated = sqlx::query(
            "DELETE FROM run_records
             WHERE EXISTS (SELECT 1 FROM solvers WHERE solver_id = ?1 AND (revision, files_hash) IS NOT (?2, ?3))
               AND solver_id = ?1 AND status <> 'ok'",
        );
        self.execute(outdated.bind(id).bind(revision).bind(files_hash))?;
        let row = sqlx::query(
            "INSERT INTO solvers VALUES (?, ?, ?, ?, ?, ?, ?, ?)
             ON CONFLICT DO UPDATE SET repeats = ?5, revision = ?6, files_hash = ?7, directory = ?8",
        );
        let row = row
            .bind(id)
            .bind(name)
            .bind(algorithm.kind())
            .bind(serde_json::to_string(algorithm)?)
            .bind(repeats);
        self.execute(
            row.bind(revision)
                .bind(files_hash)
                .bind(path_text(directory)),
        )
        .map(drop)
    }

    /// Removes a solver's runs with all that belongs to them, and with `from_plan` the solver too.
    pub fn forget(&mut self, solver: &Solver, from_plan: bool) -> Result<()> {
        self.transaction(|store| {
            store.execute(
                sqlx::query("DELETE FROM run_records WHERE solver_id = ?").bind(solver.id),
            )?;
            store.execute(
                sqlx::query("DELETE FROM solvers WHERE solver_id = ? AND ?")
                    .bind(solver.id)
                    .bind(from_plan),
            )
        })
        .map(drop)
    }

    /// The references whose stored results come from another revision of their algorithm.
    pub fn outdated_references(&mut self) -> Result<Vec<Reference>> {
        let stored: Vec<(String, i64)> = self.all(sqlx::query(
            "SELECT reference, revision FROM reference_kinds",
        ))?;
        let differs = |reference: &Reference| {
            stored
                .iter()
                .any(|it| it.0 == reference.name() && it.1 != reference.revision())
        };
        Ok(Reference::ALL.into_iter().filter(differs).collect())
    }
}
