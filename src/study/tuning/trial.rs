//! Running one trial of a tuning, and computing the value that it is judged by.

use anyhow::{Context, Result};
use engine::model::{Evaluation, Evaluator, Halt, NamedInstance, Schedule};
use engine::uncertainty::Reach;

use super::request::stream;
use crate::definition::{InstanceId, Setting, Solver, StudyDefinition};
use crate::report::Measure;
use crate::store::{Outcome, Status, StoredInstance, StoredTuning, Success, Trial, TrialKey};
use crate::study::runner::version_guard::VersionGuard;
use crate::study::runner::{RunSpec, SolverRunner};

/// The number of scenarios on which a measure under noise is estimated. All configurations share those of a
/// stage.
const SCENARIOS: usize = 200;
/// The number of scenarios in the worst 5%.
const TAIL: usize = SCENARIOS / 20;

/// Runs the trials of a tuning and computes their values.
pub(super) struct TrialEvaluator<'a> {
    pub study: &'a StudyDefinition,
    pub tuning: &'a StoredTuning,
    pub measure: &'a Measure,
    pub runner: SolverRunner<'a>,
    /// The solver that is being tuned.
    pub solver: &'a Solver,
    pub guard: VersionGuard<'a>,
}

impl TrialEvaluator<'_> {
    /// Returns the solver that runs the configuration with this index and setting.
    pub fn entrant(&self, index: usize, setting: &Setting) -> Result<Solver> {
        Ok(Solver {
            name: format!("{} #{}", self.tuning.name, index + 1),
            method: self.solver.method.with_setting(setting)?,
            seeds: format!("tuning {:?}", self.tuning.name),
            ..self.solver.clone()
        })
    }

    pub fn instance_of(&self, stage: usize) -> InstanceId {
        self.tuning.instances[stage % self.tuning.instances.len()]
    }

    /// Returns the repeat number of a stage. It rises with each pass through the instances, which gives new
    /// seeds.
    pub fn repeat_of(&self, stage: usize) -> i64 {
        (stage / self.tuning.instances.len()) as i64 + 1
    }

    /// Runs one trial with `solver`, which must have the configuration's setting. Returns `None` if it was
    /// interrupted.
    pub fn run(
        &self,
        key: TrialKey,
        solver: &Solver,
        instance: &StoredInstance,
    ) -> Result<Option<Trial>> {
        let spec = RunSpec {
            study: self.study,
            named: &instance.named,
            solver,
            repeat: self.repeat_of(key.stage),
        };
        let Some(outcome) = self.guard.run(|copy| self.runner.run(&spec, copy))? else {
            return Ok(None);
        };

        let mut trial = Trial {
            key,
            instance_id: instance.id,
            seed: spec.seed(),
            status: outcome.status(),
            value: None,
            seconds: outcome.seconds,
            message: None,
        };
        match &outcome.result {
            Ok(success) => match self.value(&outcome, success, &instance.named, key.stage) {
                Ok(Some(value)) if value.is_finite() => trial.value = Some(value),
                Ok(unusable) => {
                    let label = self.measure.label();
                    trial.status = Status::Invalid;
                    trial.message = Some(match unusable {
                        Some(_) => format!("the run's {label} is infinite, and cannot be averaged"),
                        None => format!("the run has no {label}"),
                    });
                }
                Err(error) if error.downcast_ref() == Some(&Halt::Stopped) => return Ok(None),
                Err(error) => return Err(error),
            },
            Err(failure) => {
                let stderr = outcome
                    .transcript
                    .stderr
                    .iter()
                    .flat_map(|text| text.trim_end().lines().last());
                let parts: Vec<&str> = [&*failure.message].into_iter().chain(stderr).collect();
                trial.message = Some(parts.join(": "));
            }
        }
        Ok(Some(trial))
    }

    fn value(
        &self,
        outcome: &Outcome,
        success: &Success,
        named: &NamedInstance,
        stage: usize,
    ) -> Result<Option<f64>> {
        let sorted = |figure: fn(&Evaluation) -> f64| {
            let mut figures: Vec<f64> = self
                .simulate(success, named, stage)?
                .iter()
                .map(figure)
                .collect();
            figures.sort_by(f64::total_cmp);
            anyhow::Ok(figures)
        };
        let mean = |figures: &[f64]| Some(figures.iter().sum::<f64>() / figures.len() as f64);

        Ok(match self.measure {
            Measure::Cost => Some(success.cost),
            Measure::Expected => success.expected_cost,
            Measure::Time => outcome.seconds,
            Measure::Metric(name) => {
                let mut metrics = outcome.transcript.metrics.iter();
                metrics
                    .find(|metric| metric.name == *name)
                    .and_then(|metric| metric.value)
            }
            Measure::Realised => mean(&sorted(|it| it.cost)?),
            Measure::P95 => Some(sorted(|it| it.cost)?[SCENARIOS - TAIL - 1]),
            Measure::Cvar95 => mean(&sorted(|it| it.cost)?[SCENARIOS - TAIL..]),
            Measure::StartDeviation => mean(&sorted(|it| it.start_deviation)?),
            Measure::Delta => None,
        })
    }

    /// Evaluates a schedule on the scenarios of a stage. They are drawn for the tuning, and are never the study's
    /// draws.
    fn simulate(
        &self,
        success: &Success,
        named: &NamedInstance,
        stage: usize,
    ) -> Result<Vec<Evaluation>> {
        let noise = self
            .tuning
            .terms
            .noise
            .as_ref()
            .and_then(|name| self.study.noise_named(name));
        let distribution = &noise.context("the tuning has lost its noise")?.distribution;
        distribution.check(named)?;
        let sampler = distribution.sampler(named);
        let mut random = stream(
            self.study,
            &self.tuning.name,
            &format!("scenarios of stage {stage}"),
        );

        let instance = &named.instance;
        let schedule = Schedule::from_json(&success.sequence, instance)?;
        let evaluator = Evaluator::new(instance, &schedule);
        let evaluate = |number| {
            self.runner.stop.check()?;
            let scenario = sampler.scenario(instance, number, Reach::AnySchedule, &mut random)?;
            Ok(evaluator.evaluate(self.study.objective, &scenario))
        };
        (0..SCENARIOS).map(evaluate).collect()
    }
}
