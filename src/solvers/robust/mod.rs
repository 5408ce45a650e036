//! `robust`: the sequence of least W that a seeded search can find, with a bound on E.

mod additive;
mod exact;
mod polish;
mod scenarios;
mod selection;
#[cfg(test)]
mod tests;

use additive::Penalty;
use fearless_simd::Level;
use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use super::objective::{Blend, Objective};
use super::variances::Variance;
use super::{Context, Improvement, Solution, bound, dp};
use crate::problem::{Halt, Instance, Random, Sequence, Stop};
use crate::uncertainty::{Erlang, Sampler};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RobustSettings {
    pub c: Blend,
    /// The noise to plan for. `None` is the Erlang model.
    pub model: Option<String>,
    pub bound: bool,
    pub effort: Effort,
}

impl Default for RobustSettings {
    fn default() -> Self {
        Self {
            c: Blend::default(),
            model: None,
            bound: true,
            effort: Effort(1.0),
        }
    }
}

/// A multiplier on every work budget of the search and the bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Effort(f64);

impl Effort {
    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Effort {
    type Error = String;

    fn try_from(effort: f64) -> Result<Self, String> {
        let valid = (0.01..=1000.0).contains(&effort);
        if valid {
            Ok(Self(effort))
        } else {
            Err(format!("effort must be from 0.01 to 1000, not {effort}"))
        }
    }
}

/// Counts the sequences that a search has scored, and keeps the best.
struct Record {
    order: Vec<usize>,
    trace: Vec<Improvement>,
    iteration: usize,
}

impl Record {
    fn new(order: &[usize], objective: f64) -> Self {
        Self {
            order: order.to_vec(),
            trace: vec![Improvement {
                iteration: 0,
                objective,
            }],
            iteration: 0,
        }
    }

    fn best(&self) -> f64 {
        self.trace
            .last()
            .map_or(f64::INFINITY, |step| step.objective)
    }

    fn offer(&mut self, order: &[usize], objective: f64) {
        self.iteration += 1;
        if objective < self.best() - 1e-12 * self.best() {
            self.order.copy_from_slice(order);
            self.trace.push(Improvement {
                iteration: self.iteration,
                objective,
            });
        }
    }

    fn into_solution(self, lower_bound: Option<f64>) -> Solution {
        Solution {
            sequence: Sequence::from_order(self.order),
            trace: self.trace,
            lower_bound,
        }
    }
}

pub(crate) fn solve(
    instance: &Instance,
    settings: &RobustSettings,
    context: &Context<'_>,
) -> Result<Solution, Halt> {
    let mut random = Random::seed_from_u64(context.seed);
    match context.model {
        None => under_erlang(instance, settings, &mut random, context),
        Some(sampler) => under_noise(
            &instance.without_time_unit(),
            sampler,
            settings,
            &mut random,
            context.stop,
        ),
    }
}

/// DP's sequence, unless the instance is past DP's limit.
fn start(instance: &Instance, stop: &Stop) -> Result<Sequence, Halt> {
    match dp::solve(instance, Level::new(), stop) {
        Err(Halt::TooLarge(_)) => Ok(instance.by_due_date()),
        other => other,
    }
}

fn under_erlang(
    instance: &Instance,
    settings: &RobustSettings,
    random: &mut Random,
    context: &Context<'_>,
) -> Result<Solution, Halt> {
    let (model, effort, stop) = (
        Erlang::new(instance).tabulated(),
        settings.effort.0,
        context.stop,
    );
    let mut objective = Objective::new(&model, settings.c, Variance::Corrected, Level::new());
    let start = start(instance, stop)?;
    objective.place(start.order(), stop)?;
    let mut record = Record::new(start.order(), objective.value());
    let mut score = |order: &[usize]| {
        objective
            .place(order, stop)
            .map(|()| record.offer(order, objective.value()))
    };

    // E is a sum of one term a job, which the search and the bound both rely on.
    let (least_mean, lower_bound) = if instance.n() <= exact::MAX_JOBS_FOR_MEAN {
        let order = exact::least_mean(&model);
        let bound = (model.expected_cost(&order) - bound::rounding_margin(&model)).max(0.0);
        (order, settings.bound.then_some(bound))
    } else {
        let found = additive::search(
            &Penalty::mean(&model),
            start.order(),
            effort,
            random,
            stop,
            &mut score,
        )?;
        match settings
            .bound
            .then(|| bound::prove(&model, &found, effort * context.bound_effort, stop))
            .transpose()?
        {
            Some(proof) => (proof.order, Some(proof.lower_bound)),
            None => (found, None),
        }
    };
    score(&least_mean)?;

    // √Var is not such a sum, so search on sums that resemble W, and finish on W itself.
    if settings.c.get() < 1.0 && instance.n() <= exact::MAX_JOBS_FOR_BLEND {
        exact::each_order(&mut least_mean.clone(), 0, &mut score)?;
    } else if settings.c.get() < 1.0 {
        for penalty in Penalty::resembling(&model, settings.c) {
            additive::search(
                &penalty,
                &least_mean,
                effort / 8.0,
                random,
                stop,
                &mut score,
            )?;
        }
        polish::descend(&mut objective, &mut record, effort, stop)?;
    }
    Ok(record.into_solution(lower_bound))
}

/// Searches under the gamma model of the same total variance, then finishes on scenarios of the noise itself.
fn under_noise(
    instance: &Instance,
    sampler: &Sampler,
    settings: &RobustSettings,
    random: &mut Random,
    stop: &Stop,
) -> Result<Solution, Halt> {
    let effort = settings.effort.0;
    let variances = instance
        .jobs()
        .iter()
        .zip(sampler.cvs())
        .map(|(job, cv)| (job.p.0 as f64 * cv).powi(2));
    let total = instance.total_duration().0 as f64;
    let model = Erlang::with_ticks_per_shape(
        instance,
        (variances.sum::<f64>() / total).max(total * 1e-14),
    )
    .tabulated();
    let mut scenarios = scenarios::Scenarios::new(instance, sampler, settings.c, random);

    let start = start(instance, stop)?;
    let mut record = Record::new(start.order(), scenarios.place(start.order()));
    let mut score = |order: &[usize]| {
        record.offer(order, scenarios.place(order));
        Ok(())
    };
    let found = additive::search(
        &Penalty::mean(&model),
        start.order(),
        effort / 2.0,
        random,
        stop,
        &mut score,
    )?;
    for penalty in Penalty::resembling(&model, settings.c) {
        additive::search(&penalty, &found, effort / 8.0, random, stop, &mut score)?;
    }
    scenarios.search(&mut record, effort, random, stop)?;
    Ok(record.into_solution(None))
}

/// Moves the job at position `from` to position `to`.
fn relocate(order: &mut [usize], from: usize, to: usize) {
    if from < to {
        order[from..=to].rotate_left(1)
    } else {
        order[to..=from].rotate_right(1)
    }
}
