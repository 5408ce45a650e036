//! Evaluating schedules.

use std::sync::Arc;

use engine::model::{self, Evaluator, NamedInstance, Objective};

use super::error::Error;
use super::instance::Instance;
use super::scenario::{Scenario, Scenarios};

/// The order of an instance's steps on each machine. It holds no times.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub(super) named: Arc<NamedInstance>,
    pub(super) orders: model::Schedule,
}

/// The start and finish times that a schedule's steps have in one scenario.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timetable {
    /// The timed steps, sorted by machine and then by position.
    pub steps: Vec<TimedStep>,
}

/// Where and when one step runs. Numbers count from 1, and times are in the instance's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimedStep {
    /// The job that the step belongs to.
    pub job: usize,
    /// The number of the step within its job.
    pub step: usize,
    /// The machine that runs the step.
    pub machine: usize,
    /// When the work begins, after any set-up.
    pub start: f64,
    /// When the work ends.
    pub finish: f64,
}

impl Schedule {
    /// Reads a schedule of the instance, as the column `runs.sequence` holds it.
    ///
    /// ```
    /// use stability_tracker::{Instance, Objective, Schedule};
    ///
    /// let instance = Instance::parse("duration,due\n2,3\n4,5")?;
    /// let schedule = Schedule::from_json(&instance, "[2, 1]")?;
    /// assert_eq!(schedule.cost(Objective::Tardiness, &instance.nominal())?, 3.0);
    /// assert_eq!(schedule.timetable(&instance.nominal())?.steps[1].start, 4.0);
    /// assert!(Schedule::from_json(&instance, "[2, 2]").is_err());
    /// # Ok::<(), stability_tracker::Error>(())
    /// ```
    pub fn from_json(instance: &Instance, text: &str) -> Result<Self, Error> {
        let named = Arc::clone(&instance.named);
        let orders = model::Schedule::from_json(text, &named.instance).map_err(Error::new)?;
        Ok(Self { named, orders })
    }

    /// Writes the schedule as the column `runs.sequence` holds it.
    pub fn to_json(&self) -> String {
        self.orders.to_json(&self.named.instance)
    }

    /// Returns the schedule's cost in one scenario of its instance.
    pub fn cost(&self, objective: Objective, scenario: &Scenario) -> Result<f64, Error> {
        let evaluator = self.evaluator(&scenario.named)?;
        Ok(evaluator.evaluate(objective, &scenario.times).cost)
    }

    /// Returns the schedule's cost in each scenario. It is several times as fast as calling [`Self::cost`] on each.
    pub fn costs(&self, objective: Objective, scenarios: &Scenarios) -> Result<Vec<f64>, Error> {
        let evaluator = self.evaluator(&scenarios.named)?;
        let scales = self.named.instance.scales();
        let costs = evaluator.costs(objective, &scenarios.blocks).into_iter();
        Ok(costs
            .map(|ticks| objective.in_units(scales, ticks))
            .collect())
    }

    /// Returns the start and finish time of each step in one scenario of the schedule's instance.
    pub fn timetable(&self, scenario: &Scenario) -> Result<Timetable, Error> {
        let timetable = self.evaluator(&scenario.named)?.timetable(&scenario.times);
        let scale = self.named.instance.time_scale();
        let steps = timetable.steps.into_iter().map(|timed| TimedStep {
            job: timed.job + 1,
            step: timed.step + 1,
            machine: timed.machine + 1,
            start: scale.to_f64(timed.start),
            finish: scale.to_f64(timed.finish),
        });
        Ok(Timetable {
            steps: steps.collect(),
        })
    }

    fn evaluator(&self, drawn_for: &Arc<NamedInstance>) -> Result<Evaluator<'_>, Error> {
        if !Arc::ptr_eq(&self.named, drawn_for) && self.named.instance != drawn_for.instance {
            return Err(Error::new(
                "the scenario belongs to another instance than the schedule",
            ));
        }
        Ok(Evaluator::new(&self.named.instance, &self.orders))
    }
}
