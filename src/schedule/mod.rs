//! One planner's job list: an order for it, and how that order compares with the obvious ones.

mod spread;

use anyhow::{Context as _, Result};
pub(crate) use spread::Spread;

use crate::problem::{Halt, NamedInstance, Sequence, Stop, Stream};
use crate::solvers::{Algorithm, Context};
use crate::uncertainty::{Erlang, Simulated, simulate};

/// How one order fares.
pub(crate) struct Assessment {
    /// The kind of solver that gives it.
    pub key: &'static str,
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
    pub sequence: Sequence,
    /// Each job's chance of being late, by job index.
    pub late: Vec<f64>,
    pub assessment: Assessment,
    pub alternatives: Vec<Assessment>,
    pub lower_bound: Option<f64>,
    /// The spread that was assumed, in a sentence.
    pub assumption: String,
    pub scenarios: usize,
}

pub(crate) fn schedule(
    named: NamedInstance,
    algorithm: &Algorithm,
    spread: &Spread,
    seed: i64,
) -> Result<Schedule> {
    let (instance, stop) = (&named.instance, Stop::default());
    let (sampler, unit_free) = (spread.sampler(instance), instance.without_time_unit());
    // A stated spread has no unit, so nothing that follows may see one.
    let exact = matches!(spread, Spread::Paper).then(|| Erlang::new(instance));
    let (planned, model) = if exact.is_some() {
        (instance, None)
    } else {
        (&unit_free, Some(&sampler))
    };
    let context = Context {
        seed: Stream::Other { purpose: "solve" }.seed(seed),
        model,
        bound_effort: 0.2,
        stop: &stop,
    };
    let solve = |algorithm: &Algorithm| {
        algorithm
            .solve(planned, &context)
            .context("`solve` runs built-in solvers only")
    };
    let solution = solve(algorithm)??;

    let mut orders = vec![(
        (algorithm.kind().name(), "this order"),
        solution.sequence.clone(),
    )];
    for (label, other) in [
        ("as in the file", Algorithm::Given),
        ("by due date", Algorithm::Edd),
        ("least nominal cost (dp)", Algorithm::Dp),
    ] {
        match solve(&other)? {
            Err(Halt::TooLarge(_)) => {}
            found => orders.push(((other.kind().name(), label), found?.sequence)),
        }
    }
    // The solver never saw these scenarios, so they do not flatter its order.
    let scenarios = (4_000_000 / instance.n()).clamp(5_000, 100_000) / 1000 * 1000;
    let sequences: Vec<&Sequence> = orders.iter().map(|order| &order.1).collect();
    let simulated = simulate(
        &unit_free,
        &sampler,
        &sequences,
        scenarios,
        &mut Stream::Other { purpose: "assess" }.random(seed),
    );
    let mut late = simulated[0].late.clone();
    exact
        .iter()
        .flat_map(|model| model.chances(solution.sequence.order()))
        .for_each(|placed| late[placed.job] = placed.late);

    let assess = |(((key, label), sequence), simulated): (
        ((&'static str, &'static str), Sequence),
        Simulated,
    )| {
        let moments = exact
            .as_ref()
            .map(|model| model.moments(&sequence, &stop))
            .transpose()?;
        anyhow::Ok(Assessment {
            key,
            label,
            cost: instance.in_units(instance.cost(&sequence)),
            expected_cost: moments.map_or(simulated.mean, |moments| moments.mean),
            standard_error: moments.is_none().then_some(simulated.standard_error),
            sd_cost: moments.map_or(simulated.sd, |moments| moments.sd),
            p95_cost: simulated.p95,
        })
    };
    let mut alternatives = orders
        .into_iter()
        .zip(simulated)
        .map(assess)
        .collect::<Result<Vec<_>>>()?;
    let (assessment, assumption) = (alternatives.remove(0), spread.describe(&sampler));
    let (sequence, lower_bound) = (solution.sequence, solution.lower_bound);
    Ok(Schedule {
        named,
        sequence,
        late,
        assessment,
        alternatives,
        lower_bound,
        assumption,
        scenarios,
    })
}
