//! Distributions of real durations. Each has the nominal duration as its mean.

use std::fmt;

use anyhow::{Result, bail, ensure};
use rand::RngExt;
use rand_distr::{Gamma, StandardNormal};
use serde::{Deserialize, Serialize};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::Erlang;
use crate::problem::{Instance, Random};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    /// The paper's model, whose spread follows from the durations
    Erlang,
    Gamma,
    Lognormal,
    /// Truncated at zero
    Normal,
    Uniform,
}

impl Family {
    pub const ALL: [Self; 5] = [
        Self::Erlang,
        Self::Gamma,
        Self::Lognormal,
        Self::Normal,
        Self::Uniform,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Erlang => "erlang",
            Self::Gamma => "gamma",
            Self::Lognormal => "lognormal",
            Self::Normal => "normal",
            Self::Uniform => "uniform",
        }
    }

    /// The largest coefficient of variation. A positive uniform variable cannot pass 1/√3, nor a truncated normal 1.
    pub fn max_cv(self) -> f64 {
        match self {
            Self::Erlang | Self::Gamma | Self::Lognormal => 3.0,
            Self::Normal => 0.9,
            Self::Uniform => 0.577,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Distribution {
    Erlang,
    /// Every duration has the standard deviation `cv` · p.
    Proportional {
        family: Family,
        cv: f64,
    },
}

impl Distribution {
    pub fn new(family: Family, cv: Option<f64>) -> Result<Self> {
        let most = family.max_cv();
        match (family, cv) {
            (Family::Erlang, None) => Ok(Self::Erlang),
            (Family::Erlang, Some(_)) => {
                bail!(
                    "`cv` does not apply to erlang, whose spread follows from the durations; use gamma to choose one"
                )
            }
            (_, None) => bail!("{family} needs a `cv` above 0 and at most {most}"),
            (_, Some(cv)) => {
                ensure!(
                    cv > 0.0 && cv <= most,
                    "`cv` is {cv}, but for {family} it must be above 0 and at most {most}"
                );
                Ok(Self::Proportional { family, cv })
            }
        }
    }

    pub fn family(self) -> Family {
        match self {
            Self::Erlang => Family::Erlang,
            Self::Proportional { family, .. } => family,
        }
    }

    pub fn cv(self) -> Option<f64> {
        match self {
            Self::Erlang => None,
            Self::Proportional { cv, .. } => Some(cv),
        }
    }

    pub fn sampler(self, instance: &Instance) -> Sampler {
        match self {
            Self::Erlang => {
                let ticks_per_shape = Erlang::ticks_per_shape(instance);
                Sampler::new(
                    Family::Gamma,
                    instance
                        .jobs()
                        .iter()
                        .map(|job| (ticks_per_shape / job.p.0 as f64).sqrt()),
                )
            }
            Self::Proportional { family, cv } => {
                Sampler::new(family, std::iter::repeat_n(cv, instance.n()))
            }
        }
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.family())?;
        self.cv()
            .map_or(Ok(()), |cv| write!(out, " with cv = {cv}"))
    }
}

/// Real duration ÷ nominal duration: a positive variable of mean 1.
#[derive(Clone, Copy)]
enum Factor {
    Certain,
    Gamma(Gamma<f64>),
    Lognormal { sigma: f64 },
    Normal { location: f64, scale: f64 },
    Uniform { reach: f64 },
}

impl Factor {
    fn new(family: Family, cv: f64) -> Self {
        match family {
            _ if cv < 1e-12 => Self::Certain,
            Family::Erlang | Family::Gamma => {
                Gamma::new(cv.powi(-2), cv * cv).map_or(Self::Certain, Self::Gamma)
            }
            Family::Lognormal => Self::Lognormal {
                sigma: libm::log1p(cv * cv).sqrt(),
            },
            Family::Normal => Self::truncated_normal(cv),
            Family::Uniform => Self::Uniform {
                reach: cv * 3f64.sqrt(),
            },
        }
    }

    /// Truncation raises the mean and lowers the spread, so solve for the normal that has both right afterwards.
    fn truncated_normal(cv: f64) -> Self {
        // Mean and standard deviation of N(z, 1) given that it is positive.
        let moments = |z: f64| {
            let hazard = Normal::standard().pdf(z) / Normal::standard().cdf(z);
            (z + hazard, (1.0 - hazard * (z + hazard)).sqrt())
        };
        let (mut low, mut high) = (-3.0, 1.0 / cv + 1.0);
        for _ in 0..60 {
            let middle = (low + high) / 2.0;
            let (mean, sd) = moments(middle);
            *(if sd > cv * mean { &mut low } else { &mut high }) = middle;
        }
        let scale = moments(low).0.recip();
        Self::Normal {
            location: low * scale,
            scale,
        }
    }

    fn sample(&self, random: &mut Random) -> f64 {
        match *self {
            Self::Certain => 1.0,
            Self::Gamma(gamma) => random.sample(gamma),
            Self::Lognormal { sigma } => {
                libm::exp(sigma * (random.sample::<f64, _>(StandardNormal) - sigma / 2.0))
            }
            Self::Normal { location, scale } => loop {
                let factor = location + scale * random.sample::<f64, _>(StandardNormal);
                if factor > 0.0 {
                    break factor;
                }
            },
            Self::Uniform { reach } => 1.0 + reach * (2.0 * random.random::<f64>() - 1.0),
        }
    }
}

/// Draws the durations of one instance's jobs.
pub(crate) struct Sampler {
    factors: Vec<Factor>,
    cvs: Vec<f64>,
}

impl Sampler {
    /// One coefficient of variation a job, from 0 to [`Family::max_cv`].
    pub fn new(family: Family, cvs: impl IntoIterator<Item = f64>) -> Self {
        let cvs: Vec<f64> = cvs.into_iter().collect();
        let runs = cvs.chunk_by(|one, next| one == next);
        let factors = runs
            .flat_map(|run| std::iter::repeat_n(Factor::new(family, run[0]), run.len()))
            .collect();
        Self { factors, cvs }
    }

    pub fn cvs(&self) -> &[f64] {
        &self.cvs
    }

    /// Each job's real duration ÷ its nominal one.
    pub fn factors<'a>(&'a self, random: &'a mut Random) -> impl Iterator<Item = f64> + 'a {
        self.factors.iter().map(|factor| factor.sample(random))
    }

    /// One perturbation, in whole positive ticks.
    pub fn draw(&self, instance: &Instance, random: &mut Random) -> Vec<i64> {
        let longest = instance.longest_draw();
        let jobs = instance.jobs().iter().zip(self.factors(random));
        jobs.map(|(job, factor)| ((job.p.0 as f64 * factor + 0.5) as i64).clamp(1, longest(job.p)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{instance, random};

    #[test]
    fn each_noise_has_the_nominal_mean_and_its_spread() {
        let instance = instance("1 50", "1 1", "0 0");
        let mut cases = vec![(Distribution::Erlang, (50.0f64 / 2.0).sqrt())];
        for family in &Family::ALL[1..] {
            for cv in [0.05, 0.3, family.max_cv().min(0.9)] {
                cases.push((Distribution::new(*family, Some(cv)).unwrap(), 50.0 * cv));
            }
        }
        for (distribution, sd) in cases {
            let (sampler, mut random) = (distribution.sampler(&instance), random(3));
            let draws: Vec<f64> = (0..90_000)
                .map(|_| sampler.draw(&instance, &mut random)[1] as f64 / 1e4)
                .collect();
            let mean = draws.iter().sum::<f64>() / 9e4;
            let spread = (draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>() / 9e4).sqrt();
            assert!(draws.iter().all(|&draw| draw > 0.0));
            assert!(
                (mean - 50.0).abs() < 4.0 * sd / 300.0,
                "{distribution}: mean {mean}"
            );
            assert!(
                (spread / sd - 1.0).abs() < 0.03,
                "{distribution}: sd {spread}"
            );
        }
    }
}
