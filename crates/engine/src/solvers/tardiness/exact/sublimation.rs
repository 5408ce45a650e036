//! The stages on the grid: tuning the multipliers, pruning, and enforcing "exactly once".

use super::capacity::CapacityBound;
use super::cells::Cells;
use super::grid::TimeGrid;
use super::network::Network;
use super::state::ProofState;
use super::tuning::{ProofOutcome, Tuning, shortfalls};
use crate::model::Halt;
use crate::sort;

/// How a stage tunes the multipliers between two prunings. The values gave the least total time on
/// instances of 40 and 100 jobs, and none of them is critical.
struct TuningSchedule {
    rounds_per_job: f64,
    spare_rounds: usize,
    /// The stage has stalled when a batch of rounds closes less than this share of the gap.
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

/// Each may double the network, so a pruning follows after this many.
const JOBS_ENFORCED_AT_ONCE: usize = 3;
/// A pruning does as much as this many searches for a path.
const PATHS_PER_PRUNING: u64 = 10;

impl TuningSchedule {
    fn rounds(&self, n: usize) -> usize {
        (self.rounds_per_job * n as f64) as usize + self.spare_rounds
    }
}

/// `None` if the grid is too large.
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

/// Returns the network of what is left, unless the proof has ended or that is too large.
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

/// Until the proof is done, or the work or the room runs out.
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

/// Chooses, among the jobs that the best path does not take once, those that split the fewest
/// nodes.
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
