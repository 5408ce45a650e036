//! Draws against their seeds, and the results on them against their sequences.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};

use super::audit::Audit;
use super::runs::CheckedRuns;
use crate::model::{NamedInstance, Sequence, SingleMachine, Stop, Stream};
use crate::plan::{Noise, Plan};
use crate::solvers::reference::Hindsight;
use crate::store::{DrawBlock, Perturbation, Score, ScoreKind, Store};
use crate::study::runner::scoring::Wanted;
use crate::uncertainty::Sampler;

/// Some draws of one instance, with everything stored for them.
pub(super) struct StoredBlock<'a> {
    named: &'a NamedInstance,
    noise: &'a Noise,
    block: DrawBlock,
    perturbations: Vec<Perturbation>,
    /// Sorted by draw.
    scores: Vec<Score>,
}

impl<'a> StoredBlock<'a> {
    pub fn read(
        store: &mut Store,
        plan: &'a Plan,
        named: &'a NamedInstance,
        block: DrawBlock,
    ) -> Result<Self> {
        let noise = plan.noises.iter().find(|noise| noise.id == block.noise_id);
        let mut scores = store.scores(&block)?;
        scores.sort_by_key(|score| score.draw);

        Ok(Self {
            named,
            noise: noise.context("a noise is missing")?,
            perturbations: store.perturbations(&block)?,
            block,
            scores,
        })
    }

    pub fn results(&self) -> usize {
        self.scores.len()
    }

    pub fn check(&self, audit: &Audit<'_>, runs: &CheckedRuns) {
        let sampler = self.noise.distribution.sampler(self.named);

        for draw in self.block.draws.clone() {
            let place = || self.place(draw);
            let Some(instance) = audit.check(place, self.perturbed(draw)) else {
                continue;
            };

            // Drawing is cheap enough to repeat every time.
            audit.counts.draws.add_one();
            audit.check(
                place,
                self.check_durations(&audit.plan, &sampler, draw, &instance),
            );
            self.check_scores(audit, runs, draw, &instance);
        }
    }

    fn place(&self, draw: i64) -> String {
        format!(
            "{}, noise {}, draw {draw}",
            self.named.name, self.noise.name
        )
    }

    fn perturbed(&self, draw: i64) -> Result<SingleMachine> {
        let stored = self.perturbations.iter().find(|stored| stored.draw == draw);
        let durations = &stored.context("it is missing")?.durations;
        self.named.instance.perturbed_by_json(durations)
    }

    fn check_durations(
        &self,
        plan: &Plan,
        sampler: &Sampler,
        draw: i64,
        stored: &SingleMachine,
    ) -> Result<()> {
        let stream = Stream::Draw {
            instance: &self.named.name,
            noise: &self.noise.name,
            draw,
        };
        let again = sampler.draw(&self.named.instance, &mut stream.random(plan.seed));

        for ((job, again), number) in stored.jobs().iter().zip(again).zip(1..) {
            ensure!(
                job.p.0 == again,
                "the duration of job {number} is not what the seed gives"
            );
        }
        Ok(())
    }

    fn check_scores(
        &self,
        audit: &Audit<'_>,
        runs: &CheckedRuns,
        draw: i64,
        instance: &SingleMachine,
    ) {
        let plan = &audit.plan;
        let stop = Stop::default();
        let mut hindsight = audit
            .sample
            .has_draw(self.block.instance_id, self.noise, draw)
            .then(|| Hindsight::new(instance, plan.objective, &plan.reference_search, &stop));

        let first = self.scores.partition_point(|score| score.draw < draw);
        for score in self.scores[first..]
            .iter()
            .take_while(|score| score.draw == draw)
        {
            // A run without a valid sequence has been reported already.
            let Some((wanted, what)) = identify(score.kind, runs) else {
                continue;
            };
            let outcome = check_score(audit, score, wanted, instance, hindsight.as_mut());
            audit.check(
                || format!("{}, {}", self.place(draw), what.concat()),
                outcome,
            );
        }
    }
}

/// How a result is computed, and the words that name it.
fn identify(kind: ScoreKind, runs: &CheckedRuns) -> Option<(Wanted<'_>, [&str; 2])> {
    Some(match kind {
        ScoreKind::Shared(reference) => {
            (Wanted::Shared(reference), [reference.name(), " reference"])
        }
        ScoreKind::Cost(id) => {
            let run = runs.get(&id)?;
            (Wanted::Cost(&run.answer), ["the cost of ", &run.label])
        }
        ScoreKind::Warm(id) => {
            let run = runs.get(&id)?;
            (
                Wanted::Warm(&run.answer),
                ["the warm reference of ", &run.label],
            )
        }
    })
}

/// With `hindsight`, a reference is also searched for again.
fn check_score(
    audit: &Audit<'_>,
    score: &Score,
    wanted: Wanted<'_>,
    instance: &SingleMachine,
    hindsight: Option<&mut Hindsight<'_>>,
) -> Result<()> {
    let sequence = match wanted {
        Wanted::Cost(run) => Cow::Borrowed(&run.sequence),
        Wanted::Shared(_) | Wanted::Warm(_) => {
            let text = score.sequence.as_deref().unwrap_or_default();
            Cow::Owned(Sequence::from_json(text, instance.n()).context("its sequence is invalid")?)
        }
    };

    audit.counts.costs.add_one();
    let cost = audit.plan.objective.cost(instance, &sequence);
    ensure!(
        score.cost == cost,
        "it is stored as {}, but its sequence gives {cost}",
        score.cost
    );

    let late_jobs = instance.late_jobs(&sequence);
    ensure!(
        wanted.is_reference() || score.late_jobs == Some(late_jobs),
        "its sequence has {late_jobs} jobs late, which is not what is stored"
    );

    if let Some(hindsight) = hindsight.filter(|_| wanted.is_reference()) {
        let again = wanted.sequence(hindsight)?;
        audit.counts.repeated_references.add_one();
        ensure!(
            again == sequence,
            "computing it again gives another sequence"
        );
    }
    Ok(())
}
