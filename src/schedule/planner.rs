//! Finding an order, and assessing it beside the alternatives.

use anyhow::{Context as _, Result};
use fearless_simd::Level;

use super::spread::Spread;
use crate::problem::{Halt, Instance, NamedInstance, Objective, Sequence, Stop, Stream};
use crate::solvers::late_weight::dp;
use crate::solvers::{Algorithm, Context, Effort, ExactSettings, Kind};
use crate::uncertainty::{Erlang, Simulated, simulate};

/// A person is waiting, and most bounds close long before a study's budget is spent.
const BOUND_EFFORT: f64 = 0.2;

/// About a tenth of a second's draws, within limits that keep chances good to 0.7% and 0.16%.
const SIMULATED_DURATIONS: usize = 4_000_000;
const FEWEST_SCENARIOS: usize = 5_000;
const MOST_SCENARIOS: usize = 100_000;
const ROUND_SCENARIOS: usize = 1000;

/// An order is proved best within this share of E, or of the least weight. `quality.sql` agrees.
const PROOF_TOLERANCE: f64 = 1e-6;

/// Of `exact`, where it only gives an order to compare with.
const ALTERNATIVE_EFFORT: f64 = 0.05;

/// How one order fares.
pub(crate) struct Assessment {
    /// The solver that gives it.
    pub kind: Kind,
    pub label: &'static str,
    pub cost: f64,
    pub expected_cost: f64,
    /// `None` where the mean and the deviation are exact.
    pub standard_error: Option<f64>,
    pub sd_cost: f64,
    pub p95_cost: f64,
}

pub(crate) struct Schedule {
    pub named: NamedInstance,
    pub objective: Objective,
    pub sequence: Sequence,
    /// Each job's chance of being late, by job index.
    pub late: Vec<f64>,
    /// How long after its due date each job is expected to end, counting 0 for on time.
    pub lateness: Vec<f64>,
    pub assessment: Assessment,
    pub alternatives: Vec<Assessment>,
    pub lower_bound: Option<f64>,
    /// No order has a smaller nominal cost.
    pub cost_bound: Option<f64>,
    /// The spread that was assumed, in a sentence.
    pub assumption: String,
    pub scenarios: usize,
    /// Doubts about how the jobs were read.
    pub warnings: Vec<String>,
}

impl Schedule {
    /// The share of the expected cost that another order could still save.
    pub fn gap(&self) -> Option<f64> {
        let bound = self.lower_bound?;
        let expected = self.assessment.expected_cost;
        let scale = expected.max(self.named.instance.least_positive_weight());

        let is_proved = expected - bound <= PROOF_TOLERANCE * scale;
        Some(if is_proved {
            0.0
        } else {
            1.0 - bound / expected
        })
    }
}

struct Order {
    kind: Kind,
    label: &'static str,
    sequence: Sequence,
}

pub(crate) fn schedule(
    named: NamedInstance,
    objective: Objective,
    algorithm: &Algorithm,
    spread: &Spread,
    seed: i64,
) -> Result<Schedule> {
    let instance = &named.instance;
    let sampler = spread.distribution().sampler(&named);
    let exact_model = spread
        .distribution()
        .is_papers()
        .then(|| Erlang::new(instance));

    // A stated spread has no unit, so nothing that plans for one may see a unit.
    let unit_free = instance.without_time_unit();
    let planned = if exact_model.is_some() {
        instance
    } else {
        &unit_free
    };
    let stop = Stop::default();
    let nominal_optimum =
        (objective == Objective::Late).then(|| dp::solve(planned, Level::new(), &stop));
    let context = Context {
        seed: Stream::Other { purpose: "solve" }.seed(seed),
        model: exact_model.is_none().then_some(&sampler),
        bound_effort: BOUND_EFFORT,
        nominal_optimum: nominal_optimum.as_ref(),
        objective,
        stop: &stop,
    };
    let solution = algorithm
        .solve(planned, &context)
        .context("`solve` runs built-in solvers only")??;

    let mut orders = vec![Order {
        kind: algorithm.kind(),
        label: "this order",
        sequence: solution.sequence.clone(),
    }];
    orders.extend(alternatives(planned, &orders[0], &context)?);

    // The solver never saw these scenarios, so they do not flatter its order.
    let scenarios = scenario_count(instance.n());
    let sequences: Vec<&Sequence> = orders.iter().map(|order| &order.sequence).collect();
    let mut random = Stream::Other { purpose: "assess" }.random(seed);
    let simulated = simulate(
        instance,
        objective,
        &sampler,
        &sequences,
        scenarios,
        &mut random,
    );

    let mut late = simulated[0].late.clone();
    let mut lateness = simulated[0].tardiness.clone();
    if let Some(model) = &exact_model {
        for placed in model.chances(solution.sequence.order()) {
            late[placed.job] = placed.late;
            lateness[placed.job] = model.expected_tardiness(placed.job, placed.end);
        }
    }

    let mut assessments = Vec::new();
    for (order, simulated) in orders.iter().zip(&simulated) {
        assessments.push(assess(
            instance,
            objective,
            order,
            simulated,
            exact_model.as_ref(),
        )?);
    }

    // As a share of the cost, a bound is the same with or without the time unit.
    let planned_cost = objective.cost(planned, &solution.sequence);
    let share = |bound: f64| {
        if bound < planned_cost {
            bound / planned_cost
        } else {
            1.0
        }
    };
    let cost_bound = solution
        .cost_bound
        .map(|bound| share(bound) * assessments[0].cost);

    Ok(Schedule {
        objective,
        lateness,
        cost_bound,
        sequence: solution.sequence,
        late,
        assessment: assessments.remove(0),
        alternatives: assessments,
        lower_bound: solution.lower_bound,
        assumption: spread.describe(&sampler),
        scenarios,
        warnings: Vec::new(),
        named,
    })
}

fn scenario_count(n: usize) -> usize {
    let count = (SIMULATED_DURATIONS / n).clamp(FEWEST_SCENARIOS, MOST_SCENARIOS);
    count - count % ROUND_SCENARIOS
}

/// One that is past its solver's limit is left out.
fn alternatives(instance: &Instance, chosen: &Order, context: &Context<'_>) -> Result<Vec<Order>> {
    let effort = Effort::try_from(ALTERNATIVE_EFFORT).map_err(anyhow::Error::msg)?;
    let nominal = match context.objective {
        Objective::Late => (Algorithm::Dp, "least nominal cost (dp)"),
        Objective::Tardiness => (
            Algorithm::Exact(ExactSettings { effort }),
            "planned for no slips (exact)",
        ),
    };
    let simple = [
        (Algorithm::Given, "as in the file"),
        (Algorithm::Edd, "by due date"),
    ];

    let mut orders = Vec::new();
    for (algorithm, label) in simple.into_iter().chain([nominal]) {
        let kind = algorithm.kind();
        let found = if kind == chosen.kind {
            Some(Ok(chosen.sequence.clone().into()))
        } else {
            algorithm.solve(instance, context)
        };
        match found {
            None | Some(Err(Halt::TooLarge(_))) => {}
            Some(found) => orders.push(Order {
                kind,
                label,
                sequence: found?.sequence,
            }),
        }
    }
    Ok(orders)
}

fn assess(
    instance: &Instance,
    objective: Objective,
    order: &Order,
    simulated: &Simulated,
    exact_model: Option<&Erlang>,
) -> Result<Assessment, Halt> {
    let mut assessment = Assessment {
        kind: order.kind,
        label: order.label,
        cost: objective.cost(instance, &order.sequence),
        expected_cost: simulated.mean,
        standard_error: Some(simulated.standard_error),
        sd_cost: simulated.sd,
        p95_cost: simulated.p95,
    };

    if let Some(model) = exact_model {
        let moments = model.moments(objective, &order.sequence, &Stop::default())?;
        assessment.expected_cost = moments.mean;
        assessment.standard_error = None;
        assessment.sd_cost = moments.sd;
    }
    Ok(assessment)
}
