//! The NEH heuristic for flow shops (Nawaz, Enscore and Ham 1983): takes the jobs by decreasing total duration, and
//! inserts each at its best position among those before it.

use super::flow::line::FlowLine;
use crate::model::{Clocks, Evaluator, Halt, Instance, Objective, Scenario, Sequence, Stop};
use crate::sort;

/// The limit on the n³m/3 step timings that NEH needs without Taillard's acceleration. This many take minutes.
const MAX_TIMED_STEPS: f64 = 5e10;

pub fn solve(
    instance: &Instance,
    objective: Objective,
    scenario: &Scenario,
    stop: &Stop,
) -> Result<Sequence, Halt> {
    let mut jobs: Vec<usize> = (0..instance.n()).collect();
    sort::by_key(&mut jobs, |job| -instance.least_work(scenario, job));

    let mut line = FlowLine::of(instance, objective, scenario);
    let timed_steps = (jobs.len() as f64).powi(3) * instance.machines() as f64 / 3.0;
    if line.is_none() && timed_steps > MAX_TIMED_STEPS {
        return Err(Halt::TooLarge(
            "`neh` is fast on so many jobs only for the plain makespan; use `search`",
        ));
    }

    let mut evaluator = Evaluator::empty(instance);
    let mut clocks = Clocks::default();
    let mut cost = |order: &[usize]| {
        evaluator.clear();
        evaluator.place_jobs(order);
        let ends = evaluator.run(scenario, &mut clocks, |_, _, _| {});
        let measure = |job: usize| {
            i128::from(objective.measure(ends[job][0], scenario.releases[job], scenario.due[job]))
        };
        let weighted = |&job: &usize| measure(job) * i128::from(instance.jobs()[job].w.0);
        match objective.is_sum() {
            true => order.iter().map(weighted).sum(),
            false => order.iter().copied().map(measure).max().unwrap_or(0),
        }
    };

    let mut order = Vec::new();
    for job in jobs {
        stop.check()?;
        if let Some(line) = &mut line {
            line.insert(&mut order, job);
            continue;
        }

        order.insert(0, job);
        let mut best = (cost(&order), 0);
        for place in 1..order.len() {
            order.swap(place - 1, place);
            best = best.min((cost(&order), place));
        }
        order[best.1..].rotate_right(1);
    }
    Ok(Sequence::from_order(order))
}
