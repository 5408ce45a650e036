//! Turning a study's pending work into tasks, reading a page of instances at a time.
//!
//! An instance's runs come first. When the last has ended, its draws are scored in blocks.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::vec;

use anyhow::{Context, Result, ensure};
use engine::model::Schedule;

use super::batches::{draw_blocks, page_size};
use super::scoring::{self, DrawResult, RunSchedule, ScoreTask};
use crate::definition::{InstanceId, InstanceSize, RunId, StudyDefinition};
use crate::store::{DrawBlock, Failures, Pending, Run, ScoreKind, Store, StoredInstance};

pub(super) enum NextTask {
    Solve(SolveTask),
    Score(ScoreTask),
}

pub(super) struct SolveTask {
    pub id: RunId,
    pub instance: Arc<StoredInstance>,
    /// The index of the solver among the study's solvers.
    pub solver: usize,
    pub repeat: i64,
}

/// An instance that has unfinished runs, with the schedules of its finished ones.
struct Solving {
    instance: Arc<StoredInstance>,
    has_scores: bool,
    schedules: Vec<RunSchedule>,
    unfinished: usize,
}

impl Solving {
    fn keep_schedule(&mut self, run: &Run) -> Result<()> {
        let Ok(success) = &run.outcome.result else {
            return Ok(());
        };

        let schedule = Schedule::from_json(&success.sequence, &self.instance.named.instance)
            .with_context(|| format!("run {} is damaged; see `tracker verify`", run.id))?;
        self.schedules.push(RunSchedule {
            run_id: run.id,
            schedule,
        });
        Ok(())
    }
}

/// An instance whose runs have all ended, with the blocks of draws that are still to be scored.
struct Scoring {
    instance: Arc<StoredInstance>,
    has_scores: bool,
    schedules: Arc<[RunSchedule]>,
    blocks: vec::IntoIter<DrawBlock>,
}

impl Scoring {
    /// Returns the task for the next block of draws that lacks a result.
    fn next(&mut self, store: &mut Store, study: &StudyDefinition) -> Result<Option<ScoreTask>> {
        // The study may also hold the scores of solvers that are not running now.
        let wanted: HashSet<ScoreKind> = scoring::wanted(study, &self.schedules)
            .map(DrawResult::kind)
            .collect();

        for block in &mut self.blocks {
            let mut stored = HashSet::new();
            if self.has_scores {
                let scores = store.scores(&block)?;
                let own = scores.iter().filter(|score| wanted.contains(&score.kind));
                stored.extend(own.map(|score| (score.draw, score.kind)));
            }
            let draws = block.draws.clone().count();
            if stored.len() == draws * wanted.len() {
                continue;
            }

            let perturbations = store.perturbations(&block)?;
            ensure!(
                perturbations.len() == draws,
                "some draws of {} are missing from the study; restore a backup",
                self.instance.named.name
            );
            return Ok(Some(ScoreTask {
                instance: Arc::clone(&self.instance),
                schedules: Arc::clone(&self.schedules),
                perturbations,
                stored,
            }));
        }
        Ok(None)
    }
}

/// Produces the tasks for a study's pending work, in an order that finishes one instance after another.
pub(super) struct TaskSource<'a> {
    study: &'a StudyDefinition,
    failures: Failures,
    pending: vec::IntoIter<Pending>,
    last_run_id: Option<RunId>,
    runs: VecDeque<SolveTask>,
    solving: HashMap<InstanceId, Solving>,
    scoring: VecDeque<Scoring>,
}

impl<'a> TaskSource<'a> {
    pub fn new(
        store: &mut Store,
        study: &'a StudyDefinition,
        pending: Vec<Pending>,
        failures: Failures,
    ) -> Result<Self> {
        Ok(Self {
            study,
            failures,
            pending: pending.into_iter(),
            last_run_id: store.last_run_id()?,
            runs: VecDeque::new(),
            solving: HashMap::new(),
            scoring: VecDeque::new(),
        })
    }

    /// Returns the next task, or `None` if there is none until a running one ends.
    pub fn next(&mut self, store: &mut Store) -> Result<Option<NextTask>> {
        loop {
            while let Some(scoring) = self.scoring.front_mut() {
                if let Some(task) = scoring.next(store, self.study)? {
                    return Ok(Some(NextTask::Score(task)));
                }
                self.scoring.pop_front();
            }

            if let Some(task) = self.runs.pop_front() {
                return Ok(Some(NextTask::Solve(task)));
            }
            if self.pending.len() == 0 {
                return Ok(None);
            }
            self.read_page(store)?;
        }
    }

    /// Records that a run has ended, and returns the size of its instance.
    pub fn record(&mut self, run: &Run) -> Result<InstanceSize> {
        let solving = self.solving.remove(&run.instance_id);
        let mut solving = solving.context("a run ended that was never started")?;
        solving.keep_schedule(run)?;
        solving.unfinished -= 1;

        let size = InstanceSize::of(&solving.instance.named.instance);
        self.enqueue(solving);
        Ok(size)
    }

    fn read_page(&mut self, store: &mut Store) -> Result<()> {
        let page: Vec<Pending> = self.pending.by_ref().take(page_size(self.study)).collect();
        let ids: Vec<InstanceId> = page.iter().map(|pending| pending.instance_id).collect();
        let runs = store.runs(&ids)?;

        for (instance, pending) in store.instances(&ids)?.into_iter().zip(page) {
            let own_runs = runs
                .iter()
                .filter(|run| run.instance_id == instance.id)
                .collect();
            let mut solving = Solving {
                instance: Arc::new(instance),
                has_scores: pending.started,
                schedules: Vec::new(),
                unfinished: 0,
            };
            self.queue_missing_runs(&mut solving, own_runs)?;
            self.enqueue(solving);
        }
        Ok(())
    }

    fn queue_missing_runs(&mut self, solving: &mut Solving, stored: Vec<&Run>) -> Result<()> {
        let stored: HashMap<_, _> = stored
            .into_iter()
            .map(|run| ((run.solver_id, run.repeat), run))
            .collect();

        for (index, solver) in self.study.solvers.iter().enumerate() {
            let is_planned =
                solver.planned_repeats(self.study.set_name(solving.instance.set_id)) > 0;
            let retries = is_planned && self.failures == Failures::Retry;
            for repeat in 1..=solver.repeats {
                let id = match stored.get(&(solver.id, repeat)) {
                    None if !is_planned => continue,
                    None => *self.last_run_id.insert(RunId::after(self.last_run_id)),
                    Some(run) if run.outcome.result.is_err() && retries => run.id,
                    Some(run) => {
                        solving.keep_schedule(run)?;
                        continue;
                    }
                };

                solving.unfinished += 1;
                self.runs.push_back(SolveTask {
                    id,
                    instance: Arc::clone(&solving.instance),
                    solver: index,
                    repeat,
                });
            }
        }
        Ok(())
    }

    /// Keeps an instance waiting if it has unfinished runs, and otherwise queues it for scoring.
    fn enqueue(&mut self, solving: Solving) {
        if solving.unfinished > 0 {
            self.solving.insert(solving.instance.id, solving);
            return;
        }

        let blocks = draw_blocks(
            self.study,
            &solving.instance,
            solving.schedules.len() as i64,
        );
        self.scoring.push_back(Scoring {
            instance: solving.instance,
            has_scores: solving.has_scores,
            schedules: solving.schedules.into(),
            blocks: blocks.into_iter(),
        });
    }
}
