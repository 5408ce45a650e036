//! Runs the stages of the Lagrangian lower bound, each within its work budget.

use fearless_simd::Level;

use super::cost::{CompletionCost, Subproblem};
use super::graph::Graph;
use super::incumbent::BestGain;
use super::multipliers::Multipliers;
use super::paths::Paths;
use super::time_prices;
use crate::model::{Halt, Stop};
use crate::solvers::late_weight::lattice::{Lattice, Rounding};

/// The number of jobs below which the budgets stop shrinking. Small instances finish long before theirs is spent.
const MIN_BUDGETED_JOBS: usize = 100;
const MAX_JOBS_FOR_PATHS: usize = 1000;
const MAX_JOBS_FOR_GRAPH: f64 = 200.0;
/// The work budget of the first stage for each job, in (time, job) pairs. `GRAPH_WORK` counts arcs.
const PATH_WORK: f64 = 2e6;
const GRAPH_WORK: f64 = 2.5e7;
/// The fraction of the graph's budget that is used if durations were rounded, since the gap then cannot close.
const ROUNDED_GRAPH_SHARE: f64 = 0.25;
/// The number of jobs above which a low-effort run on rounded durations skips the graph, which is costly to build.
const MAX_JOBS_FOR_BRIEF_GRAPH: usize = 500;
const BRIEF_GRAPH_EFFORT: f64 = 0.05;
/// The maximum number of subgradient iterations in the first stage, by which the multipliers have converged.
const MAX_PATH_ROUNDS: usize = 400;
/// The number of subgradient iterations between prunings. One pruning costs about as much as several.
const ROUNDS_PER_PRUNING: usize = 12;

/// The precision of a gain, in bits below the total's highest bit, so that sums of 10,000 gains are exact.
const GAIN_BITS: i32 = 40;
/// A floor on the total cost, which keeps the rounding unit positive when all costs are zero.
const MIN_TOTAL: f64 = 1e-30;
/// The number of rounding units by which a path must beat the incumbent to count as better.
const TOLERANCE_IN_QUANTA: f64 = 64.0;
/// The numerical error of the gains, as a fraction of their total.
const GAIN_ERROR: f64 = 1e-11;

/// The length in grid cells below which a job counts as short, because rounding shortens it by over 3%.
const MIN_CELLS_IN_LONG_JOB: usize = 32;
/// The relative gap above which the long and the short jobs are also bounded separately.
const MIN_GAP_TO_SPLIT: f64 = 0.01;

pub struct Proof {
    pub lower_bound: f64,
    /// The best order known: the given one, or a better one that the proof found.
    pub order: Vec<usize>,
}

/// Returns the sum of the maximum costs of the `n` jobs.
fn worst(cost: &dyn CompletionCost, n: usize) -> f64 {
    (0..n).map(|job| cost.worst(job)).sum()
}

/// Returns the power of two to whose multiples the gains are rounded, so that their sums are exact.
fn quantum(worst: f64) -> f64 {
    libm::scalbn(1.0, libm::ilogb(worst.max(MIN_TOTAL)) - GAIN_BITS)
}

/// Returns a margin that exceeds the total numerical and rounding error of `n` gains.
pub fn rounding_margin(cost: &dyn CompletionCost, n: usize) -> f64 {
    let worst = worst(cost, n);
    quantum(worst) * n as f64 + GAIN_ERROR * worst
}

pub fn prove(
    cost: &dyn CompletionCost,
    order: &[usize],
    effort: f64,
    level: Level,
    stop: &Stop,
) -> Result<Proof, Halt> {
    let worst = worst(cost, order.len());
    let quantum = quantum(worst);
    let gain = |job: usize, end: i64| (cost.gain(job, end) / quantum).floor() * quantum;
    let lattice = Lattice::new(&cost.windows(), Rounding::Down, gain);
    let mut incumbent = BestGain::new(&lattice.jobs, order, TOLERANCE_IN_QUANTA * quantum);
    let most_gain = most_gain(&lattice, &mut incumbent, effort, level, stop)?;

    // A job that takes no time on the grid goes first.
    let (mut found, timed): (Vec<usize>, Vec<usize>) = order
        .iter()
        .partition(|&&job| lattice.jobs[job].length == 0);
    let free_gain: f64 = found.iter().map(|&job| lattice.jobs[job].gain(0)).sum();
    let lower_bound = worst - free_gain - most_gain - rounding_margin(cost, order.len());

    let path = &incumbent.path.jobs;
    found.extend(path);
    found.extend(timed.iter().filter(|job| !path.contains(job)));
    let is_better = cost.of(&found) < cost.of(order);
    let mut proof = Proof {
        lower_bound: lower_bound.max(0.0),
        order: if is_better { found } else { order.to_vec() },
    };

    // Jobs that the grid hardly sees get a finer one of their own.
    let is_short = |&&job: &&usize| lattice.jobs[job].length < MIN_CELLS_IN_LONG_JOB;
    let (short, long): (Vec<usize>, Vec<usize>) = proof.order.iter().partition(is_short);
    let is_loose = proof.lower_bound < (1.0 - MIN_GAP_TO_SPLIT) * cost.of(&proof.order);
    if !lattice.is_exact && is_loose && !short.is_empty() && !long.is_empty() {
        drop(lattice);
        let mut apart = 0.0;
        for jobs in [&short, &long] {
            let order: Vec<usize> = (0..jobs.len()).collect();
            apart += prove(
                &Subproblem { whole: cost, jobs },
                &order,
                effort / 2.0,
                level,
                stop,
            )?
            .lower_bound;
        }
        proof.lower_bound = proof.lower_bound.max(apart);
    }
    Ok(proof)
}

/// Returns an upper bound on the gain of any path that visits each job at most once.
fn most_gain(
    lattice: &Lattice,
    incumbent: &mut BestGain<'_>,
    effort: f64,
    level: Level,
    stop: &Stop,
) -> Result<f64, Halt> {
    let size = lattice
        .jobs
        .len()
        .clamp(MIN_BUDGETED_JOBS, MAX_JOBS_FOR_PATHS) as f64
        * effort;
    let prices = time_prices::job_prices(incumbent, lattice.horizon, stop)?;
    let mut multipliers = Multipliers::new(prices, &lattice.jobs);

    let mut paths = Paths::new(lattice);
    let rounds = ((PATH_WORK * size / paths.work_per_round()) as usize).clamp(1, MAX_PATH_ROUNDS);
    multipliers.improve(rounds, incumbent, |prices| paths.best(level, prices, stop))?;

    let is_too_brief = !lattice.is_exact
        && lattice.jobs.len() > MAX_JOBS_FOR_BRIEF_GRAPH
        && effort < BRIEF_GRAPH_EFFORT;
    if multipliers.bound > incumbent.target()
        && !is_too_brief
        && let Some(graph) = Graph::new(&paths, &multipliers, incumbent.target(), stop)?
    {
        let share = if lattice.is_exact {
            1.0
        } else {
            ROUNDED_GRAPH_SHARE
        };
        let budget = (GRAPH_WORK * size.min(MAX_JOBS_FOR_GRAPH * effort) * share) as u64;
        return sublimate(graph, multipliers, incumbent, budget, stop);
    }
    Ok(multipliers.bound.max(incumbent.target()))
}

/// Optimises the multipliers on the graph, enforcing a few jobs' constraints at each stall. Returns the bound.
fn sublimate(
    mut graph: Graph,
    mut multipliers: Multipliers,
    incumbent: &mut BestGain<'_>,
    budget: u64,
    stop: &Stop,
) -> Result<f64, Halt> {
    while graph.prune(&multipliers, incumbent.target()) {
        let best_path = |prices: &[f64]| stop.check().map(|()| graph.best(prices));
        multipliers.improve(ROUNDS_PER_PRUNING, incumbent, best_path)?;
        if multipliers.bound <= incumbent.target() || graph.work > budget {
            return Ok(multipliers.bound.max(incumbent.target()));
        }

        if multipliers.has_stalled() && graph.prune(&multipliers, incumbent.target()) {
            let path = graph.best(&multipliers.prices);
            for job in multipliers.most_violated(&path.jobs) {
                stop.check()?;
                if graph.enforce(job) {
                    multipliers.retire(job);
                }
            }
        }
    }

    // No path is left that could beat the incumbent.
    Ok(incumbent.target())
}
