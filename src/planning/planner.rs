//! Planning each machine, and assessing the whole beside the alternatives.

use anyhow::{Result, bail};
use rayon::prelude::*;

use super::machine::{Ordered, PlanRequest, order_machine};
use super::outcome::{AssessedPlan, Assessment};
use super::spread::Spread;
use crate::import::ListDetails;
use crate::model::{
    DueCost, Evaluator, Instance, NamedInstance, Schedule, Sequence, Shop, Stop, Stream,
};
use crate::solvers::{Algorithm, Effort, Kind, Problem};
use crate::uncertainty::{Erlang, Simulated, Simulation};

/// Drawing this many takes about a tenth of a second. The limits keep chances good to 0.7% and
/// 0.16%.
const SIMULATED_DURATIONS: usize = 4_000_000;
const FEWEST_SCENARIOS: usize = 5_000;
const MOST_SCENARIOS: usize = 100_000;
const ROUND_SCENARIOS: usize = 1000;

/// This many take about half a second, and are twice what 1,000 jobs can need. Past that a
/// deviation is simulated.
const MOST_COVARIANCES: usize = 1_000_000;
/// More machines than this share the effort that so many would get. Their lists are shorter than
/// one machine's would be, and settle sooner.
const MACHINES_AT_FULL_EFFORT: f64 = 2.0;

/// A person is waiting, and most bounds close long before a study's budget is spent. One that stays
/// open spends all of its own, so many machines cut it once more.
const BOUND_EFFORT: f64 = 0.2;

/// This is the effort of `exact` where it only gives an order to compare with. All the machines
/// share it.
const ALTERNATIVE_EFFORT: f64 = 0.05;

/// A plan for every machine by one solver.
struct CandidatePlan<'a> {
    kind: Kind,
    label: &'static str,
    /// Each machine's sequence, in its own numbering of the jobs.
    sequences: Vec<&'a Sequence>,
}

pub(crate) fn schedule(
    named: NamedInstance,
    details: ListDetails,
    objective: DueCost,
    algorithm: &Algorithm,
    spread: &Spread,
    seed: i64,
) -> Result<AssessedPlan> {
    let instance = &named.instance;
    let given = jobs_by_machine(instance);
    let has_waits = instance.has_releases();
    let of_one_machine = Problem {
        shop: Shop::Single,
        ..Problem::of(instance, objective.objective())
    };
    check_solver(algorithm.kind(), of_one_machine)?;

    let machine_count = given.len() as f64;
    let effort_share = (MACHINES_AT_FULL_EFFORT / machine_count).min(1.0);
    let request = PlanRequest {
        named: &named,
        details: &details,
        objective,
        algorithm: &algorithm.clone().with_effort_share(effort_share),
        bound_effort: BOUND_EFFORT * effort_share,
        alternative_effort: Effort::default().times(ALTERNATIVE_EFFORT / machine_count),
        distribution: spread.distribution(),
        seed: Stream::Other { purpose: "solve" }.seed(seed),
    };
    let machines = given.par_iter();
    let machines = machines.map(|jobs| order_machine(&request, jobs));
    let machines: Vec<Ordered> = machines.collect::<Result<_>>()?;

    let candidates = candidates(algorithm.kind(), &machines, has_waits);
    let plans = candidates.iter().map(|it| it.schedule(instance, &given));
    let plans: Vec<Schedule> = plans.collect();

    // The solver never saw these scenarios, so they do not flatter its order.
    let sampler = spread.distribution().sampler_by_group(&named, &given)?;
    let simulation = Simulation {
        instance,
        objective: objective.objective(),
        sampler: &sampler,
        scenarios: scenario_count(instance.n()),
    };
    let mut random = Stream::Other { purpose: "assess" }.random(seed);
    let mut simulated = simulation.run(&plans, &mut random);

    // Only if every machine has one, so that the chances add up to the expected cost.
    let exact_models = machines.iter().map(|machine| machine.exact_model.as_ref());
    let exact_models: Option<Vec<&Erlang>> = exact_models.collect();

    let mut assessments = Vec::new();
    for ((candidate, plan), simulated) in candidates.iter().zip(&plans).zip(&simulated) {
        let evaluator = Evaluator::new(instance, plan);
        let cost = evaluator
            .evaluate(objective.objective(), instance.nominal())
            .cost;
        assessments.push(candidate.assess(objective, cost, simulated, exact_models.as_deref())?);
    }

    let mut by_job = simulated.swap_remove(0);
    if let Some(models) = &exact_models {
        candidates[0].use_exact_chances(&mut by_job, models, &given);
    }
    let sum = |bound: fn(&Ordered) -> Option<f64>| machines.iter().map(bound).sum::<Option<f64>>();
    Ok(AssessedPlan {
        objective,
        schedule: plans[0].clone(),
        late: by_job.late,
        lateness: by_job.tardiness,
        promised: by_job.promised,
        cost_bound: sum(|machine| machine.cost_bound),
        lower_bound: sum(|machine| machine.lower_bound),
        weighs_spread: matches!(algorithm, Algorithm::Robust(it) if !it.c.ignores_spread()),
        assessment: assessments.remove(0),
        alternatives: assessments,
        assumption: spread.describe(&sampler),
        scenarios: simulation.scenarios,
        warnings: Vec::new(),
        details,
        named,
    })
}

/// Each machine's jobs in the file's order, where every job has one step on one machine.
fn jobs_by_machine(instance: &Instance) -> Vec<Vec<usize>> {
    let mut orders = vec![Vec::new(); instance.machines()];
    for job in 0..instance.n() {
        orders[instance.routing().operations(job)[0].machine as usize].push(job);
    }
    orders
}

fn check_solver(kind: Kind, problem: Problem) -> Result<()> {
    if !kind.support().serves(problem) && problem.has_releases {
        bail!(
            "the solver {kind} ignores release dates, and this list has some; use --solver robust, \
             or give --column release=none to let every job start at once"
        );
    }
    Ok(())
}

pub(super) fn scenario_count(n: usize) -> usize {
    let count = (SIMULATED_DURATIONS / n).clamp(FEWEST_SCENARIOS, MOST_SCENARIOS);
    count - count % ROUND_SCENARIOS
}

/// The chosen plan, and then each alternative that every machine has.
fn candidates(chosen: Kind, machines: &[Ordered], has_waits: bool) -> Vec<CandidatePlan<'_>> {
    let mut candidates = vec![CandidatePlan {
        kind: chosen,
        label: "this order",
        sequences: machines.iter().map(|machine| &machine.sequence).collect(),
    }];

    for kind in machines[0].alternatives.iter().map(|it| it.kind) {
        let label = match (kind, has_waits) {
            (Kind::Given, _) => "as in the file",
            (Kind::Edd, _) => "by due date",
            (Kind::Dp, false) => "least nominal cost (dp)",
            (Kind::Dp, true) => "planned without release dates (dp)",
            (_, false) => "planned for no slips (exact)",
            (_, true) => "planned without release dates (exact)",
        };
        let sequences = machines.iter().map(|machine| machine.alternative(kind));
        if let Some(sequences) = sequences.collect() {
            candidates.push(CandidatePlan {
                kind,
                label,
                sequences,
            });
        }
    }
    candidates
}

impl CandidatePlan<'_> {
    fn schedule(&self, instance: &Instance, given: &[Vec<usize>]) -> Schedule {
        let machines = self.sequences.iter().zip(given);
        let order = |(sequence, jobs): (&&Sequence, &Vec<usize>)| {
            sequence.order().iter().map(|&job| jobs[job]).collect()
        };
        Schedule::from_orders(instance, machines.map(order).collect())
    }

    fn assess(
        &self,
        objective: DueCost,
        cost: f64,
        simulated: &Simulated,
        exact_models: Option<&[&Erlang]>,
    ) -> Result<Assessment> {
        let mut assessment = Assessment {
            kind: self.kind,
            label: self.label,
            cost,
            expected_cost: simulated.mean,
            standard_error: Some(simulated.standard_error),
            sd_cost: simulated.sd,
            is_sd_exact: false,
            p95_cost: simulated.p95,
        };
        let Some(models) = exact_models else {
            return Ok(assessment);
        };

        assessment.standard_error = None;
        let machines = || models.iter().zip(&self.sequences);
        let counts = machines().map(|(model, order)| model.covariance_count(objective, order));
        if counts.sum::<usize>() > MOST_COVARIANCES {
            let means = machines().map(|(model, order)| model.expected_cost(order.order()));
            assessment.expected_cost = means.sum();
            return Ok(assessment);
        }

        // Under the exact model the machines are independent, so their variances add up.
        assessment.expected_cost = 0.0;
        assessment.sd_cost = 0.0;
        assessment.is_sd_exact = true;
        let each = models.par_iter().zip(&self.sequences);
        let each = each.map(|(model, order)| model.moments(objective, order, &Stop::default()));
        for moments in each.collect::<Result<Vec<_>, _>>()? {
            assessment.expected_cost += moments.mean;
            assessment.sd_cost = assessment.sd_cost.hypot(moments.sd);
        }
        Ok(assessment)
    }

    fn use_exact_chances(&self, by_job: &mut Simulated, models: &[&Erlang], given: &[Vec<usize>]) {
        for ((model, sequence), jobs) in models.iter().zip(&self.sequences).zip(given) {
            for placed in model.chances(sequence.order()) {
                let job = jobs[placed.job];
                by_job.late[job] = placed.late;
                by_job.tardiness[job] = model.expected_tardiness(placed.job, placed.end);
            }
        }
    }
}
