//! A study's definition, and the noises in it.

use std::collections::BTreeSet;

use engine::model::{Halt, NamedInstance, Objective, Scenario, Stream};
use engine::solvers::reference::{Reference, ReferenceSearch};
use engine::uncertainty::{Distribution, Reach, Sampler};

use super::folder::Folder;
use super::ids::{InstanceSetId, NoiseId, SolverId};
use super::method::Method;
use super::sets::InstanceSet;
use super::solver::{Lineage, Solver, Version};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Noise {
    pub id: NoiseId,
    pub name: String,
    pub distribution: Distribution,
    pub draws: i64,
    pub sweep: Option<Sweep>,
}

/// A grid of noises that differ in the level of some parameters, such as `cv`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sweep {
    pub family: String,
    /// The names of the swept parameters.
    pub parameters: Vec<String>,
}

impl Noise {
    pub const PAPER_DRAWS: i64 = 100;
    /// The value of `model` that selects the paper's Erlang noise, unless a noise of the study has this name.
    pub const PAPER_MODEL: &str = "paper";

    pub fn family(&self) -> Option<&str> {
        self.sweep.as_ref().map(|sweep| &*sweep.family)
    }

    /// Draws scenario number `draw`, counted from 1, for an instance. All levels of a sweep share one random stream.
    pub fn draw(
        &self,
        sampler: &Sampler,
        named: &NamedInstance,
        seed: i64,
        draw: i64,
    ) -> Result<Scenario, Halt> {
        let stream = Stream::Draw {
            instance: &named.name,
            noise: self.family().unwrap_or(&self.name),
            draw,
        };
        let number = draw as usize - 1;
        sampler.scenario(
            &named.instance,
            number,
            Reach::AnySchedule,
            &mut stream.random(seed),
        )
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct StudyDefinition {
    pub seed: i64,
    pub objective: Objective,
    pub references: BTreeSet<Reference>,
    pub reference_search: ReferenceSearch,
    pub sets: Vec<InstanceSet>,
    pub noises: Vec<Noise>,
    pub solvers: Vec<Solver>,
    /// If this is a shard, its number and the number of shards, as in "3 of 16".
    pub shard: Option<String>,
    /// The folder of the study file, whose git commit goes into the provenance.
    pub directory: Option<Folder>,
}

impl StudyDefinition {
    /// Returns the most runs that an instance can have, including those of kept versions.
    pub fn runs_per_instance(&self) -> i64 {
        self.solvers.iter().map(|solver| solver.repeats).sum()
    }

    /// Returns the number of runs that each instance of a set should have.
    pub fn planned_runs(&self, set: InstanceSetId) -> i64 {
        let set = self.set_name(set);
        self.solvers
            .iter()
            .map(|solver| solver.planned_repeats(set))
            .sum()
    }

    pub fn set_name(&self, id: InstanceSetId) -> &str {
        let set = self.sets.iter().find(|set| set.id == id);
        set.map_or("", |set| &set.name)
    }

    pub fn without_kept(mut self) -> Self {
        self.solvers.retain(|solver| !solver.is_kept());
        self
    }

    /// Adds the next version of the solver of this name, with one repeat on every set.
    pub fn add_solver(&mut self, name: &str, method: Method, version: Version) -> &mut Solver {
        let earlier = self
            .solvers
            .iter()
            .filter(|solver| solver.base_name() == name);
        let number = 1 + earlier
            .map(|solver| solver.lineage.number)
            .max()
            .unwrap_or(0);
        let mut identity = format!("{name}@{number}");
        while self
            .solvers
            .iter()
            .any(|solver| solver.lineage.identity == identity)
        {
            identity.push('+');
        }

        self.solvers.push_mut(Solver {
            id: SolverId::after(self.solvers.last().map(|solver| solver.id)),
            name: name.into(),
            method,
            repeats: 1,
            version,
            directory: None,
            seeds: name.into(),
            sets: None,
            space: None,
            lineage: Lineage {
                identity,
                number,
                version_of: None,
                note: None,
            },
        })
    }

    /// Renames a solver to `NAME@N` and marks it as a kept version. N skips names that are in use or reserved.
    pub fn keep_version(&mut self, index: usize, is_reserved: impl Fn(&str) -> bool) -> &Solver {
        let name = self.solvers[index].name.clone();
        let mut number = self.solvers[index].lineage.number;
        let is_taken = |name: &str| is_reserved(name) || self.solver_named(name).is_some();
        while is_taken(&format!("{name}@{number}")) {
            number += 1;
        }

        let solver = &mut self.solvers[index];
        solver.name = format!("{name}@{number}");
        solver.lineage.number = number;
        solver.lineage.version_of = Some(name);
        solver
    }

    /// Gives a solver another name, and its kept versions with it.
    pub fn rename_solver(&mut self, old: &str, new: &str) {
        for solver in &mut self.solvers {
            let number = solver.lineage.number;
            if solver.name == old {
                solver.name = new.into();
            } else if solver.base_name() == old {
                solver.lineage.version_of = Some(new.into());
                if solver.name == format!("{old}@{number}") {
                    solver.name = format!("{new}@{number}");
                }
            }
        }
    }

    pub fn draws_per_instance(&self) -> i64 {
        self.noises.iter().map(|noise| noise.draws).sum()
    }

    /// Returns whether the study has a noise and a reference, so that errors exist.
    pub fn has_errors(&self) -> bool {
        !self.noises.is_empty() && !self.references.is_empty()
    }

    /// Returns the number of references for each draw that do not depend on a run, which is all but `warm`.
    pub fn shared_references(&self) -> i64 {
        self.references.len() as i64 - i64::from(self.has(Reference::Warm))
    }

    /// Returns the largest number of cores that any solver's run occupies.
    pub fn most_threads(&self) -> usize {
        let threads = self.solvers.iter().map(|solver| solver.method.threads());
        threads.max().unwrap_or(1)
    }

    pub fn has(&self, reference: Reference) -> bool {
        self.references.contains(&reference)
    }

    pub fn noise_named(&self, name: &str) -> Option<&Noise> {
        self.noises.iter().find(|noise| noise.name == name)
    }

    /// Returns the noise that a method plans for, if it consists of the user's own scenarios. The method is then
    /// scored on the draws that it has seen.
    pub fn in_sample_noise(&self, method: &Method) -> Option<&Noise> {
        let noise = self.noise_named(method.model()?)?;
        noise.distribution.given().map(|_| noise)
    }

    /// Returns the noise that a new `robust` solver plans for if it names none: the study's only noise, unless that
    /// is the paper's or consists of given scenarios.
    pub fn default_model(&self) -> Option<&str> {
        let [noise] = &self.noises[..] else {
            return None;
        };
        let is_usable = !noise.distribution.is_papers() && noise.distribution.given().is_none();
        is_usable.then_some(&noise.name)
    }

    /// Returns the noises of the sweep with this name, or none if a single noise has that name.
    pub fn levels_of(&self, family: &str) -> Vec<&Noise> {
        let is_hidden = self.noise_named(family).is_some();
        let levels = self.noises.iter();
        levels
            .filter(|noise| !is_hidden && noise.family() == Some(family))
            .collect()
    }

    pub fn solver_named(&self, name: &str) -> Option<&Solver> {
        self.solvers.iter().find(|solver| solver.name == name)
    }
}
