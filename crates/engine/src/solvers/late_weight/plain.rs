//! Simple, slow implementations of the solvers, against which the fast ones are tested.

use std::collections::{BTreeMap, VecDeque};

use super::ap::{ApSettings, Moves};
use super::variances::Variance;
use crate::model::{Cost, DueCost, Sequence, SingleMachine};
use crate::solvers::sequence::tabu::{TabuRule, TabuSettings};
use crate::testing::moments;
use crate::uncertainty::Erlang;

struct PlainTabuEntry {
    job: usize,
    position: usize,
    psi: f64,
}

/// Runs a naive tabu search. `objective` gets a sequence and the value to beat, and need only be exact below it.
pub fn tabu_search(
    instance: &SingleMachine,
    start: &Sequence,
    settings: &TabuSettings,
    moves: Moves,
    tolerance: f64,
    objective: impl Fn(&[usize], f64) -> f64,
) -> Sequence {
    let n = instance.n();
    let mut order = start.order().to_vec();
    let mut best = order.clone();
    let mut best_value = objective(&order, f64::INFINITY);
    let mut list: VecDeque<PlainTabuEntry> = VecDeque::new();

    for _ in 0..settings.iterations.of(n) {
        let current = Sequence::from_order(order.clone());
        let completions = instance.completions(&current);
        let late: Vec<bool> = completions
            .map(|(job, end)| end > instance.jobs()[job].d)
            .collect();

        let mut least = f64::INFINITY;
        let mut chosen = None;
        for k in (0..n).filter(|&k| moves == Moves::All || late[k]) {
            for l in (0..n).filter(|&l| l != k) {
                order.swap(k, l);
                let v = objective(&order, least);
                order.swap(k, l);

                let forbids = |entry: &PlainTabuEntry| {
                    let applies = match settings.tabu_rule {
                        TabuRule::Corrected => v >= entry.psi - tolerance,
                        TabuRule::Printed => v <= entry.psi + tolerance,
                    };
                    entry.job == order[k] && entry.position == l && applies
                };
                if v < least - tolerance && !list.iter().any(forbids) {
                    least = v;
                    chosen = Some((k, l));
                }
            }
        }
        let Some((k, l)) = chosen else { break };

        list.push_back(PlainTabuEntry {
            job: order[k],
            position: l,
            psi: least,
        });
        if list.len() > settings.tabu_length.of(n) {
            list.pop_front();
        }
        order.swap(k, l);
        if least < best_value - tolerance {
            best = order.clone();
            best_value = least;
        }
    }
    Sequence::from_order(best)
}

pub fn ad(instance: &SingleMachine, start: &Sequence, settings: &TabuSettings) -> Sequence {
    tabu_search(instance, start, settings, Moves::Late, 0.0, |order, _| {
        let mut time = 0;
        let mut cost = 0;
        for job in order.iter().map(|&job| &instance.jobs()[job]) {
            time += job.p.0;
            cost += i64::from(time > job.d.0) * job.w.0;
        }
        cost as f64
    })
}

/// Returns the risk-adjusted cost of an order, computed directly from its mean and variance.
pub fn blended(model: &Erlang, order: &[usize], settings: &ApSettings) -> f64 {
    let moments = moments(model, DueCost::Late, &Sequence::from_order(order.to_vec()));
    let misprint =
        first_sum(model, order, settings.variance) - first_sum(model, order, Variance::Corrected);
    let c = settings.c.get();
    c * moments.mean + (1.0 - c) * (moments.sd.powi(2) + misprint).max(0.0).sqrt()
}

fn first_sum(model: &Erlang, order: &[usize], reading: Variance) -> f64 {
    let uncertain = model.chances(order).filter(|one| one.is_uncertain());
    uncertain
        .map(|one| reading.factor(model.jobs()[one.job].weight) * one.variance())
        .sum()
}

/// Runs AP naively: O(n) for each move, plus the full variance unless a simple bound rejects the move.
pub fn ap(instance: &SingleMachine, settings: &ApSettings) -> Sequence {
    let model = Erlang::new(instance).tabulated();
    let c = settings.c.get();
    tabu_search(
        instance,
        &Sequence::natural(instance.n()),
        &settings.search,
        settings.moves,
        1e-9,
        |order, least| {
            let bound = c * model.expected_cost(order)
                + (1.0 - c) * first_sum(&model, order, settings.variance).sqrt();
            if bound >= least {
                bound
            } else {
                blended(&model, order, settings)
            }
        },
    )
}

/// Returns the minimum late weight by Lawler and Moore's recurrence, on a table if it is small and else a map.
pub fn least_cost(instance: &SingleMachine) -> Cost {
    let total = instance.total_weight().0;
    let jobs = instance
        .by_due_date()
        .order()
        .iter()
        .map(|&job| instance.jobs()[job])
        .collect::<Vec<_>>();
    if total <= 1_000_000 {
        let mut least_time = vec![i64::MAX / 2; total as usize + 1];
        least_time[0] = 0;
        for job in jobs {
            for weight in (job.w.0 as usize..least_time.len()).rev() {
                let time = least_time[weight - job.w.0 as usize] + job.p.0;
                if time <= job.d.0 && time < least_time[weight] {
                    least_time[weight] = time;
                }
            }
        }
        return Cost(
            total
                - least_time
                    .iter()
                    .rposition(|&time| time < i64::MAX / 2)
                    .unwrap() as i64,
        );
    }
    let mut most_weight = BTreeMap::from([(0, 0)]);
    for job in jobs {
        for (time, weight) in most_weight
            .clone()
            .into_iter()
            .filter(|(time, _)| time + job.p.0 <= job.d.0)
        {
            let entry = most_weight.entry(time + job.p.0).or_insert(0);
            *entry = (weight + job.w.0).max(*entry);
        }
    }
    Cost(total - most_weight.values().max().unwrap())
}
