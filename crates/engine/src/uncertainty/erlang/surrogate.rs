//! Approximates any noise by a gamma model, for searches that need closed-form probabilities.

use super::model::Erlang;
use crate::model::{Job, SingleMachine, Time};
use crate::uncertainty::noise::sampler::{Sampler, Stretch};

/// The minimum scale, as a fraction of the total duration, which keeps shapes within the gamma functions' range.
const MIN_SHAPE_PER_TOTAL: f64 = 1e-14;
/// The minimum number of ticks in the mean job, so that rounding the expected durations loses little.
const MIN_MEAN_TICKS: i64 = 50;
/// The cap on a job's coefficient of variation. Larger ones come from outliers, which a gamma models badly.
const WIDEST_CV: f64 = 1.0;

pub struct Surrogate {
    /// The instance with each duration replaced by its mean under the noise.
    pub instance: SingleMachine,
    /// The gamma model whose total duration has the same variance as under the noise.
    pub model: Erlang,
}

impl Surrogate {
    pub fn new(nominal: &SingleMachine, sampler: &Sampler) -> Self {
        let stretches = sampler.stretches();
        let instance = stretched(nominal, stretches).unwrap_or_else(|| nominal.clone());

        let jobs = instance.jobs().iter().zip(stretches);
        let deviations = jobs.map(|(job, stretch)| job.p.0 as f64 * stretch.cv.min(WIDEST_CV));
        let if_independent: f64 = deviations.clone().map(|sd| sd * sd).sum();
        // The covariances grow with the square of the jobs done, so take them half-way.
        let if_together = deviations.sum::<f64>().powi(2) / 2.0;
        let variance = if_independent + sampler.correlation() * if_together;

        let total = instance.total_duration().0 as f64;
        let ticks_per_shape = (variance / total).max(total * MIN_SHAPE_PER_TOTAL);
        Self {
            model: Erlang::with_ticks_per_shape(&instance, ticks_per_shape),
            instance,
        }
    }
}

/// Returns the instance at its mean durations, or `None` if they equal the nominal ones or are out of range.
fn stretched(nominal: &SingleMachine, stretches: &[Stretch]) -> Option<SingleMachine> {
    if stretches.iter().all(|stretch| stretch.mean == 1.0) {
        return None;
    }

    let finer = (MIN_MEAN_TICKS * nominal.n() as i64 / nominal.total_duration().0).max(1);
    let job = |(job, stretch): (&Job, &Stretch)| Job {
        p: Time((((job.p.0 * finer) as f64 * stretch.mean).round() as i64).max(1)),
        w: job.w,
        d: Time(job.d.0.saturating_mul(finer)),
    };
    let jobs = nominal.jobs().iter().zip(stretches).map(job).collect();
    nominal.with_jobs(jobs).ok()
}
