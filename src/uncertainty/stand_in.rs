//! The gamma model that is nearest to some other noise, for searches that need a formula.

use super::erlang::Erlang;
use super::sampler::Sampler;
use crate::problem::Instance;

/// The total shape stays within what the gamma functions can take, even for durations that are
/// certain.
const LEAST_SHAPE_PER_TOTAL: f64 = 1e-14;

impl Erlang {
    /// The model in which all the jobs together have the variance that the noise gives them.
    pub fn resembling(instance: &Instance, sampler: &Sampler) -> Self {
        let spreads = instance.jobs().iter().zip(sampler.cvs());
        let variance: f64 = spreads.map(|(job, cv)| (job.p.0 as f64 * cv).powi(2)).sum();
        let total = instance.total_duration().0 as f64;

        let ticks_per_shape = (variance / total).max(total * LEAST_SHAPE_PER_TOTAL);
        Self::with_ticks_per_shape(instance, ticks_per_shape)
    }
}
