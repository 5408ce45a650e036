//! What the worker threads share, and the tasks that they perform.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use anyhow::Result;
use engine::model::Stop;

use super::activity::{ActiveRun, ActiveRuns};
use super::cores::Cores;
use super::scoring::{self, ScoreTask, Scored};
use super::solving::{SolveTask, Solvers};
use crate::definition::StudyDefinition;
use crate::store::Run;

pub(super) enum Task {
    Solve(SolveTask),
    Score(ScoreTask),
}

pub(super) enum Done {
    Run(Box<Run>),
    Scores(Scored),
    /// The work stays pending.
    Interrupted,
}

/// Tasks that wait for a worker. Scoring goes first, so that an interrupted study has whole
/// instances to report.
#[derive(Default)]
pub(super) struct Queue(Mutex<WaitingTasks>);

#[derive(Default)]
struct WaitingTasks {
    scoring: VecDeque<Task>,
    solving: VecDeque<Task>,
}

impl Queue {
    fn waiting(&self) -> MutexGuard<'_, WaitingTasks> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, task: Task) {
        match task {
            Task::Score(_) => self.waiting().scoring.push_back(task),
            Task::Solve(_) => self.waiting().solving.push_back(task),
        }
    }

    pub fn pop(&self) -> Option<Task> {
        let mut waiting = self.waiting();
        let scoring = waiting.scoring.pop_front();
        scoring.or_else(|| waiting.solving.pop_front())
    }
}

pub(super) struct WorkerContext<'a> {
    study: &'a StudyDefinition,
    solvers: Solvers<'a>,
    cores: Cores,
    pub active: ActiveRuns,
    stop: &'a Stop,
}

impl<'a> WorkerContext<'a> {
    pub fn new(study: &'a StudyDefinition, threads: usize, stop: &'a Stop) -> Result<Self> {
        Ok(Self {
            study,
            solvers: Solvers::new(study, stop)?,
            cores: Cores::new(threads),
            active: ActiveRuns::default(),
            stop,
        })
    }

    pub fn perform(&self, task: Task) -> Result<Done> {
        let _taken = self.cores.take(match &task {
            Task::Solve(task) => self.study.solvers[task.solver].method.threads(),
            Task::Score(_) => 1,
        });

        Ok(match task {
            _ if self.stop.requested() => Done::Interrupted,
            Task::Solve(task) => {
                let active = ActiveRun {
                    solver: self.study.solvers[task.solver].name.clone(),
                    instance: task.instance.named.name.clone(),
                    repeat: task.repeat,
                    since: SystemTime::now(),
                };
                let run = self
                    .active
                    .during(task.id, active, || self.solvers.run(&task))?;
                run.map_or(Done::Interrupted, |run| Done::Run(Box::new(run)))
            }
            Task::Score(task) => Done::Scores(scoring::score(&task, self.study, self.stop)?),
        })
    }
}
