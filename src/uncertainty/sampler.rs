//! Drawing real durations.

use std::fmt;

use rand::RngExt;
use rand_distr::{Gamma, StandardNormal};
use serde::{Deserialize, Serialize};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use crate::problem::{Instance, Random};

/// A smaller spread is lost in a duration's rounding.
const LEAST_CV: f64 = 1e-12;
/// N(z, 1) truncated at 0 has a cv above the largest allowed at this z.
const LEAST_LOCATION: f64 = -3.0;
/// Enough to reach a double's precision.
const BISECTIONS: usize = 60;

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

    /// The largest coefficient of variation. A positive uniform variable cannot pass 1/√3, nor a
    /// truncated normal 1. Past 3, most draws of the others round to nothing.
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
            _ if cv < LEAST_CV => Self::Certain,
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

    /// Truncation raises the mean and lowers the spread, so this solves for the normal that has
    /// both right afterwards.
    fn truncated_normal(cv: f64) -> Self {
        // N(z, 1), given that it is positive, has the mean z + h and the variance 1 − h(z + h).
        let hazard = |z: f64| Normal::standard().pdf(z) / Normal::standard().cdf(z);
        let mean = |z: f64| z + hazard(z);
        let sd = |z: f64| (1.0 - hazard(z) * mean(z)).sqrt();

        let mut low = LEAST_LOCATION;
        let mut high = 1.0 / cv + 1.0;
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            if sd(middle) > cv * mean(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }

        let scale = mean(low).recip();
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
