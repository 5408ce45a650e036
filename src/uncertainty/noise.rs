//! Distributions of real durations. Each has the nominal duration as its mean.

use std::fmt;

use anyhow::{Result, bail, ensure};

use super::erlang::Erlang;
use super::sampler::{Family, Sampler};
use crate::problem::{Instance, Job};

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
                    "`cv` does not apply to erlang, whose spread follows from the durations; use \
                     gamma to choose one"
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
                let cv = |job: &Job| (ticks_per_shape / job.p.0 as f64).sqrt();
                Sampler::new(Family::Gamma, instance.jobs().iter().map(cv))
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
            let sampler = distribution.sampler(&instance);
            let mut random = random(3);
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
