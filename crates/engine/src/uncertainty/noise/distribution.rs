//! The probability distributions of realised durations.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::copula::Quantiles;
use super::disruptions::{Disruptions, Varied};
use super::events::{EventSampler, TimeSpread};
use super::factor::Factor;
use super::family::Family;
use super::gamma_quantiles::GammaQuantiles;
use super::history::History;
use super::sampler::Sampler;
use crate::model::{Instance, NamedInstance, Traits};
use crate::uncertainty::erlang::model::Erlang;

/// The valid range of the bias factor. A value outside it suggests that the durations are in another unit.
pub const BIASES: RangeInclusive<f64> = 0.01..=100.0;

/// The draws that a user supplies, by instance name. Each draw has a duration in ticks for each slot.
pub type GivenDraws = BTreeMap<String, Arc<[Vec<i64>]>>;

/// The marginal distribution of each duration. The first three variants have the nominal duration as their mean.
#[derive(Clone, Debug, PartialEq)]
pub enum Variation {
    /// The Erlang model, whose variance is proportional to the duration and depends on the time unit.
    Erlang,
    /// Every duration has the same coefficient of variation `cv`.
    Proportional {
        family: Family,
        cv: f64,
    },
    /// Each job has the standard deviation that it was imported with.
    OfJobs {
        family: Family,
    },
    History {
        history: Arc<History>,
        similar_sizes: bool,
    },
    Given(GivenDraws),
}

impl Variation {
    pub fn new(family: Family, cv: Option<f64>) -> Result<Self> {
        let most = family.max_cv();
        match (family, cv) {
            (Family::Erlang, None) => Ok(Self::Erlang),
            (Family::Erlang, Some(_)) => bail!(NO_CV_FOR_ERLANG),
            (Family::History, _) => {
                bail!("history needs a `file` of past records, and takes no `cv`")
            }
            (Family::Scenarios, _) => bail!("scenarios needs a `file` of draws, and takes no `cv`"),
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

    pub fn of_jobs(family: Family) -> Result<Self> {
        // Any valid cv shows whether the family takes one.
        Self::new(family, Some(family.max_cv()))?;
        Ok(Self::OfJobs { family })
    }

    pub fn family(&self) -> Family {
        match *self {
            Self::Erlang => Family::Erlang,
            Self::Proportional { family, .. } | Self::OfJobs { family } => family,
            Self::History { .. } => Family::History,
            Self::Given(_) => Family::Scenarios,
        }
    }
}

const NO_CV_FOR_ERLANG: &str = "`cv` does not apply to erlang, whose spread follows from the \
                                durations; use gamma to choose one";

#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    variation: Variation,
    /// The factor by which every drawn duration is multiplied.
    bias: f64,
    correlation: f64,
    disruptions: Disruptions,
    /// Whether this is one level of a sweep, whose levels share their random numbers.
    is_swept: bool,
}

impl Distribution {
    pub const PAPER: Self = Self {
        variation: Variation::Erlang,
        bias: 1.0,
        correlation: 0.0,
        disruptions: Disruptions::NONE,
        is_swept: false,
    };

    pub fn new(variation: Variation, bias: Option<f64>, correlation: Option<f64>) -> Result<Self> {
        let bias = bias.unwrap_or(1.0);
        let correlation = correlation.unwrap_or(0.0);
        ensure!(
            BIASES.contains(&bias),
            "`bias` is {bias}, but it must be from {} to {}, as in 1.2 for 20% longer",
            BIASES.start(),
            BIASES.end()
        );
        ensure!(
            (0.0..1.0).contains(&correlation),
            "`correlation` is {correlation}, but it must be from 0 to below 1"
        );
        Ok(Self {
            variation,
            bias,
            correlation: correlation.abs(),
            ..Self::PAPER
        })
    }

    pub fn with_disruptions(self, disruptions: Disruptions) -> Result<Self> {
        let is_given = self.given().is_some();
        ensure!(
            (self.bias == 1.0 && self.correlation == 0.0)
                || (disruptions.varies(Varied::Durations) && !is_given),
            "`bias` and `correlation` belong to durations that are drawn, and here none are; leave them out"
        );
        ensure!(
            !is_given || disruptions.varied() == [Varied::Durations],
            "a file of scenarios gives durations alone; leave `varies` out"
        );
        Ok(Self {
            disruptions,
            ..self
        })
    }

    pub fn in_sweep(self, is_swept: bool) -> Self {
        Self { is_swept, ..self }
    }

    pub fn disruptions(&self) -> &Disruptions {
        &self.disruptions
    }

    pub fn given(&self) -> Option<&GivenDraws> {
        match &self.variation {
            Variation::Given(draws) => Some(draws),
            _ => None,
        }
    }

    /// Replaces the draws of a distribution that the user supplies as a file. Other distributions are unchanged.
    pub fn with_given(mut self, draws: GivenDraws) -> Self {
        if let Variation::Given(own) = &mut self.variation {
            *own = draws;
        }
        self
    }

    pub fn variation(&self) -> &Variation {
        &self.variation
    }

    pub fn bias(&self) -> f64 {
        self.bias
    }

    pub fn correlation(&self) -> f64 {
        self.correlation
    }

    /// Returns whether this is the plain Erlang model, for which the closed-form moments and bounds hold.
    pub fn is_papers(&self) -> bool {
        *self == Self::PAPER.in_sweep(self.is_swept)
    }

    /// Returns whether the draws depend on the jobs' own standard deviations.
    pub fn reads_cvs(&self) -> bool {
        matches!(self.variation, Variation::OfJobs { .. })
    }

    /// Returns whether the draws depend on the jobs' groups.
    pub fn reads_groups(&self) -> bool {
        matches!(&self.variation, Variation::History { history, .. } if !history.groups().is_empty())
    }

    /// Checks that the instance has the data that the distribution needs, such as standard deviations or draws.
    pub fn check(&self, named: &NamedInstance) -> Result<()> {
        if let Some(given) = self.given() {
            let draws = given.get(&named.name).context(
                "it has no scenarios; add its rows to the noise's `file`, or remove the noise with \
                 `tracker forget --noise`",
            )?;
            for draw in draws.iter() {
                named.instance.with_durations(draw.clone())?;
            }
        }
        let Variation::OfJobs { family } = self.variation else {
            return Ok(());
        };

        let most = family.max_cv();
        for job in 0..named.instance.n() {
            let number = job + 1;
            let Some(cv) = named.traits.cv(job) else {
                bail!("job {number} has no sd; import one for every job, or give `cv` a number");
            };
            ensure!(
                cv <= most,
                "job {number}'s sd is {cv} of its duration, and {family} allows {most}; use the \
                 distribution gamma"
            );
        }
        Ok(())
    }

    /// Returns a sampler of complete scenarios for an instance, which must have passed [`Self::check`].
    pub fn sampler(&self, named: &NamedInstance) -> Sampler {
        let NamedInstance {
            instance, traits, ..
        } = named;
        let sampler = match self.given().and_then(|draws| draws.get(&named.name)) {
            Some(draws) => Sampler::replaying(Arc::clone(draws), &instance.nominal().durations),
            None => self.sampler_of(instance, traits),
        };

        let events = || EventSampler {
            disruptions: self.disruptions.clone(),
            spread: self.time_spread(instance, traits),
        };
        sampler.with_events((self.disruptions != Disruptions::NONE).then(events))
    }

    fn time_spread(&self, instance: &Instance, traits: &Traits) -> TimeSpread {
        match self.variation {
            Variation::Erlang | Variation::Given(_) => TimeSpread::Erlang {
                ticks_per_shape: Erlang::ticks_per_shape_of(
                    &instance.nominal().durations,
                    instance.time_scale(),
                ),
            },
            Variation::Proportional { family, cv } => {
                let table = |shape| Arc::new(GammaQuantiles::new(shape));
                TimeSpread::Alike(Quantiles::of(&Factor::new(family, cv), table))
            }
            Variation::OfJobs { family } => {
                let factor = |job| Factor::new(family, traits.cv(job).unwrap_or(0.0));
                TimeSpread::ByJob((0..instance.n()).map(factor).collect())
            }
            Variation::History { ref history, .. } => TimeSpread::Past(history.pool(None, None)),
        }
    }

    /// Returns a sampler that draws only durations, and no other disruptions.
    pub fn sampler_of(&self, instance: &Instance, traits: &Traits) -> Sampler {
        let routing = instance.routing();
        let steps = 0..routing.step_count();
        let step_of_each_slot = steps.flat_map(|step| routing.slots(step).map(move |_| step));

        let sampler = match self.variation {
            _ if !self.disruptions.varies(Varied::Durations) => {
                Sampler::new(Family::Gamma, step_of_each_slot.map(|_| 0.0))
            }
            Variation::Erlang | Variation::Given(_) => {
                Sampler::erlang_of(&instance.nominal().durations, instance.time_scale())
            }
            Variation::Proportional { family, cv } => {
                Sampler::new(family, step_of_each_slot.map(|_| cv))
            }
            Variation::OfJobs { family } => {
                let cv = |step| traits.cv(traits.entry_of(instance, step)).unwrap_or(0.0);
                let cvs = step_of_each_slot.map(|step| cv(step).min(family.max_cv()));
                Sampler::new(family, cvs)
            }
            Variation::History {
                ref history,
                similar_sizes,
            } => {
                let pool = |step: usize| {
                    let least = instance.nominal().durations[routing.slots(step).start];
                    let estimate = instance.time_scale().to_f64(least);
                    let group = traits.group(traits.entry_of(instance, step));
                    history.pool(group, similar_sizes.then_some(estimate))
                };
                Sampler::resampling(step_of_each_slot.map(pool).collect())
            }
        };
        self.applied_to(sampler, instance)
    }

    /// Returns a sampler in which, under the Erlang model, each group of jobs has the rate λ that it would have alone.
    pub fn sampler_by_group(&self, named: &NamedInstance, groups: &[Vec<usize>]) -> Sampler {
        if self.variation != Variation::Erlang {
            return self.sampler(named);
        }

        let instance = &named.instance;
        let routing = instance.routing();
        let durations = &instance.nominal().durations;
        let mut cvs = vec![0.0; durations.len()];
        for jobs in groups.iter().filter(|jobs| !jobs.is_empty()) {
            let steps = jobs.iter().flat_map(|&job| routing.steps_of(job));
            let slots = steps.flat_map(|step| routing.slots(step));

            let own: Vec<i64> = slots.clone().map(|slot| durations[slot]).collect();
            let own = Sampler::erlang_of(&own, instance.time_scale());
            for (slot, stretch) in slots.zip(own.stretches()) {
                cvs[slot] = stretch.cv;
            }
        }
        self.applied_to(Sampler::new(Family::Gamma, cvs), instance)
    }

    fn applied_to(&self, sampler: Sampler, instance: &Instance) -> Sampler {
        sampler
            .biased(self.bias)
            .linked(self.correlation, self.is_swept, instance)
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.variation.family())?;
        match &self.variation {
            Variation::Erlang | Variation::Given(_) => {}
            Variation::Proportional { cv, .. } => write!(out, " with cv = {cv}")?,
            Variation::OfJobs { .. } => write!(out, " with cv = \"jobs\"")?,
            Variation::History {
                history,
                similar_sizes,
            } => {
                let mean = history.all().whole.mean();
                write!(
                    out,
                    " of {} records with a mean ratio of {mean:.6}",
                    history.records().len()
                )?;
                if *similar_sizes {
                    write!(out, ", among similar sizes")?;
                }
            }
        }

        if self.bias != 1.0 {
            write!(out, ", bias = {}", self.bias)?;
        }
        if self.correlation > 0.0 {
            write!(out, ", correlation = {}", self.correlation)?;
        }
        self.disruptions.fmt(out)
    }
}
