//! The plan, with its noises and solvers.

use std::collections::BTreeSet;
use std::path::Path;

use super::folder::Folder;
use super::ids::{NoiseId, SolverId};
use super::method::Method;
use super::sets::InstanceSet;
use crate::model::{Halt, NamedInstance, Objective, Scenario, Stream};
use crate::solvers::reference::{Reference, ReferenceSearch};
use crate::uncertainty::{Distribution, Reach, Sampler};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Noise {
    pub id: NoiseId,
    pub name: String,
    pub distribution: Distribution,
    pub draws: i64,
    pub sweep: Option<Sweep>,
}

/// The grid of noises that a noise is a level of.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sweep {
    pub family: String,
    /// The parameters that were written as lists.
    pub parameters: Vec<String>,
}

impl Noise {
    pub const PAPER_DRAWS: i64 = 100;

    pub fn family(&self) -> Option<&str> {
        self.sweep.as_ref().map(|sweep| &*sweep.family)
    }

    /// A draw, counted from 1, by this noise's sampler for the instance. All the levels of a sweep
    /// take it from one stream.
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

/// The code behind a solver's results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version {
    pub revision: i64,
    pub files_hash: Option<String>,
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
}

impl Solver {
    /// The text with a number in place of this solver's `env`, which a grid puts into its name.
    pub fn without_env(&self, text: &str) -> String {
        let Some(settings) = self.method.command() else {
            return text.to_owned();
        };
        let label = format!("env={}", serde_json::json!(settings.env));
        text.replace(&label, &format!("env=#{}", self.id.0))
    }
    /// The plan's folders must have been located since it was read.
    pub fn start_folder(&self) -> Option<&Path> {
        self.directory
            .as_ref()
            .map(|folder| folder.recorded.as_path())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Plan {
    pub seed: i64,
    pub objective: Objective,
    pub references: BTreeSet<Reference>,
    pub reference_search: ReferenceSearch,
    pub sets: Vec<InstanceSet>,
    pub noises: Vec<Noise>,
    pub solvers: Vec<Solver>,
    /// A shard holds its place here, as in "3 of 16".
    pub shard: Option<String>,
    /// The folder of the study file, whose git commit goes into the provenance.
    pub directory: Option<Folder>,
}

impl Plan {
    pub fn runs_per_instance(&self) -> i64 {
        self.solvers.iter().map(|solver| solver.repeats).sum()
    }

    pub fn draws_per_instance(&self) -> i64 {
        self.noises.iter().map(|noise| noise.draws).sum()
    }

    /// Otherwise it is an ordinary benchmark, of nominal runs alone.
    pub fn has_errors(&self) -> bool {
        !self.noises.is_empty() && !self.references.is_empty()
    }

    /// How many of a draw's references belong to no run.
    pub fn shared_references(&self) -> i64 {
        self.references.len() as i64 - i64::from(self.has(Reference::Warm))
    }

    /// The cores that the widest run takes.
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

    /// The levels of the sweep of this name. A noise of the same name hides them.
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
