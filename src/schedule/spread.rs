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
        let is_stated = cv.is_some() || own.is_some();
        let family = family.unwrap_or(if is_stated {
            Family::Gamma
        } else {
            Family::Erlang
        });
        if cv.is_some() || own.is_none() {
            // This checks that the flags go together.
            Distribution::new(family, cv)?;
        }
        if family == Family::Erlang {
            return Ok(Self::Paper);
        }

        let source = if own.is_some() {
            "the sd column"
        } else {
            "--cv"
        };
        let own = own.unwrap_or_else(|| vec![None; n]);
        let cvs: Vec<f64> = own
            .into_iter()
            .map(|own| own.or(cv).unwrap_or(0.0))
            .collect();

        let most = family.max_cv();
        for (cv, job) in cvs.iter().zip(1..) {
            ensure!(
                *cv <= most,
                "job {job}'s sd is {cv} of its duration, and {family} allows {most}; use \
                 --distribution gamma"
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
        let cvs = || sampler.cvs().iter().copied();
        let least = percent(cvs().fold(f64::MAX, f64::min));
        let most = percent(cvs().fold(0.0, f64::max));
        let range = if least == most {
            most
        } else {
            format!("{least} to {most}")
        };

        let origin = match self {
            Self::Paper => "by the paper's Erlang rule; set yours with --cv".into(),
            Self::Stated { family, source, .. } => format!("from {source} ({family})"),
        };
        format!("Assumed spread: sd {range} of each duration, {origin}.")
    }
}

/// Whole from 10% on, and with up to two decimals below.
fn percent(share: f64) -> String {
    const ROUNDS_TO_TEN_PERCENT: f64 = 0.095;
    if share >= ROUNDS_TO_TEN_PERCENT {
        format!("{:.0}%", 100.0 * share)
    } else {
        format!("{}%", (1e4 * share).round() / 100.0)
    }
}
