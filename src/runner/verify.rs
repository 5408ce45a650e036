//! Recomputing what a study holds. It never starts a command.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::scoring::Hindsight;
use super::{feeder, solving};
use crate::problem::{Instance, NamedInstance, Sequence, Stop, Stream, generator};
use crate::solvers::Improvement;
use crate::store::{
    Noise, Perturbation, Plan, Run, Score, ScoreKind, Source, Store, StoredInstance, Success,
};

/// Without `--all`, about this many runs of each solver and this many draws' references are repeated.
const SAMPLED_RUNS: i64 = 20;
const SAMPLED_DRAWS: i64 = 1000;
/// Jobs times results that are held in memory at once.
const BATCH: usize = 2_000_000;

#[derive(Default)]
pub(crate) struct Counts {
    pub costs: AtomicU64,
    pub draws: AtomicU64,
    pub repeated_runs: AtomicU64,
    pub repeated_references: AtomicU64,
    pub mismatches: AtomicU64,
}

struct Verifier<'a> {
    plan: Plan,
    /// Every k-th run and draw is repeated, from an offset that differs between invocations.
    strides: (i64, i64),
    offset: i64,
    counts: Counts,
    report: &'a (dyn Fn(String) + Sync),
}

/// Some draws of one instance, with everything stored for them.
struct Block<'a> {
    stored: &'a StoredInstance,
    runs: &'a HashMap<i64, (String, Sequence)>,
    noise: &'a Noise,
    draws: RangeInclusive<i64>,
    perturbations: Vec<Perturbation>,
    scores: Vec<Score>,
}

/// Calls `report` with each mismatch.
pub(crate) fn verify(
    store: &mut Store,
    all: bool,
    report: &(dyn Fn(String) + Sync),
) -> Result<Counts> {
    let (plan, listed) = (store.plan()?, store.list_instances()?);
    let stride = |per_instance: i64, wanted: i64| {
        if all {
            1
        } else {
            (listed.len() as i64 * per_instance / wanted).max(1) | 1
        }
    };
    let strides = (
        stride(1, SAMPLED_RUNS),
        stride(plan.draws_per_instance(), SAMPLED_DRAWS),
    );
    let verifier = Verifier {
        plan,
        strides,
        offset: std::process::id().into(),
        counts: Counts::default(),
        report,
    };
    store
        .structural_faults()?
        .into_iter()
        .for_each(|fault| verifier.mismatch(format!("the file: {fault}")));
    for page in listed.chunks(feeder::page_size(&verifier.plan)) {
        let mut instances = Vec::new();
        for listed in page {
            match store.instances(&[listed.id]) {
                Ok(found) => instances.extend(found),
                Err(error) => verifier.mismatch(format!("{error:#}")),
            }
        }
        verifier.page(store, &instances)?;
    }
    Ok(verifier.counts)
}

fn close(stored: f64, computed: f64) -> bool {
    (stored - computed).abs() <= 1e-9 * computed.abs().max(1.0) + 1e-7
}

impl Verifier<'_> {
    fn mismatch(&self, what: String) {
        self.counts.mismatches.fetch_add(1, Relaxed);
        (self.report)(what);
    }

    fn check(&self, place: impl FnOnce() -> String, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.mismatch(format!("{}: {error:#}", place()));
        }
    }

    fn page(&self, store: &mut Store, instances: &[StoredInstance]) -> Result<()> {
        let by_id: HashMap<i64, &NamedInstance> =
            instances.iter().map(|it| (it.id, &it.named)).collect();
        let mut runs = store.runs(&by_id.keys().copied().collect::<Vec<_>>())?;
        for run in runs.iter_mut().filter(|run| self.samples_run(run)) {
            if let Ok(success) = &mut run.outcome {
                success.trace = store.trace(run.id)?;
            }
        }
        instances
            .par_iter()
            .for_each(|it| self.check(|| format!("instance {}", it.named.name), self.instance(it)));
        let sequences: HashMap<i64, (String, Sequence)> = runs
            .par_iter()
            .with_max_len(1)
            .filter_map(|run| Some((run.id, self.run(run, by_id.get(&run.instance_id)?)?)))
            .collect();

        let (mut blocks, mut size) = (Vec::new(), 0);
        for stored in instances {
            let n = stored.named.instance.n();
            for (noise_id, draws) in
                feeder::blocks(&self.plan, n, self.plan.runs_per_instance() as usize)
            {
                let noise = self
                    .plan
                    .noises
                    .iter()
                    .find(|noise| noise.id == noise_id)
                    .context("a noise is missing")?;
                let (perturbations, mut scores) = (
                    store.perturbations(stored.id, noise_id, &draws)?,
                    store.scores(stored.id, noise_id, &draws)?,
                );
                scores.sort_by_key(|score| score.draw);
                size += (n + 50) * (scores.len() + 1);
                blocks.push(Block {
                    stored,
                    runs: &sequences,
                    noise,
                    draws,
                    perturbations,
                    scores,
                });
                if size > BATCH {
                    std::mem::take(&mut blocks)
                        .par_iter()
                        .for_each(|block| self.block(block));
                    size = 0;
                }
            }
        }
        blocks.par_iter().for_each(|block| self.block(block));
        Ok(())
    }

    fn instance(&self, stored: &StoredInstance) -> Result<()> {
        let NamedInstance {
            name,
            instance,
            cell,
            ..
        } = &stored.named;
        if let Some(Source::Generated(design)) = self
            .plan
            .sets
            .iter()
            .find(|set| set.id == stored.set_id)
            .map(|set| &set.source)
        {
            let (tf, rdd) = cell.context("it has lost its TF and RDD")?;
            let again = generator::generate(
                instance.n(),
                tf,
                rdd,
                design.due_dates,
                &mut Stream::Instance { instance: name }.random(self.plan.seed),
            )?;
            anyhow::ensure!(
                again == *instance,
                "its jobs are not those that the seed gives"
            );
        }
        Ok(())
    }

    fn samples_run(&self, run: &Run) -> bool {
        (run.instance_id + run.repeat + self.offset) % self.strides.0 == 0
            && (run.repeat == 1 || self.strides.0 == 1 || run.id % 8 == 0)
    }

    /// Returns the run's name and sequence, if it has a valid one.
    fn run(&self, run: &Run, named: &NamedInstance) -> Option<(String, Sequence)> {
        let (success, solver) = (
            run.outcome.as_ref().ok()?,
            self.plan.solvers.iter().find(|it| it.id == run.solver_id)?,
        );
        let label = format!("run {} ({}, repeat {})", run.id, solver.name, run.repeat);
        let place = || format!("{}, {label}", named.name);
        let sequence = Sequence::from_json(&success.sequence, named.instance.n());
        let sequence = sequence
            .map_err(|error| {
                self.mismatch(format!("{}: its sequence is invalid: {error:#}", place()))
            })
            .ok()?;
        self.check(place, self.run_costs(success, &named.instance, &sequence));
        if self.samples_run(run)
            && solver.version.revision == solver.algorithm.revision()
            && let Some(Ok(again)) =
                solving::built_in(&self.plan, named, solver, run.repeat, &Stop::default())
        {
            self.counts.repeated_runs.fetch_add(1, Relaxed);
            let same_step = |(a, b): (&Improvement, &Improvement)| {
                a.iteration == b.iteration && close(a.objective, b.objective)
            };
            let differences = [
                ("sequence", again.sequence != sequence),
                (
                    "trace",
                    again.trace.len() != success.trace.len()
                        || !success.trace.iter().zip(&again.trace).all(same_step),
                ),
                (
                    "lower_bound",
                    !close(
                        success.lower_bound.unwrap_or(-1.0),
                        again.lower_bound.unwrap_or(-1.0),
                    ),
                ),
            ];
            if let Some((what, _)) = differences.iter().find(|it| it.1) {
                self.mismatch(format!(
                    "{}: running it again gives another {what}",
                    place()
                ));
            }
        }
        Some((label, sequence))
    }

    fn run_costs(&self, stored: &Success, instance: &Instance, sequence: &Sequence) -> Result<()> {
        self.counts.costs.fetch_add(1, Relaxed);
        let again = solving::evaluate(instance, sequence.clone().into(), &Stop::default())?;
        anyhow::ensure!(
            stored.cost == again.cost,
            "its cost is stored as {}, but its sequence gives {}",
            stored.cost,
            again.cost
        );
        for (column, stored, again) in [
            ("expected_cost", stored.expected_cost, again.expected_cost),
            ("sd_cost", stored.sd_cost, again.sd_cost),
        ] {
            anyhow::ensure!(
                close(stored, again),
                "its {column} is stored as {stored}, but its sequence gives {again}"
            );
        }
        let bound = stored.lower_bound.unwrap_or(0.0);
        anyhow::ensure!(
            bound <= again.expected_cost || close(bound, again.expected_cost),
            "its lower_bound is above its expected cost"
        );
        Ok(())
    }

    fn block(&self, block: &Block<'_>) {
        let (named, noise, stop) = (&block.stored.named, block.noise, Stop::default());
        let sampler = noise.distribution.sampler(&named.instance);
        for draw in block.draws.clone() {
            let place = || format!("{}, noise {}, draw {draw}", named.name, noise.name);
            let stored = block
                .perturbations
                .iter()
                .find(|it| it.draw == draw)
                .context("it is missing");
            let instance =
                match stored.and_then(|it| named.instance.perturbed_by_json(&it.durations)) {
                    Ok(instance) => instance,
                    Err(error) => {
                        self.check(place, Err(error));
                        continue;
                    }
                };
            // Drawing is cheap enough to repeat every time.
            self.counts.draws.fetch_add(1, Relaxed);
            let mut random = Stream::Draw {
                instance: &named.name,
                noise: &noise.name,
                draw,
            }
            .random(self.plan.seed);
            let again = sampler.draw(&named.instance, &mut random);
            if let Some(job) = instance
                .jobs()
                .iter()
                .zip(again)
                .position(|(job, again)| job.p.0 != again)
            {
                self.mismatch(format!(
                    "{}: the duration of job {} is not what the seed gives",
                    place(),
                    job + 1
                ));
            }
            let sampled =
                (block.stored.id * noise.draws + draw + self.offset) % self.strides.1 == 0;
            let mut hindsight = sampled.then(|| Hindsight::new(&instance, &self.plan, &stop));
            let from = block.scores.partition_point(|score| score.draw < draw);
            for score in block.scores[from..]
                .iter()
                .take_while(|score| score.draw == draw)
            {
                let (what, run) = match score.kind {
                    ScoreKind::Cost(id) => ("the cost of ", block.runs.get(&id)),
                    ScoreKind::Warm(id) => ("the warm reference of ", block.runs.get(&id)),
                    ScoreKind::Shared(reference) => (reference.name(), None),
                };
                let outcome =
                    self.score(score, &instance, run.map(|run| &run.1), hindsight.as_mut());
                self.check(
                    || {
                        format!(
                            "{}, {what}{}",
                            place(),
                            run.map_or(" reference", |run| &run.0)
                        )
                    },
                    outcome,
                );
            }
        }
    }

    fn score(
        &self,
        score: &Score,
        instance: &Instance,
        start: Option<&Sequence>,
        hindsight: Option<&mut Hindsight<'_>>,
    ) -> Result<()> {
        let own = score
            .sequence
            .as_ref()
            .map(|text| Sequence::from_json(text, instance.n()))
            .transpose()
            .context("its sequence is invalid")?;
        // A run without a valid sequence has been reported already.
        let (Some(sequence), true) = (
            own.as_ref().or(start),
            start.is_some() || matches!(score.kind, ScoreKind::Shared(_)),
        ) else {
            return Ok(());
        };
        self.counts.costs.fetch_add(1, Relaxed);
        let cost = instance.in_units(instance.cost(sequence));
        anyhow::ensure!(
            score.cost == cost,
            "it is stored as {}, but its sequence gives {cost}",
            score.cost
        );
        if let Some(again) = hindsight
            .map(|it| it.sequence(score.kind, start))
            .transpose()?
            .flatten()
        {
            self.counts.repeated_references.fetch_add(1, Relaxed);
            anyhow::ensure!(
                again == *sequence,
                "computing it again gives another sequence"
            );
        }
        Ok(())
    }
}
