//! A lower bound on E that holds for every sequence.
//!
//! Let a job gain w(1 − q) where it ends, or nothing if it is left out. Then Σw − E is the gain of a path through time
//! that takes each job at most once. That rule is priced by Lagrange multipliers: first over all paths with no
//! immediate repeat, then over those whose neighbouring jobs are in their better order, and finally it is enforced for
//! one job after another (successive sublimation) until the bound meets the best sequence or the work runs out.

mod graph;
mod multipliers;
mod paths;
mod rent;

use graph::Graph;
use multipliers::Multipliers;
use paths::Paths;

use super::lattice::{Lattice, LatticeJob, Rounding};
use crate::problem::{Halt, Stop};
use crate::uncertainty::Erlang;

/// In (time, job) pairs and in arcs, for each job of the instance.
const PATH_WORK: f64 = 2e6;
const GRAPH_WORK: f64 = 2.5e7;
const MAX_PATH_ROUNDS: usize = 400;

pub(crate) struct Proof {
    pub lower_bound: f64,
    /// The given order, or a better one that turned up.
    pub order: Vec<usize>,
}

/// Gains are whole multiples of this, so that their sums compare exactly.
fn quantum(model: &Erlang) -> f64 {
    libm::scalbn(1.0, libm::ilogb(model.total_weight().max(1e-30)) - 40)
}

/// More than the error of the late chances and of their rounding to [`quantum`].
pub(super) fn rounding_margin(model: &Erlang) -> f64 {
    quantum(model) * model.jobs().len() as f64 + 1e-11 * model.total_weight()
}

/// The best known path, which a bound has to come down to.
struct Incumbent<'a> {
    jobs: &'a [LatticeJob],
    path: Vec<usize>,
    gain: f64,
    tolerance: f64,
}

impl Incumbent<'_> {
    /// Tries the path without its repeats.
    fn offer(&mut self, path: &[usize]) {
        let (mut seen, mut kept) = (vec![false; self.jobs.len()], Vec::new());
        let (mut end, mut gain) = (0, 0.0);
        for &index in path {
            let job = &self.jobs[index];
            if job.length > 0
                && job.gain(end + job.length) > 0.0
                && !std::mem::replace(&mut seen[index], true)
            {
                end += job.length;
                gain += job.gain(end);
                kept.push(index);
            }
        }
        if gain > self.gain {
            (self.path, self.gain) = (kept, gain);
        }
    }

    /// Paths that cannot gain more than this are of no interest.
    fn target(&self) -> f64 {
        self.gain + self.tolerance
    }
}

pub(crate) fn prove(
    model: &Erlang,
    order: &[usize],
    effort: f64,
    stop: &Stop,
) -> Result<Proof, Halt> {
    let quantum = quantum(model);
    let gain = |job: usize, end: i64| {
        (model.jobs()[job].weight * (1.0 - model.late(job, end)) / quantum).floor() * quantum
    };
    let lattice = Lattice::new(model, Rounding::Down, gain);
    let mut incumbent = Incumbent {
        jobs: &lattice.jobs,
        path: Vec::new(),
        gain: 0.0,
        tolerance: 64.0 * quantum,
    };
    incumbent.offer(order);
    let most_gain = most_gain(&lattice, &mut incumbent, effort, stop)?;

    // A job that takes no time on the grid goes first.
    let (instant, timed): (Vec<usize>, Vec<usize>) = order
        .iter()
        .partition(|&&job| lattice.jobs[job].length == 0);
    let free_gain: f64 = instant.iter().map(|&job| lattice.jobs[job].gain(0)).sum();
    let lower_bound =
        (model.total_weight() - free_gain - most_gain - rounding_margin(model)).max(0.0);
    let given_up = timed.iter().filter(|job| !incumbent.path.contains(job));
    let found: Vec<usize> = instant
        .iter()
        .chain(&incumbent.path)
        .chain(given_up)
        .copied()
        .collect();
    let better = model.expected_cost(&found) < model.expected_cost(order);
    Ok(Proof {
        lower_bound,
        order: if better { found } else { order.to_vec() },
    })
}

/// An upper bound on the gain of any path that takes each job at most once.
fn most_gain(
    lattice: &Lattice,
    incumbent: &mut Incumbent<'_>,
    effort: f64,
    stop: &Stop,
) -> Result<f64, Halt> {
    let size = lattice.jobs.len().clamp(100, 1000) as f64 * effort;
    let mut multipliers = Multipliers::new(
        rent::prices(incumbent, lattice.horizon, stop)?,
        &lattice.jobs,
    );
    let mut paths = Paths::new(lattice);
    let rounds = ((PATH_WORK * size / paths.work_per_round()) as usize).clamp(1, MAX_PATH_ROUNDS);
    multipliers.improve(rounds, incumbent, |prices| paths.best(prices, stop))?;

    if multipliers.bound > incumbent.target()
        && let Some(mut graph) = Graph::new(&paths, &multipliers, incumbent.target(), stop)?
    {
        // Rounding leaves a gap that no refinement closes.
        let budget = (GRAPH_WORK * size.min(200.0 * effort)
            / if lattice.is_exact { 1.0 } else { 4.0 }) as u64;
        while graph.prune(&multipliers, incumbent.target()) {
            multipliers.improve(12, incumbent, |prices| {
                stop.check().map(|()| graph.best(prices))
            })?;
            if multipliers.bound <= incumbent.target() || graph.work > budget {
                return Ok(multipliers.bound.max(incumbent.target()));
            }
            if multipliers.stalled() && graph.prune(&multipliers, incumbent.target()) {
                let (_, path) = graph.best(&multipliers.prices);
                for job in multipliers.most_violated(&path) {
                    stop.check()?;
                    if graph.enforce(job) {
                        multipliers.retire(job);
                    }
                }
            }
        }
        return Ok(incumbent.target());
    }
    Ok(multipliers.bound.max(incumbent.target()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{least_over_all_sequences, varied_instance};

    #[test]
    fn the_bound_holds_and_is_reached_from_a_poor_sequence() {
        for seed in 0..160 {
            let instance = varied_instance(1 + seed as usize % 7, seed);
            let model = Erlang::new(&instance).tabulated();
            let least = least_over_all_sequences(instance.n(), |sequence| {
                model.expected_cost(sequence.order())
            });
            let proof = prove(
                &model,
                &(0..instance.n()).collect::<Vec<_>>(),
                1.0,
                &Stop::default(),
            )
            .unwrap();
            assert!(
                proof.lower_bound <= least,
                "seed {seed}: {} above {least}",
                proof.lower_bound
            );
            // Only durations in the millions are rounded.
            if seed % 4 != 3 {
                assert!(
                    least - proof.lower_bound < 1e-6,
                    "seed {seed}: {} for {least}",
                    proof.lower_bound
                );
                assert!(
                    model.expected_cost(&proof.order) - least < 1e-6,
                    "seed {seed}"
                );
            }
        }
    }
}
