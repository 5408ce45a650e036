//! The proof's stages on the time grid: optimising multipliers, pruning, and enforcing "each job exactly once".

use super::capacity::CapacityBound;
use super::cells::Cells;
use super::grid::TimeGrid;
use super::network::Network;
use super::state::ProofState;
use super::tuning::{ProofOutcome, Tuning, shortfalls};
use crate::model::Halt;
use crate::sort;

/// The number of multiplier updates between prunings, and when a stage counts as stalled. The values below were
/// fastest on instances of 40 and 100 jobs, and none is critical.
struct TuningSchedule {
    rounds_per_job: f64,
    spare_rounds: usize,
    /// The fraction of the gap that a batch of iterations must close, or else the stage has stalled.
    least_progress: f64,
}

const ON_CELLS: TuningSchedule = TuningSchedule {
    rounds_per_job: 0.5,
    spare_rounds: 10,
    least_progress: 0.1,
};
const ON_NETWORK: TuningSchedule = TuningSchedule {
    rounds_per_job: 0.2,
    spare_rounds: 5,
    least_progress: 0.05,
};

/// The number of jobs whose constraint is enforced between prunings. Each may double the network.
const JOBS_ENFORCED_AT_ONCE: usize = 3;
/// The work counted for one pruning, in shortest-path computations.
const PATHS_PER_PRUNING: u64 = 10;

impl TuningSchedule {
    fn rounds(&self, n: usize) -> usize {
        (self.rounds_per_job * n as f64) as usize + self.spare_rounds
    }
}

/// Runs the grid stages and returns the bound that they prove, or `None` if the grid is too large.
pub(super) fn bound(
    proof: &mut ProofState<'_, '_>,
    capacity: &CapacityBound,
) -> Result<Option<ProofOutcome>, Halt> {
    let curves = proof.curves;
    let payments = capacity.payments.iter();
    let largest = payments.fold(proof.cost(), |most, payment| most.max(payment.abs()));
    let grid = TimeGrid::new(curves, largest.max(proof.least_gain()), proof.search.level);

    let made = Cells::new(&grid, curves, capacity, proof.target(), proof.stop)?;
    let Some((cells, payments)) = made else {
        return Ok(None);
    };
    let mut tuning = Tuning::new(&grid, &payments, proof);
    if let Some(network) = tune_on_cells(&grid, cells, &mut tuning, proof)? {
        tuning.restart();
        sublimate(&grid, network, &mut tuning, proof)?;
    }
    Ok(Some(tuning.outcome()))
}

/// Optimises the multipliers on the cells. Returns the network of remaining paths, unless the proof has ended or
/// the network is too large.
fn tune_on_cells(
    grid: &TimeGrid<'_>,
    mut cells: Cells,
    tuning: &mut Tuning<'_>,
    proof: &mut ProofState<'_, '_>,
) -> Result<Option<Network>, Halt> {
    let rounds = ON_CELLS.rounds(grid.n());
    for batch in 0.. {
        let work = cells.work_per_path();
        let progress =
            tuning.improve(rounds, work, proof, |prices| cells.best_path(grid, prices))?;
        if tuning.is_closed() || proof.work_left == 0 {
            return Ok(None);
        }
        // The first batch spends most of its rounds on learning the metric.
        if batch > 0 && progress < ON_CELLS.least_progress {
            break;
        }
        cells.prune(grid, &tuning.prices(), tuning.target);
    }
    Network::new(
        grid,
        &mut cells,
        &tuning.prices(),
        tuning.target,
        proof.stop,
    )
}

/// Prunes and refines the network until the proof is complete, or the budget or the memory runs out.
fn sublimate(
    grid: &TimeGrid<'_>,
    mut network: Network,
    tuning: &mut Tuning<'_>,
    proof: &mut ProofState<'_, '_>,
) -> Result<(), Halt> {
    let rounds = ON_NETWORK.rounds(grid.n());
    loop {
        proof.spend(PATHS_PER_PRUNING * network.work_per_path())?;
        network.prune(grid, &tuning.prices(), tuning.target);
        let work = network.work_per_path();
        let progress = tuning.improve(rounds, work, proof, |prices| network.best_path(prices))?;
        if tuning.is_closed() || proof.work_left == 0 {
            return Ok(());
        }
        if progress >= ON_NETWORK.least_progress {
            continue;
        }

        network.prune(grid, &tuning.prices(), tuning.target);
        for job in jobs_to_enforce(&mut network, tuning, grid.n()) {
            proof.spend(PATHS_PER_PRUNING * network.work_per_path())?;
            if !network.enforce(job) {
                return Ok(());
            }
        }
    }
}

/// Returns a few jobs that the shortest path does not visit exactly once, preferring those that split few nodes.
fn jobs_to_enforce(network: &mut Network, tuning: &Tuning<'_>, n: usize) -> Vec<usize> {
    let Some(path) = network.best_path(&tuning.prices()) else {
        return Vec::new();
    };
    let shortfalls = shortfalls(&path.jobs, n);
    let spans = network.spans();

    let mut jobs: Vec<usize> = (0..n).filter(|&job| shortfalls[job] != 0.0).collect();
    sort::by_key(&mut jobs, |job| spans[job].len() as i64);
    jobs.truncate(JOBS_ENFORCED_AT_ONCE);
    jobs
}
