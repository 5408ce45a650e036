//! Draws the parts of a scenario other than durations: dates, set-ups and outages.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::breakdowns::{self, Reach, TooManyOutages};
use super::copula::Quantiles;
use super::disruptions::{Disruptions, Varied};
use super::factor::Factor;
use super::family::Family;
use super::gamma_quantiles::MAX_SCORE;
use super::history::Pool;
use crate::model::{Instance, MAX_TICKS, NEVER, Random, Scenario};

/// The distribution of the factor, of mean 1, by which a date or a set-up differs from its nominal value.
pub(super) enum TimeSpread {
    /// A gamma distribution whose shape is the nominal time divided by `ticks_per_shape`.
    Erlang {
        ticks_per_shape: f64,
    },
    /// One distribution for all times, drawn by quantile so that a sweep's levels share their random numbers.
    Alike(Quantiles),
    ByJob(Vec<Factor>),
    Past(Arc<Pool>),
}

impl TimeSpread {
    fn factor(&self, ticks: i64, job: usize, random: &mut Random) -> f64 {
        match self {
            Self::Erlang { ticks_per_shape } => {
                let cv = (ticks_per_shape / ticks as f64).sqrt();
                Factor::new(Family::Gamma, cv).sample(random)
            }
            Self::Alike(quantiles) => {
                let score: f64 = random.sample(StandardNormal);
                quantiles.at(score.clamp(-MAX_SCORE, MAX_SCORE))
            }
            Self::ByJob(factors) => factors[job].sample(random),
            Self::Past(pool) => pool.quantile(random.random()) / pool.mean(),
        }
    }
}

pub(super) struct EventSampler {
    pub disruptions: Disruptions,
    pub spread: TimeSpread,
}

impl EventSampler {
    /// Draws the scenario's dates, set-ups and outages. Each kind has its own stream, independent of the others.
    pub fn add_to(
        &self,
        scenario: &mut Scenario,
        instance: &Instance,
        reach: Reach,
        seed: u64,
    ) -> Result<(), TooManyOutages> {
        let mut seeds = Random::seed_from_u64(seed);
        let stretch = instance.longest_stretch();

        for (kind, times) in [
            (Varied::Due, &mut scenario.due),
            (Varied::Release, &mut scenario.releases),
            (Varied::Setups, &mut scenario.setups),
        ] {
            let mut random = Random::from_rng(&mut seeds);
            // Each of the lists runs through the jobs, once or for each row of set-ups.
            let drawn = |(index, &ticks): (usize, &i64)| {
                if ticks <= 0 || ticks == NEVER {
                    return ticks;
                }
                let factor = self.spread.factor(ticks, index % instance.n(), &mut random);
                let most = ticks.saturating_mul(stretch).min(MAX_TICKS);
                ((ticks as f64 * factor).round() as i64).min(most)
            };
            if self.disruptions.varies(kind) {
                *times = times.iter().enumerate().map(drawn).collect();
            }
        }

        if let Some(means) = self.disruptions.breakdowns {
            let outages = breakdowns::draw(means, instance, scenario, reach, seeds.random())?;
            scenario.outages = Some(Arc::new(outages));
        }
        Ok(())
    }
}
