//! Planning machines that have nothing to do with each other, each by itself and with exact chances where there are any.

use anyhow::{Result, bail};
use engine::model::{DueCost, Instance, Schedule, Sequence, Shop, Stop};
use engine::solvers::{Effort, Kind, Problem};
use engine::uncertainty::Erlang;
use import::JobList;
use rayon::prelude::*;

use super::assessor::{CHOSEN_LABEL, CandidatePlan, assess, rule_label};
use super::machine::{Ordered, PlanRequest, order_machine};
use super::outcome::{AssessedPlan, Assessment};
use super::task::PlanningTask;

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

/// What one solver makes of every machine.
struct MachineSequences<'a> {
    kind: Kind,
    label: &'static str,
    /// Each machine's sequence, in its own numbering of the jobs.
    sequences: Vec<&'a Sequence>,
}

pub(super) fn schedule(
    list: JobList,
    objective: DueCost,
    task: &PlanningTask<'_>,
) -> Result<AssessedPlan> {
    let algorithm = task.algorithm;
    let instance = &list.named.instance;
    let given = jobs_by_machine(instance);
    let has_waits = instance.has_releases();
    let of_one_machine = Problem {
        shop: Shop::Single,
        ..Problem::of(instance, objective.objective())
    };
    algorithm
        .check(Problem::plain(task.objective))
        .map_err(anyhow::Error::msg)?;
    check_solver(algorithm.kind(), of_one_machine)?;

    let machine_count = given.len() as f64;
    let effort_share = (MACHINES_AT_FULL_EFFORT / machine_count).min(1.0);
    let request = PlanRequest {
        named: &list.named,
        details: &list.details,
        objective,
        algorithm: &algorithm.clone().with_effort_share(effort_share),
        bound_effort: BOUND_EFFORT * effort_share,
        alternative_effort: Effort::default().times(ALTERNATIVE_EFFORT / machine_count),
        distribution: task.spread.distribution(),
        seed: task.search_seed(),
    };
    let machines = given.par_iter();
    let machines = machines.map(|jobs| order_machine(&request, jobs));
    let machines: Vec<Ordered> = machines.collect::<Result<_>>()?;

    let sequences = sequences(algorithm.kind(), &machines, has_waits);
    let candidates: Vec<CandidatePlan> = sequences
        .iter()
        .map(|it| it.plan(instance, &given))
        .collect();
    let sampler = request.distribution.sampler_by_group(&list.named, &given);
    let mut plan = assess(list, task, &sampler, &candidates, &[]);

    // Only if every machine has one, so that the chances add up to the expected cost.
    let exact_models = machines.iter().map(|machine| machine.exact_model.as_ref());
    if let Some(models) = exact_models.collect::<Option<Vec<&Erlang>>>() {
        let assessments = [&mut plan.assessment]
            .into_iter()
            .chain(&mut plan.alternatives);
        for (own, assessment) in sequences.iter().zip(assessments) {
            own.use_exact_moments(assessment, objective, &models)?;
        }
        sequences[0].use_exact_chances(&mut plan, &models, &given);
    }

    let sum = |bound: fn(&Ordered) -> Option<f64>| machines.iter().map(bound).sum::<Option<f64>>();
    plan.cost_bound = sum(|machine| machine.cost_bound);
    plan.lower_bound = sum(|machine| machine.lower_bound);
    Ok(plan)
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

/// The chosen plan, and then each alternative that every machine has.
fn sequences(chosen: Kind, machines: &[Ordered], has_waits: bool) -> Vec<MachineSequences<'_>> {
    let mut candidates = vec![MachineSequences {
        kind: chosen,
        label: CHOSEN_LABEL,
        sequences: machines.iter().map(|machine| &machine.sequence).collect(),
    }];

    for kind in machines[0].alternatives.iter().map(|it| it.kind) {
        let label = match (kind, has_waits) {
            (Kind::Given | Kind::Edd, _) => rule_label(kind),
            (Kind::Dp, false) => "least nominal cost (dp)",
            (Kind::Dp, true) => "planned without release dates (dp)",
            (_, false) => "planned for no slips (exact)",
            (_, true) => "planned without release dates (exact)",
        };
        let sequences = machines.iter().map(|machine| machine.alternative(kind));
        if let Some(sequences) = sequences.collect() {
            candidates.push(MachineSequences {
                kind,
                label,
                sequences,
            });
        }
    }
    candidates
}

impl MachineSequences<'_> {
    fn plan(&self, instance: &Instance, given: &[Vec<usize>]) -> CandidatePlan {
        let machines = self.sequences.iter().zip(given);
        let order = |(sequence, jobs): (&&Sequence, &Vec<usize>)| {
            sequence.order().iter().map(|&job| jobs[job]).collect()
        };
        CandidatePlan {
            kind: self.kind,
            label: self.label,
            schedule: Schedule::from_orders(instance, machines.map(order).collect()),
        }
    }

    fn use_exact_moments(
        &self,
        assessment: &mut Assessment,
        objective: DueCost,
        models: &[&Erlang],
    ) -> Result<()> {
        assessment.standard_error = None;
        let machines = || models.iter().zip(&self.sequences);
        let counts = machines().map(|(model, order)| model.covariance_count(objective, order));
        if counts.sum::<usize>() > MOST_COVARIANCES {
            let means = machines().map(|(model, order)| model.expected_cost(order.order()));
            assessment.expected_cost = means.sum();
            return Ok(());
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
        Ok(())
    }

    fn use_exact_chances(&self, plan: &mut AssessedPlan, models: &[&Erlang], given: &[Vec<usize>]) {
        for ((model, sequence), jobs) in models.iter().zip(&self.sequences).zip(given) {
            for placed in model.chances(sequence.order()) {
                let job = jobs[placed.job];
                plan.late[job] = placed.late;
                plan.lateness[job] = model.expected_tardiness(placed.job, placed.end);
            }
        }
    }
}
