//! Counts of results, and estimates of how long they take.
//!
//! The estimates size blocks of draws, balance shards and drive the progress bar. They were fitted to the
//! benchmarks. Only their ratios matter much, and no result depends on them.

use std::ops::Add;

use engine::model::{DueCost, Instance, Objective};
use engine::solvers::Algorithm;
use engine::solvers::reference::Reference;
use engine::solvers::sequence::tabu::TabuSettings;
use engine::solvers::shop::task::size_factor;

use super::method::Method;
use super::study::StudyDefinition;

/// The time to compute and store a run's cost on one draw.
const COST_SECONDS: f64 = 2e-6;
/// The time to set up and store one reference.
const REFERENCE_SECONDS: f64 = 4e-6;
/// The time of one iteration of a reference's search, for each pair of jobs.
const REFERENCE_SECONDS_PER_PAIR: f64 = 1.2e-10;
/// The time of a reference under tardiness, as a multiple of that under the weight of late jobs.
const TARDINESS_FACTOR: f64 = 4.0;
/// The time of the dynamic programme, in iterations of the tabu search AD.
const DP_ITERATIONS: f64 = 8.0;

/// The instance size for which the following times are given. They grow with the square of the size.
const TYPICAL_JOBS: f64 = 100.0;
const MOMENTS_SECONDS: f64 = 3e-4;
const AD_ITERATION_SECONDS: f64 = 1e-6;
const AP_ITERATION_SECONDS: f64 = 1e-4;
const EXACT_SECONDS: f64 = 0.15;
const ROBUST_SEARCH_SECONDS: f64 = 0.05;
const ROBUST_BOUND_SECONDS: f64 = 0.2;
/// The time of the dynamic programme or a sorting rule, at any size.
const RULE_SECONDS: f64 = 1e-5;

/// The number of steps at which one unit of a shop search's effort takes about a second.
const TYPICAL_STEPS: usize = 80;
const ROBUST_FACTOR: f64 = 2.0;

/// The properties of an instance that its estimated running time depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InstanceSize {
    pub steps: usize,
    /// Whether it is one machine with no release dates or set-ups.
    pub is_plain: bool,
}

impl InstanceSize {
    pub fn of(instance: &Instance) -> Self {
        Self {
            steps: instance.routing().step_count(),
            is_plain: instance.as_single_machine().is_some(),
        }
    }

    fn is_the_papers(self, objective: Objective) -> bool {
        self.is_plain && DueCost::of(objective).is_some()
    }

    fn search_seconds(self, effort: f64) -> f64 {
        effort * size_factor(self.steps, TYPICAL_STEPS)
    }
}

/// An amount of work, as numbers of results of each kind.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub runs: i64,
    pub costs: i64,
    pub references: i64,
}

impl Work {
    pub fn results(self) -> i64 {
        self.runs + self.costs + self.references
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            runs: self.runs + other.runs,
            costs: self.costs + other.costs,
            references: self.references + other.references,
        }
    }
}

impl StudyDefinition {
    /// Returns the work that this many successful runs cause, including their costs and warm references on every
    /// draw.
    pub fn work_of_runs(&self, runs: i64) -> Work {
        let costs = runs * self.draws_per_instance();
        Work {
            runs,
            costs,
            references: costs * i64::from(self.has(Reference::Warm)),
        }
    }

    /// Estimates the time of some work on instances of one size, assuming that its runs are an even mix of the
    /// solvers.
    pub fn estimated_seconds(&self, work: Work, size: InstanceSize) -> f64 {
        let runnable = || self.solvers.iter().filter(|solver| solver.is_runnable());
        let every_run: f64 = runnable()
            .map(|solver| solver.repeats as f64 * run_seconds(&solver.method, self.objective, size))
            .sum();
        let per_run =
            every_run / runnable().map(|solver| solver.repeats).sum::<i64>().max(1) as f64;

        work.runs as f64 * per_run
            + work.costs as f64 * COST_SECONDS
            + work.references as f64 * self.reference_seconds(size)
    }

    fn reference_seconds(&self, size: InstanceSize) -> f64 {
        if !size.is_the_papers(self.objective) {
            return REFERENCE_SECONDS + size.search_seconds(self.reference_search.effort());
        }

        let n = size.steps;
        let iterations = if self.has(Reference::Cold) || self.has(Reference::Warm) {
            self.reference_search.tabu().iterations.of(n) as f64
        } else {
            DP_ITERATIONS
        };
        let factor = match self.objective {
            Objective::Late => 1.0,
            _ => TARDINESS_FACTOR,
        };
        REFERENCE_SECONDS + REFERENCE_SECONDS_PER_PAIR * factor * iterations * (n * n) as f64
    }
}

fn run_seconds(method: &Method, objective: Objective, instance: InstanceSize) -> f64 {
    let n = instance.steps;
    let size = n as f64 / TYPICAL_JOBS;
    let pairs = size * size;
    let iterations = |search: &TabuSettings| search.iterations.of(n) as f64;

    let algorithm = match method {
        Method::BuiltIn(algorithm) => algorithm,
        Method::Recorded => return 0.0,
        // Of a program with no time limit nothing is known: say a second for typical instances.
        Method::Command(settings) => {
            let limit = settings.time_limit.map(|limit| limit.get().as_secs_f64());
            return limit.unwrap_or(size) * method.threads() as f64 + MOMENTS_SECONDS * pairs;
        }
    };
    if !instance.is_the_papers(objective) {
        return match algorithm {
            Algorithm::Search(settings) => instance.search_seconds(settings.effort.get()),
            Algorithm::Robust(it) => instance.search_seconds(ROBUST_FACTOR * it.effort.get()),
            _ => RULE_SECONDS,
        };
    }

    let solving = match algorithm {
        Algorithm::Ad(search) => AD_ITERATION_SECONDS * iterations(search) * pairs,
        Algorithm::Ap(settings) => AP_ITERATION_SECONDS * iterations(&settings.search) * pairs,
        Algorithm::Exact(_) if objective == Objective::Tardiness => EXACT_SECONDS * pairs,
        Algorithm::Robust(settings) => {
            let search = ROBUST_SEARCH_SECONDS * settings.effort.get();
            let bound = ROBUST_BOUND_SECONDS * f64::from(settings.bound);
            (search + bound) * pairs
        }
        _ => RULE_SECONDS,
    };
    solving + MOMENTS_SECONDS * pairs
}
