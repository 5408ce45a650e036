//! Draws random durations and complete scenarios for an instance.

use std::sync::Arc;

use rand::RngExt;

use super::breakdowns::{MAX_OUTAGES, Reach, TooManyOutages};
use super::copula::Copula;
use super::events::EventSampler;
use super::factor::Factor;
use super::family::Family;
use super::history::Pool;
use crate::model::{Halt, Instance, Random, Scale, Scenario, SingleMachine};
use crate::uncertainty::erlang::model::Erlang;

const TOO_MANY_OUTAGES: &str = "a draw would hold more than the limit of 200,000 outages, or outages past the \
    latest time; raise `every` or lower `repair`, which are in the unit of the durations";
const _: () = assert!(MAX_OUTAGES == 200_000, "the message names the limit");

/// The mean and relative spread of the factor by which a realised duration differs from the nominal one.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub mean: f64,
    /// The coefficient of variation: the standard deviation divided by the mean.
    pub cv: f64,
}

/// Draws random durations for one instance, one for each slot of its routing. On one machine a slot is a job.
pub struct Sampler {
    factors: Vec<Factor>,
    stretches: Vec<Stretch>,
    bias: f64,
    copula: Option<Copula>,
    /// The draws that the user supplied, in ticks, which are replayed in place of random ones.
    given: Option<Arc<[Vec<i64>]>>,
    events: Option<EventSampler>,
}

impl Sampler {
    /// Creates a sampler from each slot's coefficient of variation, which may be from 0 to [`Family::max_cv`].
    pub fn new(family: Family, cvs: impl IntoIterator<Item = f64>) -> Self {
        let cvs: Vec<f64> = cvs.into_iter().collect();
        let runs = cvs.chunk_by(|one, next| one == next);
        let factors =
            runs.flat_map(|run| std::iter::repeat_n(Factor::new(family, run[0]), run.len()));

        Self {
            factors: factors.collect(),
            stretches: cvs.iter().map(|&cv| Stretch { mean: 1.0, cv }).collect(),
            bias: 1.0,
            copula: None,
            given: None,
            events: None,
        }
    }

    /// Creates a sampler of the Erlang model for a one-machine instance.
    pub fn erlang(instance: &SingleMachine) -> Self {
        let durations: Vec<i64> = instance.jobs().iter().map(|job| job.p.0).collect();
        Self::erlang_of(&durations, instance.time_scale())
    }

    /// Creates a sampler of the Erlang model for these nominal durations.
    pub(super) fn erlang_of(durations: &[i64], scale: Scale) -> Self {
        let ticks_per_shape = Erlang::ticks_per_shape_of(durations, scale);
        let cv = |&p: &i64| match p {
            0 => 0.0,
            _ => (ticks_per_shape / p as f64).sqrt(),
        };
        Self::new(Family::Gamma, durations.iter().map(cv))
    }

    /// Creates a sampler that resamples each slot's factor from a pool of past ratios.
    pub(super) fn resampling(pools: Vec<Arc<Pool>>) -> Self {
        let stretch = |pool: &Arc<Pool>| Stretch {
            mean: pool.mean(),
            cv: pool.cv(),
        };
        Self {
            stretches: pools.iter().map(stretch).collect(),
            factors: pools.into_iter().map(Factor::Resampled).collect(),
            ..Self::new(Family::Gamma, [])
        }
    }

    /// Creates a sampler that cycles through the given draws, of which there must be at least one.
    pub(super) fn replaying(draws: Arc<[Vec<i64>]>, nominal: &[i64]) -> Self {
        let stretch = |(slot, &p): (usize, &i64)| {
            let total: f64 = draws.iter().map(|draw| draw[slot] as f64).sum();
            Stretch {
                mean: total / draws.len() as f64 / p.max(1) as f64,
                cv: 0.0,
            }
        };
        Self {
            stretches: nominal.iter().enumerate().map(stretch).collect(),
            given: Some(draws),
            ..Self::new(Family::Gamma, [])
        }
    }

    pub(super) fn with_events(self, events: Option<EventSampler>) -> Self {
        Self { events, ..self }
    }

    pub(super) fn biased(mut self, bias: f64) -> Self {
        self.bias *= bias;
        for stretch in &mut self.stretches {
            stretch.mean *= bias;
        }
        self
    }

    /// Adds a copula if one is needed: to correlate the steps, to vary a step alike on all its machines, or to
    /// share random numbers between the levels of a sweep.
    pub(super) fn linked(mut self, correlation: f64, is_swept: bool, instance: &Instance) -> Self {
        let routing = instance.routing();
        let has_speeds = self.factors.len() > routing.step_count();
        if correlation > 0.0 || has_speeds || is_swept {
            let slots = (0..routing.step_count()).map(|step| routing.slots(step));
            self.copula = Some(Copula::new(correlation, &self.factors, slots));
        }
        self
    }

    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    pub fn correlation(&self) -> f64 {
        self.copula.as_ref().map_or(0.0, Copula::correlation)
    }

    /// Draws, for each slot, the factor by which its duration differs from the nominal one.
    pub fn factors<'a>(&'a self, random: &'a mut Random) -> impl Iterator<Item = f64> + 'a {
        let mut linked = self.copula.as_ref().map(|copula| copula.scenario(random));
        self.factors.iter().enumerate().map(move |(slot, factor)| {
            self.bias
                * match &mut linked {
                    Some(scores) => scores.factor(slot, random),
                    None => factor.sample(random),
                }
        })
    }

    /// Returns whether a scenario is fully described by [`Self::factors`], with no other disruptions or given draws.
    pub fn has_only_factors(&self) -> bool {
        self.given.is_none() && self.events.is_none()
    }

    /// Draws a complete scenario. `number` counts from 0, and selects among draws that the user supplied.
    pub fn scenario(
        &self,
        instance: &Instance,
        number: usize,
        reach: Reach,
        random: &mut Random,
    ) -> Result<Scenario, Halt> {
        // The events' seed comes first, so it does not depend on what the durations consume.
        let events = self.events.as_ref();
        let has_events = events.is_some_and(|it| it.disruptions.has_events());
        let seed = if has_events { random.random() } else { 0 };
        let durations = match &self.given {
            Some(draws) => draws[number % draws.len()].clone(),
            None => self.draw(instance, random),
        };

        let mut scenario = instance.nominal().with_durations(durations);
        if let Some(events) = events {
            scenario.execution = events.disruptions.execution;
            let added = events.add_to(&mut scenario, instance, reach, seed);
            added.map_err(|TooManyOutages| Halt::TooLarge(TOO_MANY_OUTAGES))?;
        }
        Ok(scenario)
    }

    /// Draws a duration for each slot, rounded to ticks.
    pub fn draw(&self, instance: &Instance, random: &mut Random) -> Vec<i64> {
        stretched(instance, self.factors(random))
    }

    /// Returns the scenario in which each duration equals its mean.
    pub fn mean_scenario(&self, instance: &Instance) -> Scenario {
        self.padded_scenario(instance, 0.0)
    }

    /// Returns the scenario in which each duration is its mean plus this many standard deviations.
    pub fn padded_scenario(&self, instance: &Instance, deviations: f64) -> Scenario {
        let padded = |stretch: &Stretch| stretch.mean * (1.0 + deviations * stretch.cv);
        let durations = stretched(instance, self.stretches.iter().map(padded));
        instance.nominal().with_durations(durations)
    }
}

/// Multiplies the nominal durations by the factors. A duration of 0 stays 0, and no other becomes 0.
fn stretched(instance: &Instance, factors: impl Iterator<Item = f64>) -> Vec<i64> {
    let stretch = instance.longest_stretch();
    let drawn =
        |(&p, factor): (&i64, f64)| ((p as f64 * factor + 0.5) as i64).clamp(p.min(1), p * stretch);
    let nominal = instance.nominal().durations.iter();
    nominal.zip(factors).map(drawn).collect()
}
