//! How far a planner's durations may slip.

use anyhow::{Result, ensure};

use crate::problem::Instance;
use crate::uncertainty::{Distribution, Family, Sampler};

pub(crate) enum Spread {
    /// The Erlang model, whose spread depends on the time unit.
    Paper,
    /// One coefficient of variation for each job.
    Stated {
        family: Family,
        cvs: Vec<f64>,
        source: &'static str,
    },
}

impl Spread {
    /// `own` is from the file's `sd` column, and `cv` fills in for the jobs that it leaves blank.
    pub fn new(
        family: Option<Family>,
        cv: Option<f64>,
        own: Option<Vec<Option<f64>>>,
        n: usize,
    ) -> Result<Self> {
        let family = family.unwrap_or(if cv.is_some() || own.is_some() {
            Family::Gamma
        } else {
            Family::Erlang
        });
        if (cv.is_some() || own.is_none()) && Distribution::new(family, cv)? == Distribution::Erlang
            || family == Family::Erlang
        {
            return Ok(Self::Paper);
        }
        let source = if own.is_some() {
            "the sd column"
        } else {
            "--cv"
        };
        let cvs: Vec<f64> = own
            .unwrap_or_else(|| vec![None; n])
            .into_iter()
            .map(|own| own.or(cv).unwrap_or(0.0))
            .collect();
        for (cv, job) in cvs.iter().zip(1..) {
            let most = family.max_cv();
            ensure!(
                *cv <= most,
                "job {job}'s sd is {cv} of its duration, and {family} allows {most}; use --distribution gamma"
            );
        }
        Ok(Self::Stated {
            family,
            cvs,
            source,
        })
    }

    pub(super) fn sampler(&self, instance: &Instance) -> Sampler {
        match self {
            Self::Paper => Distribution::Erlang.sampler(instance),
            Self::Stated { family, cvs, .. } => Sampler::new(*family, cvs.iter().copied()),
        }
    }

    pub(super) fn describe(&self, sampler: &Sampler) -> String {
        let percent = |cv: f64| {
            if cv >= 0.095 {
                format!("{:.0}%", 100.0 * cv)
            } else {
                format!("{}%", (1e4 * cv).round() / 100.0)
            }
        };
        let (least, most) = sampler
            .cvs()
            .iter()
            .fold((f64::MAX, 0.0f64), |(least, most), &cv| {
                (least.min(cv), most.max(cv))
            });
        let range = if percent(least) == percent(most) {
            percent(most)
        } else {
            format!("{} to {}", percent(least), percent(most))
        };
        match self {
            Self::Paper => {
                format!(
                    "Assumed spread: sd {range} of each duration, by the paper's Erlang rule; set yours with --cv."
                )
            }
            Self::Stated { family, source, .. } => {
                format!("Assumed spread: sd {range} of each duration, from {source} ({family}).")
            }
        }
    }
}
