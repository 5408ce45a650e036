//! Sample one-machine instances and brute-force solvers, for tests.

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};

use crate::model::generator::{Dimensions, Recipe};
use crate::model::{Decimal, DesignCell, NominalJob, Random, Sequence, SingleMachine, Stop};
use crate::model::{DueCost, Instance, InstanceData};
use crate::solvers::SequenceContext;
use crate::solvers::sequence::tabu::{Count, TabuRule, TabuSettings};
use crate::uncertainty::{Erlang, Moments, Sampler, Simulated, Simulation};

impl SingleMachine {
    pub fn new(jobs: &[NominalJob]) -> anyhow::Result<Self> {
        Ok(Instance::new(&InstanceData::single(jobs))?.totals().clone())
    }

    /// Returns the instance with durations drawn at random by the sampler.
    pub fn drawn(&self, sampler: &Sampler, random: &mut Random) -> Self {
        let instance = Instance::from(self);
        let scenario = instance.with_durations(sampler.draw(&instance, random));
        instance.single_machine_in(&scenario.unwrap()).unwrap()
    }
}

impl From<&SingleMachine> for Instance {
    fn from(jobs: &SingleMachine) -> Self {
        let nominal: Vec<NominalJob> = jobs.nominal_jobs().collect();
        Self::with_scales(&InstanceData::single(&nominal), jobs.scales()).unwrap()
    }
}

/// Simulates every sequence on the same random scenarios.
pub fn simulate(
    jobs: &SingleMachine,
    cost: DueCost,
    sampler: &Sampler,
    sequences: &[&Sequence],
    scenarios: usize,
    random: &mut Random,
) -> Vec<Simulated> {
    let simulation = Simulation {
        instance: &jobs.into(),
        objective: cost.objective(),
        sampler,
        scenarios,
    };
    let schedules: Vec<_> = sequences.iter().map(|&it| it.clone().into()).collect();
    simulation.run(&schedules, random)
}

/// Returns the context in which a study would run a one-machine solver.
pub fn context<'a>(
    objective: DueCost,
    seed: u64,
    model: Option<&'a Sampler>,
    stop: &'a Stop,
) -> SequenceContext<'a> {
    SequenceContext {
        objective,
        seed,
        model,
        bound_effort: 1.0,
        nominal_optimum: None,
        level: Level::new(),
        stop,
    }
}

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// Returns the two instances whose costs were computed independently, by quadrature in SciPy.
pub fn worked_examples() -> [SingleMachine; 2] {
    [
        instance("4 1 6 3 5", "3 1 7 2 5", "5 6 10 15 14"),
        instance("2.5 0.8 4.2 1.5", "2 1.5 6 3", "3 3.5 8 8.5"),
    ]
}

/// Returns the exact mean and standard deviation of a sequence's cost.
pub fn moments(model: &Erlang, cost: DueCost, sequence: &Sequence) -> Moments {
    model.moments(cost, sequence, &Stop::default()).unwrap()
}

pub fn instance(p: &str, w: &str, d: &str) -> SingleMachine {
    let numbers = |text: &str| {
        text.split_whitespace()
            .map(|word| Decimal::parse(word).unwrap())
            .collect::<Vec<_>>()
    };
    let p = numbers(p);
    let w = numbers(w);
    let d = numbers(d);
    let job = |j: usize| NominalJob {
        p: p[j],
        w: w[j],
        d: d[j],
    };
    SingleMachine::new(&(0..p.len()).map(job).collect::<Vec<_>>()).unwrap()
}

/// Generates an instance by the scheme of Potts and Van Wassenhove. Seeds 0..25 cover its due-date parameters.
pub fn paper_instance(n: usize, seed: u64) -> SingleMachine {
    let level = |index: u64| (index % 5 + 1) as f64 / 5.0;
    let cell = Some(DesignCell {
        tf: level(seed),
        rdd: level(seed / 5),
    });
    let dimensions = Dimensions {
        n,
        machines: 1,
        cell,
    };
    let instance = Recipe::default().generate(dimensions, &mut random(seed));
    instance.unwrap().totals().clone()
}

/// Generates, depending on the seed, a standard instance or one with many ties, fractions or huge durations.
pub fn varied_instance(n: usize, seed: u64) -> SingleMachine {
    let (longest, time_places, heaviest, weight_places) = match seed % 4 {
        0 => return paper_instance(n, seed / 4),
        1 => (4, 0, 3, 0),
        2 => (900, 2, 90_000_000, 7),
        _ => (9_000_000, 0, 900, 1),
    };
    let mut random = random(seed);
    let horizon = longest * n as i64 / random.random_range(2..5) + 1;
    let jobs: Vec<_> = (0..n)
        .map(|_| NominalJob {
            p: Decimal::new(random.random_range(1 + longest / 30..=longest), time_places),
            w: Decimal::new(random.random_range(0..=heaviest), weight_places),
            d: Decimal::new(random.random_range(-horizon / 10..=horizon), time_places),
        })
        .collect();
    SingleMachine::new(&jobs).unwrap()
}

/// Generates an instance whose durations and weights span six orders of magnitude. Depending on the seed they are
/// unrelated, equal, nearly proportional, tied or zero, or standard with one or two very long jobs.
pub fn lopsided_instance(n: usize, seed: u64) -> SingleMachine {
    let mut random = random(seed);
    let mut jobs: Vec<(i64, i64)> = Vec::new();
    for job in 0..n {
        let mut wide = || 10f64.powf(random.random_range(0.0..6.0)) as i64;
        let p = wide();
        let w = wide();
        jobs.push(match seed % 5 {
            0 => (p, w),
            1 => (p, p),
            2 => (p, p * 855 / 10 + 20),
            3 => (10i64.pow(p.ilog10()), 10i64.pow(w.ilog10()) - 1),
            _ if job as u64 <= seed / 5 % 2 => (500_000 + p, 1 + w % 10),
            _ => (random.random_range(1..=100), random.random_range(1..=10)),
        });
    }

    // Due dates on every scale: a share of the work that is no longer than some job.
    let mut with_due_date = |&(p, w): &(i64, i64)| {
        let longest = p.max(jobs[random.random_range(0..n)].0);
        let shorter: i64 = jobs
            .iter()
            .map(|job| job.0)
            .filter(|&other| other <= longest)
            .sum();
        let d = longest + random.random_range(0..=(shorter - longest) * 2 / 3);
        NominalJob {
            p: p.into(),
            w: w.into(),
            d: d.into(),
        }
    };
    SingleMachine::new(&jobs.iter().map(&mut with_due_date).collect::<Vec<_>>()).unwrap()
}

/// Returns the minimum of `objective` over all n! sequences.
pub fn least_over_all_sequences(n: usize, mut objective: impl FnMut(&Sequence) -> f64) -> f64 {
    fn visit(
        order: &mut Vec<usize>,
        fixed: usize,
        objective: &mut impl FnMut(&Sequence) -> f64,
    ) -> f64 {
        if fixed == order.len() {
            return objective(&Sequence::from_order(order.clone()));
        }
        (fixed..order.len()).fold(f64::INFINITY, |least, next| {
            order.swap(fixed, next);
            let value = visit(order, fixed + 1, objective);
            order.swap(fixed, next);
            least.min(value)
        })
    }
    visit(&mut (0..n).collect(), 0, &mut objective)
}

/// Returns the default tabu settings or one of several variations, depending on the seed.
pub fn tabu_settings(seed: u64) -> TabuSettings {
    match seed % 7 {
        0 => TabuSettings {
            tabu_rule: TabuRule::Printed,
            ..TabuSettings::default()
        },
        1 => TabuSettings {
            iterations: Count::TimesN(3.0),
            tabu_length: Count::Fixed(5),
            ..TabuSettings::default()
        },
        2 => TabuSettings {
            tabu_length: Count::Fixed(0),
            ..TabuSettings::default()
        },
        _ => TabuSettings::default(),
    }
}
