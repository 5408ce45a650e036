//! Descent by insertions on the exact W.

use super::{Record, relocate};
use crate::problem::{Halt, Stop};
use crate::solvers::objective::{Change, Objective, Share};

/// In the units of [`Objective::work`], for each pair of jobs of the instance.
const WORK: f64 = 4e3;

pub(super) fn descend(
    objective: &mut Objective<'_>,
    record: &mut Record,
    effort: f64,
    stop: &Stop,
) -> Result<(), Halt> {
    let mut order = record.order.clone();
    let n = order.len();
    let budget = objective.work() + (WORK * effort * n.clamp(100, 1000).pow(2) as f64) as u64;
    let positions: Vec<usize> = (0..n).collect();
    let mut shares: Vec<Share> = Vec::new();
    let (mut from, mut settled, mut visits) = (0, 0, 0);
    while settled < n && objective.work() + 10 * n as u64 * visits < budget {
        if settled == 0 {
            objective.place(&order, stop)?;
            shares.clear();
            shares.extend(positions.iter().map(|&position| objective.share(position)));
        }
        stop.check()?;
        (settled, visits) = (settled + 1, visits + 1);
        if let Some((to, value)) = best_place(objective, &shares, &positions, from, stop)? {
            relocate(&mut order, from, to);
            record.offer(&order, value);
            settled = 0;
        }
        from = (from + 1) % n;
    }
    Ok(())
}

/// Where the job at `from` gives the least W, if that is an improvement.
fn best_place(
    objective: &mut Objective<'_>,
    shares: &[Share],
    positions: &[usize],
    from: usize,
    stop: &Stop,
) -> Result<Option<(usize, f64)>, Halt> {
    let (model, now, job) = (
        objective.model,
        objective.value(),
        objective.placed[from].job,
    );
    let steps = model.jobs()[job].steps;
    let (mut best, mut limit) = (
        None,
        now - 1e-6 * model.total_weight() / shares.len() as f64,
    );
    for (count, direction) in [(shares.len() - 1 - from, 1), (from, -1)] {
        let (shift, mut others) = (-direction as i64 * steps, 0.0);
        for to in
            (1..=count as isize).map(|distance| from.wrapping_add_signed(direction * distance))
        {
            let other = objective.placed[to];
            others += shares[to].at(model.late(other.job, other.end + shift));
            let end = if to > from {
                other.end
            } else {
                other.end - model.jobs()[other.job].steps + steps
            };
            if now + others + shares[from].at(model.late(job, end)) >= limit {
                continue;
            }
            let (first, last) = (from.min(to), from.max(to));
            let (first_end, last_end) = if to > from {
                (end, other.end + shift)
            } else {
                (other.end + shift, end)
            };
            let change = Change {
                first,
                first_end,
                last,
                last_end,
                shifted: &positions[first + 1..last],
                shift,
            };
            if let Some(value) = objective.value_after(&change, limit, stop)? {
                (best, limit) = (Some((to, value)), value - objective.tolerance());
            }
        }
    }
    Ok(best)
}
