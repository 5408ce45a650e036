//! Verifying stored draws against their seeds, and the results on those draws against their schedules.

use anyhow::{Context, Result, ensure};
use engine::model::{Evaluator, NamedInstance, Scenario, Schedule, Stop};
use engine::solvers::reference::Hindsight;
use engine::uncertainty::Sampler;

use super::runs::CheckedRuns;
use super::verifier::Verifier;
use crate::definition::{Noise, StudyDefinition};
use crate::store::{DrawBlock, Perturbation, Score, ScoreKind, Store};
use crate::study::runner::scoring::DrawResult;

/// A block of draws of one instance, with all the results stored for them.
pub(super) struct StoredBlock<'a> {
    named: &'a NamedInstance,
    noise: &'a Noise,
    block: DrawBlock,
    perturbations: Vec<Perturbation>,
    /// The stored results, sorted by draw.
    scores: Vec<Score>,
}

impl<'a> StoredBlock<'a> {
    pub fn read(
        store: &mut Store,
        study: &'a StudyDefinition,
        named: &'a NamedInstance,
        block: DrawBlock,
    ) -> Result<Self> {
        let noise = study.noises.iter().find(|noise| noise.id == block.noise_id);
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

    pub fn check(&self, verifier: &Verifier<'_>, runs: &CheckedRuns) {
        let place = || format!("{}, noise {}", self.named.name, self.noise.name);
        if verifier
            .check(place, self.noise.distribution.check(self.named))
            .is_none()
        {
            return;
        }
        let sampler = self.noise.distribution.sampler(self.named);

        for draw in self.block.draws.clone() {
            let place = || self.place(draw);
            let Some(scenario) = verifier.check(place, self.scenario(draw)) else {
                continue;
            };

            // Drawing is cheap enough to repeat every time.
            verifier.counts.draws.add_one();
            verifier.check(
                place,
                self.check_draw(&verifier.study, &sampler, draw, &scenario),
            );
            self.check_scores(verifier, runs, draw, &scenario);
        }
    }

    fn place(&self, draw: i64) -> String {
        format!(
            "{}, noise {}, draw {draw}",
            self.named.name, self.noise.name
        )
    }

    fn scenario(&self, draw: i64) -> Result<Scenario> {
        let stored = self.perturbations.iter().find(|stored| stored.draw == draw);
        stored
            .context("it is missing")?
            .scenario(&self.named.instance)
    }

    fn check_draw(
        &self,
        study: &StudyDefinition,
        sampler: &Sampler,
        draw: i64,
        stored: &Scenario,
    ) -> Result<()> {
        let again = self.noise.draw(sampler, self.named, study.seed, draw)?;

        let routing = self.named.instance.routing();
        for step in 0..routing.step_count() {
            let slots = routing.slots(step);
            ensure!(
                stored.durations[slots.clone()] == again.durations[slots],
                "the duration of job {} is not what the seed gives",
                routing.job_of(step) + 1
            );
        }
        ensure!(
            *stored == again,
            "its dates, set-ups or outages are not what the seed gives"
        );
        Ok(())
    }

    fn check_scores(
        &self,
        verifier: &Verifier<'_>,
        runs: &CheckedRuns,
        draw: i64,
        scenario: &Scenario,
    ) {
        let study = &verifier.study;
        let instance = &self.named.instance;
        let stop = Stop::default();
        let search = &study.reference_search;
        let mut hindsight = Hindsight::new(instance, scenario, study.objective, search, &stop);
        let is_sampled = verifier
            .sample
            .has_draw(self.block.instance_id, self.noise, draw);

        let first = self.scores.partition_point(|score| score.draw < draw);
        for score in self.scores[first..]
            .iter()
            .take_while(|score| score.draw == draw)
        {
            // A run without a valid sequence has been reported already.
            let Some((wanted, what)) = identify(score.kind, runs) else {
                continue;
            };
            let outcome = match wanted {
                DrawResult::Cost(run) => self.check_cost(verifier, score, &run.schedule, scenario),
                _ => self.check_reference(verifier, score, wanted, &mut hindsight, is_sampled),
            };
            verifier.check(
                || format!("{}, {}", self.place(draw), what.concat()),
                outcome,
            );
        }
    }

    fn check_cost(
        &self,
        verifier: &Verifier<'_>,
        score: &Score,
        schedule: &Schedule,
        scenario: &Scenario,
    ) -> Result<()> {
        let evaluator = Evaluator::new(&self.named.instance, schedule);
        let evaluation = evaluator.evaluate(verifier.study.objective, scenario);
        check_stored_cost(verifier, score, evaluation.cost)?;

        let late_jobs = evaluation.late_jobs;
        ensure!(
            score.late_jobs == Some(late_jobs),
            "its sequence has {late_jobs} jobs late, which is not what is stored"
        );
        let deviation = evaluation.start_deviation;
        ensure!(
            score.start_deviation == Some(deviation),
            "its sequence has the start deviation {deviation}, which is not what is stored"
        );
        Ok(())
    }

    /// Checks a reference's stored cost against its schedule. If `is_sampled`, it also repeats the search.
    fn check_reference(
        &self,
        verifier: &Verifier<'_>,
        score: &Score,
        wanted: DrawResult<'_>,
        hindsight: &mut Hindsight<'_>,
        is_sampled: bool,
    ) -> Result<()> {
        let text = score.sequence.as_deref().unwrap_or_default();
        let schedule = Schedule::from_json(text, &self.named.instance);
        let schedule = schedule.context("its sequence is invalid")?;
        check_stored_cost(verifier, score, hindsight.cost(&schedule))?;

        if is_sampled && let Some(again) = wanted.search(hindsight) {
            verifier.counts.repeated_references.add_one();
            ensure!(
                again? == schedule,
                "computing it again gives another sequence"
            );
        }
        Ok(())
    }
}

/// Returns how a stored result is computed, and the words that name it. Returns `None` if its run has no valid
/// schedule.
fn identify(kind: ScoreKind, runs: &CheckedRuns) -> Option<(DrawResult<'_>, [&str; 2])> {
    Some(match kind {
        ScoreKind::Shared(reference) => (
            DrawResult::Shared(reference),
            [reference.name(), " reference"],
        ),
        ScoreKind::Cost(id) => {
            let run = runs.get(&id)?;
            (DrawResult::Cost(&run.answer), ["the cost of ", &run.label])
        }
        ScoreKind::Warm(id) => {
            let run = runs.get(&id)?;
            (
                DrawResult::Warm(&run.answer),
                ["the warm reference of ", &run.label],
            )
        }
    })
}

fn check_stored_cost(verifier: &Verifier<'_>, score: &Score, cost: f64) -> Result<()> {
    verifier.counts.costs.add_one();
    ensure!(
        score.cost == cost,
        "it is stored as {}, but its sequence gives {cost}",
        score.cost
    );
    Ok(())
}
