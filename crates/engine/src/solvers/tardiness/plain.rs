//! Simple, slow implementations of the tardiness solvers, against which the fast ones are tested.

use crate::model::{Sequence, SingleMachine};
use crate::solvers::late_weight::ap::{ApSettings, Moves};
use crate::solvers::late_weight::plain::tabu_search;
use crate::solvers::sequence::tabu::TabuSettings;
use crate::uncertainty::Erlang;

/// Runs the tabu search AD naively, evaluating each move in O(n) time.
pub fn ad(instance: &SingleMachine, start: &Sequence, settings: &TabuSettings) -> Sequence {
    // In whole units, the costs of the tests' instances are exact in a double.
    let unit_free = instance.without_time_unit();
    tabu_search(instance, start, settings, Moves::Late, 0.0, |order, _| {
        let mut time = 0;
        let mut cost = 0;
        for job in order.iter().map(|&job| &unit_free.jobs()[job]) {
            time += job.p.0;
            cost += (time - job.d.0).max(0) * job.w.0;
        }
        cost as f64
    })
}

/// Runs the tabu search AP naively, from a table of every job's expected cost at every completion time.
pub fn ap(instance: &SingleMachine, settings: &ApSettings) -> Sequence {
    let model = Erlang::new(instance);
    let jobs = model.jobs();
    let horizon: i64 = jobs.iter().map(|job| job.steps).sum();
    let costs_of = |job: usize| -> Vec<f64> {
        (0..=horizon)
            .map(|end| jobs[job].weight * model.expected_tardiness(job, end))
            .collect()
    };
    let costs: Vec<Vec<f64>> = (0..jobs.len()).map(costs_of).collect();

    let natural = Sequence::natural(instance.n());
    tabu_search(
        instance,
        &natural,
        &settings.search,
        settings.moves,
        1e-9,
        |order, _| {
            let mut end = 0;
            let mut cost = 0.0;
            for &job in order {
                end += jobs[job].steps;
                cost += costs[job][end as usize];
            }
            cost
        },
    )
}

/// Returns the minimum sum of `cost(job, completion in ticks)`, by dynamic programming over subsets.
#[cfg(test)]
pub fn least_sum(instance: &SingleMachine, cost: impl Fn(usize, i64) -> f64) -> f64 {
    let mut least = vec![0.0; 1 << instance.n()];
    for set in 1..least.len() {
        let members = || (0..instance.n()).filter(|job| set >> job & 1 == 1);
        let end = members().map(|job| instance.jobs()[job].p.0).sum();
        let with_last = members().map(|last| least[set ^ 1 << last] + cost(last, end));
        least[set] = with_last.fold(f64::INFINITY, f64::min);
    }
    least[least.len() - 1]
}
