//! How far a planner's durations may slip.

use std::sync::Arc;

use anyhow::{Result, ensure};
use engine::model::NamedInstance;
use engine::text::count;
use engine::uncertainty::{Distribution, FEWEST_IN_GROUP, Family, History, Sampler, Variation};
use import::Finding;

const NARROW_RULE: &str = "The chances rest on that narrow rule, and real work slips far more. For \
    chances that come true, give past records with --history, or a spread with --cv.";

/// What the user has said about the durations, beside the list itself.
#[derive(Default)]
pub(crate) struct StatedSpread {
    pub family: Option<Family>,
    pub cv: Option<f64>,
    pub history: Option<Arc<History>>,
    pub similar_sizes: bool,
    pub bias: Option<f64>,
    pub correlation: Option<f64>,
}

pub(crate) struct Spread {
    distribution: Distribution,
}

impl Spread {
    /// `cv` fills in for the jobs that an `sd` column leaves blank.
    pub fn new(stated: StatedSpread, named: &mut NamedInstance) -> Result<Self> {
        let has_column = !named.traits.cvs.is_empty();
        let usual = if stated.cv.is_some() || has_column {
            Family::Gamma
        } else {
            Family::Erlang
        };
        let family = stated.family.unwrap_or(usual);

        let variation = match stated.history {
            Some(history) => Variation::History {
                history,
                similar_sizes: stated.similar_sizes,
            },
            None if has_column && family != Family::Erlang => {
                if stated.cv.is_some() {
                    Variation::new(family, stated.cv)?;
                }
                for cv in &mut named.traits.cvs {
                    cv.get_or_insert(stated.cv.unwrap_or(0.0));
                }
                check_column(named, family)?;
                Variation::of_jobs(family)?
            }
            None => Variation::new(family, stated.cv)?,
        };

        Ok(Self {
            distribution: Distribution::new(variation, stated.bias, stated.correlation)?,
        })
    }

    pub(super) fn distribution(&self) -> &Distribution {
        &self.distribution
    }

    /// What the list holds that this spread leaves unused, and what a history can tell of it.
    pub fn findings(&self, named: &NamedInstance) -> Vec<Finding> {
        let mut findings = Vec::new();
        if !named.traits.cvs.is_empty() && !self.distribution.reads_cvs() {
            findings.push(Finding::warning(format!(
                "the sd column is not used, since the spread comes from the {} model; --column \
                 sd=none says that this is meant",
                self.distribution.variation().family()
            )));
        }

        if let Variation::History {
            history,
            similar_sizes,
        } = self.distribution.variation()
        {
            findings.extend(about_groups(history, named));
            if !similar_sizes && history.depends_on_size() {
                findings.push(Finding::note(
                    "In this history small and large estimates overrun differently; \
                     --similar-sizes draws each job's overruns from records of its size."
                        .into(),
                ));
            }
        }
        findings
    }

    pub(super) fn describe(&self, sampler: &Sampler) -> String {
        let bias = self.distribution.bias();
        let correlation = self.distribution.correlation();
        let sd = || format!("sd {} of each duration", range_of_cvs(sampler));

        let mut text = match self.distribution.variation() {
            Variation::Erlang => format!("{}, by the paper's Erlang rule", sd()),
            Variation::Given(_) => "given scenarios".into(),
            Variation::Proportional { family, .. } => format!("{}, from --cv ({family})", sd()),
            Variation::OfJobs { family } => format!("{}, from the sd column ({family})", sd()),
            Variation::History {
                history,
                similar_sizes,
            } => format!(
                "the overruns of {}{}, which took {:.2} times their estimates on average",
                count(history.records().len(), "past record"),
                if *similar_sizes {
                    " (each job among those of its size)"
                } else {
                    ""
                },
                history.all().whole.mean(),
            ),
        };
        if bias != 1.0 {
            text += &format!("; every duration is multiplied by {bias}");
        }
        if correlation > 0.0 {
            text += &format!("; durations slip together, with a correlation of {correlation}");
        }

        match self.distribution.variation() {
            Variation::Erlang => format!("Assumed spread: {text}. {NARROW_RULE}"),
            _ => format!("Assumed spread: {text}."),
        }
    }
}

fn check_column(named: &NamedInstance, family: Family) -> Result<()> {
    let most = family.max_cv();
    for (cv, job) in named.traits.cvs.iter().flatten().zip(1..) {
        ensure!(
            *cv <= most,
            "job {job}'s sd is {cv} of its duration, and {family} allows {most}; use \
             --distribution gamma"
        );
    }
    Ok(())
}

fn about_groups(history: &History, named: &NamedInstance) -> Option<Finding> {
    let jobs = named.instance.n();
    let in_groups = (0..jobs)
        .filter(|&job| history.group(named.traits.group(job)).is_some())
        .count();

    Some(
        match (history.groups().is_empty(), named.traits.groups.is_empty()) {
            (true, true) => return None,
            (false, true) => Finding::note(
                "The history has groups and the jobs have none, so each job draws from all the \
             records; --column group=HEADER names the jobs' groups."
                    .into(),
            ),
            (false, false) if in_groups == 0 => Finding::warning(
                "no job's group has enough records in the history, so each job draws from all of \
             them; check the groups' spelling, or name them with --column group=HEADER and \
             --history-column group=HEADER"
                    .into(),
            ),
            _ => Finding::note(format!(
                "{in_groups} of {} can draw from {FEWEST_IN_GROUP} or more records of their own \
             group, and any others draw from all the records.",
                count(jobs, "job")
            )),
        },
    )
}

fn range_of_cvs(sampler: &Sampler) -> String {
    let cvs = || sampler.stretches().iter().map(|stretch| stretch.cv);
    let least = percent(cvs().fold(f64::MAX, f64::min));
    let most = percent(cvs().fold(0.0, f64::max));
    if least == most {
        most
    } else {
        format!("{least} to {most}")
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
