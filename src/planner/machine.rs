//! Finding an order for one machine's jobs, and the obvious orders to compare it with.

use anyhow::Result;
use engine::model::{DueCost, Halt, Instance, NamedInstance, Sequence, SingleMachine, Stop};
use engine::solvers::late_weight::dp;
use engine::solvers::sequence::releases::Robust;
use engine::solvers::{
    Algorithm, Blend, Context, Effort, EffortSettings, Kind, RobustSettings, SequenceContext,
    SequenceSolution,
};
use engine::uncertainty::{Distribution, Erlang};
use fearless_simd::Level;
use import::{Due, ListDetails};

use super::spare_jobs::SpareJobs;

/// A longer list gets less effort, down to the least share at so many jobs. Its search gains next to nothing from the
/// rest. Past that size each round costs more, and the share rises again with the square of the jobs.
const MOST_JOBS_AT_FULL_EFFORT: usize = 200;
const JOBS_AT_LEAST_EFFORT: f64 = 1000.0;
const LEAST_EFFORT_SHARE: f64 = 0.1;
/// The bound of a long list starts from a search with this share of the effort.
const BOUND_START_SHARE: f64 = 0.1;

/// What is asked for the whole list.
pub(super) struct PlanRequest<'a> {
    pub named: &'a NamedInstance,
    pub details: &'a ListDetails,
    pub objective: DueCost,
    pub algorithm: &'a Algorithm,
    pub bound_effort: f64,
    pub alternative_effort: Effort,
    pub distribution: &'a Distribution,
    pub seed: u64,
}

pub(super) struct Alternative {
    pub kind: Kind,
    /// `None` where it is the chosen solver.
    sequence: Option<Sequence>,
}

/// Its jobs are numbered by their places in the machine's own list.
pub(super) struct Ordered {
    pub sequence: Sequence,
    pub alternatives: Vec<Alternative>,
    pub lower_bound: Option<f64>,
    pub cost_bound: Option<f64>,
    /// Where its formulas hold.
    pub exact_model: Option<Erlang>,
}

impl Ordered {
    pub fn alternative(&self, kind: Kind) -> Option<&Sequence> {
        let found = self.alternatives.iter().find(|it| it.kind == kind)?;
        Some(found.sequence.as_ref().unwrap_or(&self.sequence))
    }
}

fn effort_share(jobs: usize) -> f64 {
    let size = jobs as f64 / JOBS_AT_LEAST_EFFORT;
    let full = MOST_JOBS_AT_FULL_EFFORT as f64 / JOBS_AT_LEAST_EFFORT;
    let falling = libm::pow(size, libm::log(LEAST_EFFORT_SHARE) / -libm::log(full));
    (LEAST_EFFORT_SHARE * falling.max(size * size)).min(1.0)
}

/// The bound of a long list is sought beside its order, on another core.
fn sequence(
    algorithm: &Algorithm,
    instance: &SingleMachine,
    context: &SequenceContext<'_>,
) -> Result<SequenceSolution, Halt> {
    let is_long = instance.n() > MOST_JOBS_AT_FULL_EFFORT
        && context.model.is_none()
        && context.objective == DueCost::Late;
    let settings = match algorithm {
        Algorithm::Robust(settings) if settings.bound && is_long => settings,
        _ => return algorithm.sequence(instance, context),
    };

    let for_order = Algorithm::Robust(RobustSettings {
        bound: false,
        ..settings.clone()
    });
    let for_bound = RobustSettings {
        c: Blend::MEAN,
        effort: settings.effort.times(BOUND_START_SHARE),
        ..settings.clone()
    };
    let bound_context = SequenceContext {
        bound_effort: context.bound_effort * settings.effort.get() / for_bound.effort.get(),
        ..*context
    };
    let (ordered, bounded) = rayon::join(
        || for_order.sequence(instance, context),
        || Algorithm::Robust(for_bound).sequence(instance, &bound_context),
    );
    Ok(SequenceSolution {
        lower_bound: bounded?.lower_bound,
        ..ordered?
    })
}

/// Whether the solver is a rule that chooses among the released jobs. `given` and `edd` are the
/// fixed orders that a plan is compared with.
fn is_dispatched(kind: Kind) -> bool {
    kind.is_rule() && !matches!(kind, Kind::Given | Kind::Edd)
}

/// Runs a rule on one machine with its release dates.
fn dispatch(
    rule: &Algorithm,
    instance: &Instance,
    context: &SequenceContext<'_>,
) -> Result<Sequence, Halt> {
    let context = Context {
        objective: context.objective.objective(),
        seed: context.seed,
        model: None,
        stop: context.stop,
    };
    let schedule = rule.solve(instance, &context)?.schedule;
    Ok(Sequence::from_order(schedule.orders(instance)[0].clone()))
}

pub(super) fn order_machine(request: &PlanRequest<'_>, jobs: &[usize]) -> Result<Ordered> {
    let PlanRequest {
        objective, seed, ..
    } = *request;
    let is_long = jobs.len() > MOST_JOBS_AT_FULL_EFFORT && request.algorithm.kind() == Kind::Robust;
    let share = if is_long {
        effort_share(jobs.len())
    } else {
        1.0
    };
    let algorithm = &request.algorithm.clone().with_effort_share(share);
    let named = request.named.of_jobs(jobs)?;
    let instance = named.instance.totals();
    let has_waits = named.instance.has_releases();
    let sampler = request.distribution.sampler(&named);
    let is_exact = request.distribution.is_papers() && !has_waits;
    let exact_model = is_exact.then(|| Erlang::new(instance));

    // A stated spread has no unit, so nothing that plans for one may see a unit.
    let unit_free = instance.without_time_unit();
    let planned = if is_exact { instance } else { &unit_free };
    let stop = &Stop::default();
    let nominal_optimum =
        (objective == DueCost::Late).then(|| dp::solve(planned, Level::new(), stop));
    let context = SequenceContext {
        seed,
        model: (!is_exact).then_some(&sampler),
        bound_effort: request.bound_effort,
        nominal_optimum: nominal_optimum.as_ref(),
        level: Level::new(),
        objective,
        stop,
    };
    let alternatives = alternatives(planned, request, &context)?;

    let waiting = match algorithm {
        Algorithm::Robust(settings) if has_waits => Some(Robust {
            level: Level::new(),
            instance: &named.instance,
            objective,
            sampler: &sampler,
            settings,
            seed,
            stop,
        }),
        _ => None,
    };
    let solution: SequenceSolution = match &waiting {
        Some(robust) => {
            let rivals = alternatives.iter().filter_map(|it| it.sequence.as_ref());
            robust.solve(&rivals.collect::<Vec<_>>())?.into()
        }
        None if has_waits && is_dispatched(algorithm.kind()) => {
            dispatch(algorithm, &named.instance, &context)?.into()
        }
        None => sequence(algorithm, planned, &context)?,
    };
    let cost_bound = cost_bound(&solution, objective, planned, instance);

    let mut order = solution.sequence.order().to_vec();
    if !request.details.is_plain() && !algorithm.kind().is_rule() {
        let spare_jobs = SpareJobs {
            instance: &named.instance,
            objective,
            sampler: &sampler,
            exact_model: exact_model.as_ref(),
            is_undated: &|job| request.details.due(jobs[job]) == Due::Never,
        };
        spare_jobs.put_spare_jobs_last(&mut order, seed);
    }
    if let Some(robust) = &waiting {
        robust.fill_waits(&mut order);
    }

    Ok(Ordered {
        sequence: Sequence::from_order(order),
        alternatives,
        lower_bound: solution.lower_bound,
        cost_bound,
        exact_model,
    })
}

/// As a share of the cost, a bound is the same with or without the time unit.
fn cost_bound(
    solution: &SequenceSolution,
    objective: DueCost,
    planned: &SingleMachine,
    instance: &SingleMachine,
) -> Option<f64> {
    let bound = solution.cost_bound?;
    let planned_cost = objective.cost(planned, &solution.sequence);
    let share = if bound < planned_cost {
        bound / planned_cost
    } else {
        1.0
    };
    Some(share * objective.cost(instance, &solution.sequence))
}

/// One that is past its solver's limit is left out.
fn alternatives(
    instance: &SingleMachine,
    request: &PlanRequest<'_>,
    context: &SequenceContext<'_>,
) -> Result<Vec<Alternative>> {
    let effort = request.alternative_effort;
    let nominal = match context.objective {
        DueCost::Late => Algorithm::Dp,
        DueCost::Tardiness => Algorithm::Exact(EffortSettings { effort }),
    };

    let mut alternatives = Vec::new();
    for algorithm in [Algorithm::Given, Algorithm::Edd, nominal] {
        let kind = algorithm.kind();
        let sequence = if kind == request.algorithm.kind() {
            None
        } else {
            match algorithm.sequence(instance, context) {
                Err(Halt::TooLarge(_)) => continue,
                found => Some(found?.sequence),
            }
        };
        alternatives.push(Alternative { kind, sequence });
    }
    Ok(alternatives)
}
