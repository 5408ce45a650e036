//! Generates random instances of any shop, with due dates by the scheme of Potts and Van Wassenhove (1985).

use std::ops::RangeInclusive;

use anyhow::Result;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::evaluation::objective::Objective;
use super::instance::data::{InstanceData, JobData, MachineTime, setup_count};
use super::instance::general::Instance;
use super::instance::named::DesignCell;
use super::instance::shop::Shop;
use super::numbers::decimal::Decimal;
use super::streams::Random;

/// The formula for the interval from which due dates are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DueDates {
    /// The interval of Potts and Van Wassenhove: [P(1 − TF − RDD/2), P(1 − TF + RDD/2)].
    #[default]
    Cited,
    /// The interval as printed in the stability paper: [P(1 − TF − RDD)/2, P(1 − TF + RDD)/2].
    Printed,
}

pub const DURATIONS: RangeInclusive<i64> = 1..=100;
pub const WEIGHTS: RangeInclusive<i64> = 1..=10;

/// A margin added before rounding an interval's ends, so that float error cannot exclude an integer end.
const END_MARGIN: f64 = 1e-7;

/// The maximum number of eligible machines for a step of a generated flexible shop.
pub const MOST_CHOICES: usize = 3;

/// The generator settings that all instances of a set share. Only those that differ from the defaults are stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Recipe {
    pub due_dates: DueDates,
    #[serde(skip_serializing_if = "is_default")]
    pub shop: Shop,
    /// Whether parallel machines each have their own durations.
    #[serde(skip_serializing_if = "is_default")]
    pub unrelated: bool,
    /// The latest release date, as a fraction of a lower bound on the makespan.
    #[serde(skip_serializing_if = "is_default")]
    pub releases: f64,
    /// The mean set-up time, as a fraction of the mean duration.
    #[serde(skip_serializing_if = "is_default")]
    pub setups: f64,
    #[serde(skip_serializing_if = "is_default")]
    pub p_range: Option<[i64; 2]>,
    #[serde(skip_serializing_if = "is_default")]
    pub w_range: Option<[i64; 2]>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The size and due-date parameters of one generated instance.
#[derive(Clone, Copy, Debug)]
pub struct Dimensions {
    pub n: usize,
    pub machines: usize,
    /// The due-date parameters, or `None` for an instance without due dates.
    pub cell: Option<DesignCell>,
}

impl Recipe {
    /// Generates an instance. Stored studies are verified from their seeds, so the order of draws must never change.
    pub fn generate(&self, dimensions: Dimensions, random: &mut Random) -> Result<Instance> {
        let Dimensions { n, machines, cell } = dimensions;
        let job = |_| JobData {
            weight: Decimal::ZERO,
            due: None,
            release: Decimal::ZERO,
            steps: self.route(machines, random),
        };
        let mut data = InstanceData {
            shop: self.shop,
            machines,
            jobs: (0..n).map(job).collect(),
            setups: Vec::new(),
        };
        let weights = self.w_range.map_or(WEIGHTS, |[low, high]| low..=high);
        for job in &mut data.jobs {
            job.weight = random.random_range(weights.clone()).into();
        }

        let bare = Instance::new(&data)?;
        let bound = bare.least_cost(Objective::Makespan, bare.nominal());
        let total = (bound / i128::from(bare.time_scale().ticks_per_unit())) as f64;
        if let Some(cell) = cell {
            let dates = self.due_interval(cell, total);
            for job in &mut data.jobs {
                job.due = Some(random.random_range(dates.clone()).max(0).into());
            }
        }

        if self.releases > 0.0 {
            let last = (self.releases * total + END_MARGIN) as i64;
            for job in &mut data.jobs {
                job.release = random.random_range(0..=last).into();
                job.due = job.due.map(|due| due.saturating_add(job.release));
            }
        }
        if self.setups > 0.0 {
            data.setups = self.random_setups(&data, random);
        }
        Instance::new(&data)
    }

    fn route(&self, machines: usize, random: &mut Random) -> Vec<Vec<MachineTime<Decimal>>> {
        let durations = self.p_range.map_or(DURATIONS, |[low, high]| low..=high);
        let on = |machine: usize, random: &mut Random| MachineTime {
            machine,
            p: random.random_range(durations.clone()).into(),
        };
        let mut order: Vec<usize> = (0..machines).collect();

        match self.shop {
            Shop::Parallel if self.unrelated => {
                vec![order.iter().map(|&machine| on(machine, random)).collect()]
            }
            Shop::Single | Shop::Parallel => {
                let p = on(0, random).p;
                vec![
                    order
                        .iter()
                        .map(|&machine| MachineTime { machine, p })
                        .collect(),
                ]
            }
            Shop::Flow | Shop::Job => {
                if self.shop == Shop::Job {
                    order.shuffle(random);
                }
                order
                    .iter()
                    .map(|&machine| vec![on(machine, random)])
                    .collect()
            }
            Shop::Flexible => {
                let step = |_| {
                    let choices = random.random_range(1..=machines.min(MOST_CHOICES) as u32);
                    let (able, _) = order.partial_shuffle(random, choices as usize);
                    able.iter().map(|&machine| on(machine, random)).collect()
                };
                (0..machines).map(step).collect()
            }
        }
    }

    fn due_interval(&self, DesignCell { tf, rdd }: DesignCell, total: f64) -> RangeInclusive<i64> {
        let centre = match self.due_dates {
            DueDates::Cited => 1.0 - tf,
            DueDates::Printed => (1.0 - tf) / 2.0,
        };
        let first = (total * (centre - rdd / 2.0) - END_MARGIN).ceil() as i64;
        let last = (total * (centre + rdd / 2.0) + END_MARGIN).floor() as i64;
        first..=last.max(first)
    }

    /// Draws a set-up time for each machine and pair of jobs. The set-up of a job after itself is 0.
    fn random_setups(&self, data: &InstanceData<Decimal>, random: &mut Random) -> Vec<Decimal> {
        let durations = || data.steps().flatten().map(|choice| choice.p.to_f64());
        let mean = durations().sum::<f64>() / durations().count() as f64;
        let longest = (2.0 * self.setups * mean + END_MARGIN) as i64;

        let n = data.jobs.len();
        let setup = |index: usize| match index / n % (n + 1) == index % n + 1 {
            true => Decimal::ZERO,
            false => random.random_range(0..=longest).into(),
        };
        (0..setup_count(n, data.machines)).map(setup).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn due_dates_fill_their_interval() {
        for (reading, low, high) in [(DueDates::Cited, 0.4, 0.8), (DueDates::Printed, 0.1, 0.5)] {
            let recipe = Recipe {
                due_dates: reading,
                ..Recipe::default()
            };
            let cell = Some(DesignCell { tf: 0.4, rdd: 0.4 });
            let dimensions = Dimensions {
                n: 3000,
                machines: 1,
                cell,
            };
            let instance = recipe.generate(dimensions, &mut random(1)).unwrap();
            let shares = || {
                instance
                    .jobs()
                    .iter()
                    .map(|job| job.d.0 as f64 / instance.totals().total_duration().0 as f64)
            };
            assert!((low..low + 0.01).contains(&shares().fold(1.0, f64::min)));
            assert!((high - 0.01..=high).contains(&shares().fold(0.0, f64::max)));
        }
    }
}
