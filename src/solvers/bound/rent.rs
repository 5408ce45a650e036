//! Starting prices, from a rent on time.
//!
//! Charge a rent y(t) ≥ 0 for each cell of time, and price a job at the most that it can gain after rent. No path then
//! gains more than the whole rent. Rents vary smoothly, so they are far easier to tune than one price for each job.

use super::Incumbent;
use crate::problem::{Halt, Stop};
use crate::solvers::lattice::LatticeJob;

/// The rent is linear between this many points in time, at most.
const KNOTS: usize = 100;
const ROUNDS: usize = 150;

/// The rent of all the cells up to each time.
fn accumulated(rents: impl Iterator<Item = f64>) -> Vec<f64> {
    let sums = rents.scan(0.0, |sum, rent| {
        *sum += rent;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The job's best gain after rent and where it then ends, trying every `stride`-th cell of its uncertain window.
fn best_end(job: &LatticeJob, paid: &[f64], stride: usize) -> (f64, Option<usize>) {
    let ends = (job.safe.max(job.length)..job.lost)
        .step_by(stride)
        .filter(|_| job.length > 0);
    let net = ends.map(|end| {
        (
            job.gain(end) - (paid[end] - paid[end - job.length]),
            Some(end),
        )
    });
    net.fold(
        (0.0, None),
        |best, next| if next.0 > best.0 { next } else { best },
    )
}

pub(super) fn prices(
    incumbent: &Incumbent<'_>,
    horizon: usize,
    stop: &Stop,
) -> Result<Vec<f64>, Halt> {
    let (jobs, width) = (incumbent.jobs, horizon / KNOTS + 1);
    // A cell's rent is the sum of the drops at the knots after it, so it never rises. A drop starts as what one cell
    // of delay would cost the incumbent's jobs that end there.
    let (mut drops, mut end) = (vec![0.0; horizon / width + 1], 0);
    for job in incumbent.path.iter().map(|&job| &jobs[job]) {
        end += job.length;
        drops[end / width] += (job.gain(end.saturating_sub(job.length / 2))
            - job.gain(end + job.length.div_ceil(2)))
            / job.length as f64;
    }
    let paid_with = |drops: &[f64]| {
        let later = accumulated(drops.iter().rev().copied());
        let rent = |cell: usize| {
            later[drops.len() - 1 - cell / width]
                + drops[cell / width] * (1.0 - (cell % width) as f64 / width as f64)
        };
        accumulated((0..horizon).map(rent))
    };
    let stride = |job: &LatticeJob| (job.lost - job.safe) / 200 + 1;
    let (mut best, mut least) = (drops.clone(), f64::INFINITY);
    let mut levels = vec![0.0; drops.len()];
    for round in 0..ROUNDS {
        stop.check()?;
        let paid = paid_with(&drops);
        let (mut bound, mut excess) = (paid[horizon], vec![-(width as f64); drops.len()]);
        for job in jobs {
            let (gain, end) = best_end(job, &paid, stride(job));
            bound += gain;
            end.into_iter().for_each(|end| {
                excess[end.saturating_sub(job.length / 2) / width] += job.length as f64
            });
        }
        if bound < least {
            (best, least) = (drops.clone(), bound);
        }
        // Raise the drop at a knot by which more work ends than there is time, and lower it elsewhere.
        let (overloads, typical) = (
            accumulated(excess.into_iter()),
            paid[horizon] / (horizon * drops.len()).max(1) as f64,
        );
        let pace = 0.3 * (1.0 - round as f64 / ROUNDS as f64);
        for ((drop, level), overload) in drops.iter_mut().zip(&mut levels).zip(&overloads[1..]) {
            *level = 0.5 * *level + 0.5 * (overload / (4 * width) as f64).clamp(-1.0, 1.0);
            *drop = (*drop + pace * *level * (*drop + 0.1 * typical)).max(0.0);
        }
    }
    let paid = paid_with(&best);
    Ok(jobs.iter().map(|job| best_end(job, &paid, 1).0).collect())
}
