//! Simulated annealing on the job queues of one machine or of parallel machines.

use rand::RngExt;

use super::moves::{Acceptance, Queues, RandomBits};
use crate::model::{Halt, Objective, Schedule, Shop};
use crate::solvers::shop::task::{FastRandom, SearchTask};
use crate::sort;

/// The work budget at effort 1 for `REFERENCE_JOBS` jobs, in job evaluations. It takes under a second.
const WORK_PER_UNIT: f64 = 5.5e8;
const REFERENCE_JOBS: usize = 40;
/// The maximum number of (job, machine) pairs, since each machine stores the data of every job.
const MAX_TERMS: usize = 2_000_000;

/// The starting temperature, as a fraction of the median delta of `PROBES` random moves.
const FIRST_TEMPERATURE: f64 = 0.05;
const PROBES: usize = 200;
/// The rate at which the temperature adapts, so that a target fraction of moves are accepted worsening ones.
const ADAPTATION_RATE: f64 = 0.02;
/// The target fraction of accepted worsening moves at the start of a round. It falls to the next constant.
const FIRST_WORSENING_SHARE: f64 = 0.05;
const LAST_WORSENING_SHARE: f64 = 0.0005;
/// The maximum work of a cooling round, for each pair of jobs. Small instances gain more from further rounds.
const ROUND_WORK_PER_PAIR: f64 = 8000.0;
/// The number of random moves for each job that scramble the schedule before each new round.
const RESTART_MOVES_PER_JOB: usize = 4;
const RESTART_TEMPERATURE: f64 = 0.3;
/// The number of moves between temperature updates and checks for cancellation.
const MOVES_PER_STAGE: usize = 256;
/// The number of precomputed exponential quantiles from which a move's acceptance threshold is drawn.
const THRESHOLDS: usize = 256;

pub(in crate::solvers::shop) fn serves(task: &SearchTask<'_>) -> bool {
    let instance = task.instance;
    matches!(instance.shop(), Shop::Single | Shop::Parallel)
        && (task.objective.is_sum() || task.objective == Objective::Makespan)
        && instance.n() * instance.machines() <= MAX_TERMS
        && task.scenario.outages.is_none()
}

pub(in crate::solvers::shop) fn improve(
    task: &mut SearchTask<'_>,
    start: &Schedule,
) -> Result<Schedule, Halt> {
    let mut best = start.orders(task.instance).into_owned();
    let mut queues = Queues::new(task, &best);
    let mut least = queues.cost();

    let max_temperature = median_delta(&mut queues, &mut task.random);
    let mut temperature = FIRST_TEMPERATURE * max_temperature;
    let quantile = |index: usize| -libm::log((index as f64 + 0.5) / THRESHOLDS as f64);
    let thresholds: [f64; THRESHOLDS] = std::array::from_fn(quantile);

    let budget = task.budget(WORK_PER_UNIT, REFERENCE_JOBS);
    let pairs = task.instance.n().pow(2) as f64;
    let rounds = (budget / (ROUND_WORK_PER_PAIR * pairs)).ceil();
    let mut round = 0.0;

    while (queues.work as f64) < budget && least > task.floor as f64 {
        task.stop.check()?;
        let mut worsening = 0;
        for _ in 0..MOVES_PER_STAGE {
            let mut bits = RandomBits(task.random.random());
            let allowed = temperature * thresholds[bits.below(THRESHOLDS)];
            let delta = queues.try_move(bits, Acceptance::UpTo(allowed));
            if delta > allowed {
                continue;
            }

            worsening += u32::from(delta > 0.0);
            if queues.cost() < least {
                least = queues.cost();
                queues.set_best_cost(least);
                for (order, queue) in best.iter_mut().zip(&queues.machines) {
                    order.clone_from(&queue.jobs);
                }
            }
        }
        task.iterations += MOVES_PER_STAGE;
        task.record(least);

        let progress = queues.work as f64 / budget * rounds;
        if progress.floor() > round {
            round = progress.floor();
            randomise(&mut queues, task);
            temperature = RESTART_TEMPERATURE * max_temperature;
        }
        let cooled = libm::pow(
            LAST_WORSENING_SHARE / FIRST_WORSENING_SHARE,
            progress.fract(),
        );
        let share = FIRST_WORSENING_SHARE * cooled;
        let shortfall = share * MOVES_PER_STAGE as f64 - f64::from(worsening);
        temperature = (temperature * libm::exp(ADAPTATION_RATE * shortfall)).min(max_temperature);
    }
    Ok(Schedule::from_orders(task.instance, best))
}

/// Scrambles the schedule with many random moves, whatever they cost.
fn randomise(queues: &mut Queues<'_>, task: &mut SearchTask<'_>) {
    for _ in 0..RESTART_MOVES_PER_JOB * task.instance.n() {
        queues.try_move(RandomBits(task.random.random()), Acceptance::UpTo(f64::MAX));
    }
}

fn median_delta(queues: &mut Queues<'_>, random: &mut FastRandom) -> f64 {
    let probe = |_| queues.try_move(RandomBits(random.random()), Acceptance::Probe);
    let deltas = (0..PROBES).map(probe).map(f64::abs);
    sort::median(deltas.filter(|delta| delta.is_normal()).collect())
}
