//! Turns pending work into tasks, reading the study a page of instances at a time.
//!
//! An instance's runs come first. When the last has ended, its draws are scored in blocks.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::scoring::ScoreTask;
use super::solving::SolveTask;
use crate::problem::Sequence;
use crate::store::{Pending, Plan, Reference, Run, Store, StoredInstance};

/// Long enough to hide the cost of handing a block over, and short enough to keep all workers busy at the end.
const BLOCK_SECONDS: f64 = 0.01;

pub(super) enum Task {
    Solve(SolveTask),
    Score(ScoreTask),
}

/// An instance whose runs have not all ended.
struct Solving {
    instance: Arc<StoredInstance>,
    started: bool,
    sequences: Vec<(i64, Sequence)>,
    unfinished: usize,
}

/// An instance whose draws are being handed out.
struct Scoring {
    instance: Arc<StoredInstance>,
    started: bool,
    sequences: Arc<[(i64, Sequence)]>,
    blocks: std::vec::IntoIter<(i64, RangeInclusive<i64>)>,
}

pub(super) struct Feeder<'a> {
    plan: &'a Plan,
    retry_failed: bool,
    pending: std::vec::IntoIter<Pending>,
    last_run_id: i64,
    runs: VecDeque<SolveTask>,
    solving: HashMap<i64, Solving>,
    scoring: VecDeque<Scoring>,
}

/// Every draw of the plan as (noise id, draws), in blocks sized for n jobs and this many runs.
pub(super) fn blocks(plan: &Plan, n: usize, runs: usize) -> Vec<(i64, RangeInclusive<i64>)> {
    let references = 1 + runs * usize::from(plan.has(Reference::Warm));
    let seconds = references as f64 * plan.seconds_per_reference(n)
        + (1 + runs) as f64 * (1e-6 + 2e-8 * n as f64);
    let size = ((BLOCK_SECONDS / seconds) as i64).clamp(1, 128);
    let of_noise = |(id, draws): (i64, i64)| {
        (1..=draws)
            .step_by(size as usize)
            .map(move |first| (id, first..=draws.min(first + size - 1)))
    };
    plan.noises
        .iter()
        .map(|noise| (noise.id, noise.draws))
        .flat_map(of_noise)
        .collect()
}

/// How many instances to read at once, so that a page's runs take little memory.
pub(super) fn page_size(plan: &Plan) -> usize {
    (4096 / plan.runs_per_instance().max(1) as usize).clamp(1, 64)
}

impl<'a> Feeder<'a> {
    pub fn new(
        store: &mut Store,
        plan: &'a Plan,
        pending: Vec<Pending>,
        retry_failed: bool,
    ) -> Result<Self> {
        let (runs, solving, scoring) = Default::default();
        Ok(Self {
            plan,
            retry_failed,
            pending: pending.into_iter(),
            last_run_id: store.last_run_id()?,
            runs,
            solving,
            scoring,
        })
    }

    /// `None` when nothing can start until a run ends.
    pub fn next(&mut self, store: &mut Store) -> Result<Option<Task>> {
        loop {
            if let Some(task) = self.next_block(store)? {
                return Ok(Some(Task::Score(task)));
            } else if let Some(task) = self.runs.pop_front() {
                return Ok(Some(Task::Solve(task)));
            } else if self.pending.len() == 0 {
                return Ok(None);
            }
            self.read_page(store)?;
        }
    }

    fn next_block(&mut self, store: &mut Store) -> Result<Option<ScoreTask>> {
        while let Some(scoring) = self.scoring.front_mut() {
            let Some((noise_id, draws)) = scoring.blocks.next() else {
                self.scoring.pop_front();
                continue;
            };
            let StoredInstance { id, named, .. } = &*scoring.instance;
            let stored = if scoring.started {
                store.scores(*id, noise_id, &draws)?
            } else {
                Vec::new()
            };
            let stored: HashSet<_> = stored
                .into_iter()
                .map(|score| (score.draw, score.kind))
                .collect();
            let count = draws.clone().count();
            if stored.len() == count * super::scoring::kinds(self.plan, &scoring.sequences).count()
            {
                continue;
            }
            let perturbations = store.perturbations(*id, noise_id, &draws)?;
            ensure!(
                perturbations.len() == count,
                "some draws of {} are missing from the study; restore a backup",
                named.name
            );
            let (instance, sequences) = (
                Arc::clone(&scoring.instance),
                Arc::clone(&scoring.sequences),
            );
            return Ok(Some(ScoreTask {
                instance,
                sequences,
                perturbations,
                stored,
            }));
        }
        Ok(None)
    }

    fn read_page(&mut self, store: &mut Store) -> Result<()> {
        let page: Vec<Pending> = self.pending.by_ref().take(page_size(self.plan)).collect();
        let ids: Vec<i64> = page.iter().map(|pending| pending.instance_id).collect();
        let stored: HashMap<_, Run> = store
            .runs(&ids)?
            .into_iter()
            .map(|run| ((run.instance_id, run.solver_id, run.repeat), run))
            .collect();
        for (instance, pending) in store.instances(&ids)?.into_iter().map(Arc::new).zip(page) {
            let mut solving = Solving {
                instance: Arc::clone(&instance),
                started: pending.started,
                sequences: vec![],
                unfinished: 0,
            };
            for (index, solver) in self.plan.solvers.iter().enumerate() {
                for repeat in 1..=solver.repeats {
                    let id = match stored.get(&(instance.id, solver.id, repeat)) {
                        Some(run) if run.outcome.is_err() && self.retry_failed => run.id,
                        Some(run) => {
                            solving.keep(run)?;
                            continue;
                        }
                        None => {
                            self.last_run_id += 1;
                            self.last_run_id
                        }
                    };
                    self.runs.push_back(SolveTask {
                        id,
                        instance: Arc::clone(&instance),
                        solver: index,
                        repeat,
                    });
                    solving.unfinished += 1;
                }
            }
            self.file(solving);
        }
        Ok(())
    }

    fn file(&mut self, solving: Solving) {
        if solving.unfinished > 0 {
            self.solving.insert(solving.instance.id, solving);
            return;
        }
        let Solving {
            instance,
            started,
            sequences,
            ..
        } = solving;
        let blocks = blocks(self.plan, instance.named.instance.n(), sequences.len()).into_iter();
        self.scoring.push_back(Scoring {
            instance,
            started,
            sequences: sequences.into(),
            blocks,
        });
    }

    /// Notes that a run has ended, and returns the size of its instance.
    pub fn record(&mut self, run: &Run) -> Result<usize> {
        let mut solving = self
            .solving
            .remove(&run.instance_id)
            .context("a run ended that was never started")?;
        let n = solving.instance.named.instance.n();
        solving.keep(run)?;
        solving.unfinished -= 1;
        self.file(solving);
        Ok(n)
    }
}

impl Solving {
    fn keep(&mut self, run: &Run) -> Result<()> {
        if let Ok(success) = &run.outcome {
            let sequence = Sequence::from_json(&success.sequence, self.instance.named.instance.n());
            self.sequences.push((
                run.id,
                sequence
                    .with_context(|| format!("run {} is damaged; see `tracker verify`", run.id))?,
            ));
        }
        Ok(())
    }
}
