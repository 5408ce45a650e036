//! Each job's weighted tardiness as a function of its completion time: nominal, or expected under the Erlang model.
//!
//! Both are convex and non-decreasing, which is all that the searches and bounds need. Times and weights are
//! divided by their common factors, so nominal costs are integers, exact in an `f64` up to 2⁵³. Completion times
//! are counted in *steps*, the greatest common divisor of the durations.

use crate::model::{Cost, Job, SingleMachine, gcd};
use crate::uncertainty::Erlang;

#[derive(Clone, Copy)]
pub(super) struct Curve {
    pub steps: i64,
    pub duration: f64,
    pub weight: f64,
    pub due: f64,
}

/// The range of completion times in which a job's expected tardiness exceeds its nominal tardiness.
#[derive(Clone, Copy)]
struct ExcessWindow {
    /// The last time step before the range begins.
    safe: i64,
    width: i64,
    /// The index in the table of the value at time `safe`.
    offset: usize,
}

/// The amount by which each job's expected weighted tardiness exceeds the nominal one.
enum Excess {
    None,
    /// Values stored in a table, in which each job's window starts and ends with a zero.
    Tabulated {
        windows: Vec<ExcessWindow>,
        table: Vec<f64>,
    },
    Direct(Erlang),
}

pub(super) struct Curves {
    pub jobs: Vec<Curve>,
    /// The length of a time step, which is the durations' greatest common divisor, in reduced time units.
    pub step: f64,
    /// The total duration of all jobs, in time steps.
    pub horizon: i64,
    /// The size of the reduced time unit, in the user's units. `weight_unit` is the same for weights.
    time_unit: f64,
    weight_unit: f64,
    /// The number of the instance's ticks in one reduced unit of cost.
    ticks: i128,
    excess: Excess,
}

impl Curves {
    pub fn nominal(instance: &SingleMachine) -> Self {
        let jobs = instance.jobs();
        let time_unit = instance.time_unit().0;
        let weight_unit = gcd(jobs.iter().map(|job| job.w.0));
        let step = gcd(jobs.iter().map(|job| job.p.0));

        let reduced = |job: &Job| Curve {
            steps: job.p.0 / step,
            duration: (job.p.0 / time_unit) as f64,
            weight: (job.w.0 / weight_unit) as f64,
            due: (job.d.0 / time_unit) as f64,
        };
        Self {
            jobs: jobs.iter().map(reduced).collect(),
            step: (step / time_unit) as f64,
            horizon: instance.total_duration().0 / step,
            time_unit: instance.time_scale().to_f64(time_unit),
            weight_unit: instance.in_units(Cost(weight_unit)),
            ticks: i128::from(time_unit) * i128::from(weight_unit),
            excess: Excess::None,
        }
    }

    /// Returns the curves of expected weighted tardiness. `model` must have been built from this instance.
    pub fn expected(instance: &SingleMachine, model: Erlang) -> Self {
        let mut curves = Self::nominal(instance);
        let model = model.tabulated();
        if !model.is_tabulated() {
            curves.excess = Excess::Direct(model);
            return curves;
        }

        let mut windows = Vec::new();
        let mut table = Vec::new();
        for (job, support) in model.jobs().iter().enumerate() {
            windows.push(ExcessWindow {
                safe: support.safe,
                width: support.lost - support.safe,
                offset: table.len(),
            });

            let tardinesses = model.expected_tardinesses(job).into_iter();
            let after_safe = tardinesses.zip(support.safe..).skip(1);
            table.push(0.0);
            table.extend(after_safe.map(|(tardiness, end)| curves.excess_of(job, end, tardiness)));
            table.push(0.0);
        }
        curves.excess = Excess::Tabulated { windows, table };
        curves
    }

    /// Returns a job's expected cost minus its nominal cost, given its expected `tardiness` in the user's unit.
    fn excess_of(&self, job: usize, end: i64, tardiness: f64) -> f64 {
        let expected = self.jobs[job].weight * tardiness / self.time_unit;
        (expected - self.nominal_cost(job, end)).max(0.0)
    }

    pub fn n(&self) -> usize {
        self.jobs.len()
    }

    pub fn is_nominal(&self) -> bool {
        matches!(self.excess, Excess::None)
    }

    /// Returns the work of one call of [`Self::cost`], in table look-ups.
    pub fn work_per_cost(&self) -> u64 {
        const DIRECT: u64 = 8;
        match self.excess {
            Excess::Direct(_) => DIRECT,
            _ => 1,
        }
    }

    #[inline(always)]
    fn nominal_cost(&self, job: usize, end: i64) -> f64 {
        let job = &self.jobs[job];
        job.weight * positive_part(end as f64 * self.step - job.due)
    }

    /// Returns the cost of `job` if it finishes at time step `end`.
    #[inline(always)]
    pub fn cost(&self, job: usize, end: i64) -> f64 {
        let nominal = self.nominal_cost(job, end);
        match &self.excess {
            Excess::None => nominal,
            Excess::Tabulated { windows, table } => {
                let window = &windows[job];
                let cell = (end - window.safe).max(0).min(window.width);
                nominal + table[window.offset + cell as usize]
            }
            Excess::Direct(model) => nominal + self.direct_excess(model, job, end),
        }
    }

    #[inline(never)]
    fn direct_excess(&self, model: &Erlang, job: usize, end: i64) -> f64 {
        let support = &model.jobs()[job];
        if end <= support.safe || end >= support.lost {
            return 0.0;
        }
        self.excess_of(job, end, model.expected_tardiness(job, end))
    }

    pub fn total(&self, order: &[usize]) -> f64 {
        let mut end = 0;
        let costs = order.iter().map(|&job| {
            end += self.jobs[job].steps;
            self.cost(job, end)
        });
        costs.sum()
    }

    /// Returns the cost of the lightest job of positive weight when it is late by one of the user's time units.
    pub fn least_weight_as_cost(&self) -> f64 {
        let weights = self.jobs.iter().map(|job| job.weight);
        let least = weights.filter(|&weight| weight > 0.0).reduce(f64::min);
        least.unwrap_or(1.0) / self.time_unit
    }

    /// Converts a cost from reduced units to the user's units.
    pub fn in_units(&self, cost: f64) -> f64 {
        cost * self.time_unit * self.weight_unit
    }

    /// Converts an integer nominal cost from reduced units to the instance's ticks.
    pub fn in_ticks(&self, cost: f64) -> i128 {
        cost as i128 * self.ticks
    }
}

/// Returns the larger of the value and 0. It is faster than `f64::max`, which has to handle NaN.
#[inline(always)]
pub(super) fn positive_part(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}
