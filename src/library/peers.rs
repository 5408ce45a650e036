//! Simple implementations and sample instances for the benchmarks. They are not part of the stable API.

use std::sync::Arc;

use engine::model::{
    self, Decimal, DueCost, InstanceData, JobData, MachineTime, NamedInstance, Objective, Random,
    Sequence, Shop, Stop,
};
use engine::solvers::{Algorithm, Problem, late_weight, tardiness};
use fearless_simd::Level;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::error::Error;
use super::instance::Instance;
use super::scenario::{Scenario, Scenarios};
use super::schedule::Schedule;
use super::solver::Solver;

fn wrap(instance: anyhow::Result<model::Instance>, seed: u64) -> Result<Instance, Error> {
    let named = NamedInstance::new(seed.to_string(), instance.map_err(Error::new)?);
    Ok(Instance::new(named, Arc::default()))
}

/// Generates an instance by the scheme of Potts and Van Wassenhove. Seeds 0 to 24 cover its due-date parameters.
pub fn paper_instance(n: usize, seed: u64) -> Result<Instance, Error> {
    let jobs = engine::testing::paper_instance(n, seed);
    wrap(Ok(model::Instance::from(&jobs)), seed)
}

/// Generates a random job shop, with a schedule that runs all first steps, then all second steps, and so on.
pub fn job_shop(n: usize, machines: usize, seed: u64) -> Result<(Instance, Schedule), Error> {
    let mut random = Random::seed_from_u64(seed);
    let mut jobs = Vec::new();
    for _ in 0..n {
        let mut route: Vec<usize> = (0..machines).collect();
        route.shuffle(&mut random);
        let step = |machine| {
            let p = Decimal::from(random.random_range(1..100));
            vec![MachineTime { machine, p }]
        };
        jobs.push(JobData {
            weight: 1.into(),
            due: None,
            release: Decimal::ZERO,
            steps: route.into_iter().map(step).collect(),
        });
    }

    let mut orders = vec![Vec::new(); machines];
    for place in 0..machines {
        for (index, job) in jobs.iter().enumerate() {
            orders[job.steps[place][0].machine].push(index * machines + place);
        }
    }
    let data = InstanceData {
        shop: Shop::Job,
        machines,
        jobs,
        setups: Vec::new(),
    };
    let instance = wrap(model::Instance::new(&data), seed)?;
    let schedule = Schedule {
        named: Arc::clone(&instance.named),
        orders: model::Schedule::ByMachine(orders),
    };
    Ok((instance, schedule))
}

/// Returns the one-machine instance whose nominal durations are those of the scenario.
pub fn as_drawn(scenario: &Scenario) -> Result<Instance, Error> {
    let instance = &scenario.named.instance;
    let mut data = instance.data();
    for (job, &p) in data.jobs.iter_mut().zip(&scenario.times.durations) {
        job.steps[0][0].p = p;
    }
    wrap(model::Instance::from_ticks(&data, instance.scales()), 0)
}

/// Returns the schedule's cost in each scenario, computed by the simple, slow evaluator.
pub fn plain_costs(schedule: &Schedule, objective: Objective, scenarios: &Scenarios) -> Vec<f64> {
    let instance = &schedule.named.instance;
    let orders = schedule.orders.orders(instance);
    let each = scenarios.each.iter();
    each.filter_map(|scenario| model::plain::cost(instance, &orders, scenario, objective))
        .map(|ticks| objective.in_units(instance.scales(), ticks))
        .collect()
}

/// Returns the nominal cost that the simple, slow implementation of the solver `ad`, `ap` or `dp` reaches.
pub fn plain_solve(
    solver: &Solver,
    instance: &Instance,
    objective: Objective,
) -> Result<f64, Error> {
    let jobs = instance.named.instance.totals();
    let natural = Sequence::natural(jobs.n());
    let cost = DueCost::of(objective).unwrap_or_default();

    let sequence = match (solver.algorithm(Problem::plain(objective))?, cost) {
        (Algorithm::Ad(search), DueCost::Late) => late_weight::plain::ad(jobs, &natural, &search),
        (Algorithm::Ad(search), _) => tardiness::plain::ad(jobs, &natural, &search),
        (Algorithm::Ap(settings), DueCost::Late) => late_weight::plain::ap(jobs, &settings),
        (Algorithm::Ap(settings), _) => tardiness::plain::ap(jobs, &settings),
        (Algorithm::Dp, _) => return Ok(jobs.in_units(late_weight::plain::least_cost(jobs))),
        _ => return Err(Error::new("the solver has no plain version")),
    };
    Ok(cost.cost(jobs, &sequence))
}

/// Returns the tardiness that the reference `best` reaches when its budget is multiplied by `length`.
pub fn best_tardiness(instance: &Instance, length: f64) -> Result<f64, Error> {
    let jobs = instance.named.instance.totals();
    let found = tardiness::best::solve(jobs, length, Level::new(), &Stop::default());
    Ok(DueCost::Tardiness.cost(jobs, &found.map_err(Error::new)?))
}
