//! The tables and plots of one stored run: its schedule, its trace, its metrics and its draws.

use anyhow::{Context, Result};
use engine::solvers::Improvement;
use serde::Deserialize;

use super::drill::{DrillTarget, RunKey};
use super::output::Output;
use super::page::chart::ChartAxis;
use super::page::document::{Fact, Figure};

use super::page::plots::{CurveStep, steps};
use super::page::points::range_of;
use super::rows::{decode, grouped};
use super::selection::solver_names;
use super::table::{COST_PLACES, ERROR_PLACES, Table, TableBuilder, TableCell, significant};
use super::timetables::Timetables;
use crate::definition::{Noise, Reference, Solver, StudyDefinition};
use crate::store::{Run, RunQuery, ScoreKind, Store, StoredInstance, Success};

pub(crate) struct RunDetails {
    pub study: StudyDefinition,
    pub instance: StoredInstance,
    pub solver: Solver,
    pub run: Run,
}

#[derive(Deserialize)]
struct DrawRow {
    noise: String,
    draw: i64,
    cost: f64,
    reference_cost: Option<f64>,
    error: Option<f64>,
    late_jobs: Option<i64>,
    start_deviation: Option<f64>,
}

impl RunDetails {
    /// Loads the latest failed run that matches the query, or the latest matching run if none failed.
    pub fn find(store: &mut Store, query: &RunQuery) -> Result<Self> {
        let study = store.definition()?;
        let run = store.find_run(query)?;
        let run = run.context("no such run is stored; `tracker status` shows what is pending")?;

        let instance = store.instances(&[run.instance_id])?.pop();
        let solver = study.solvers.iter().find(|it| it.id == run.solver_id);
        Ok(Self {
            instance: instance.context("the run has lost its instance; restore a backup")?,
            solver: solver
                .cloned()
                .context("the run has lost its solver; restore a backup")?,
            study,
            run,
        })
    }

    pub fn name(&self) -> RunKey {
        RunKey {
            instance: self.instance.named.name.clone(),
            solver: self.solver.name.clone(),
            repeat: self.run.repeat,
        }
    }

    /// Returns the run's name for titles: its solver, and its repeat if there are several.
    fn label(&self) -> String {
        let RunKey { solver, repeat, .. } = self.name();
        match (self.solver.repeats, repeat) {
            (1, 1) => solver,
            _ => format!("{solver} (repeat {repeat})"),
        }
    }

    pub fn success(&self) -> Option<&Success> {
        self.run.outcome.result.as_ref().ok()
    }

    fn planned(&self, success: &Success) -> Result<Timetables<'_>> {
        let mut charts = Timetables::new(&self.instance, self.study.objective);
        let nominal = self.instance.named.instance.nominal();
        charts.add(
            &format!("{} as planned", self.label()),
            &success.sequence,
            nominal,
        )?;
        Ok(charts)
    }

    /// Draws the run's Gantt chart, and its trace if it has one. A failed run has neither.
    pub fn figures(&self) -> Result<Vec<Figure>> {
        let Some(success) = self.success() else {
            return Ok(Vec::new());
        };
        let mut figures = self.planned(success)?.figures("plan")?;
        figures.extend(self.trace()?);
        Ok(figures)
    }

    /// Plots the best objective value over time. Returns `None` if the search never improved on its first answer.
    pub fn trace(&self) -> Result<Option<Figure>> {
        let trace = self.success().map_or(&[][..], |success| &success.trace);
        if trace.len() < 2 {
            return Ok(None);
        }

        let names = solver_names(&self.study);
        let solver = self.name().solver;

        let is_timed = trace.iter().all(|step| step.seconds.is_some());
        let step = |step: &Improvement| {
            let position = step.seconds.filter(|_| is_timed);
            CurveStep::new(
                &solver,
                position.unwrap_or(step.iteration as f64),
                step.objective,
            )
        };
        let points: Vec<CurveStep<'_>> = trace.iter().map(step).collect();
        let last = range_of(points.iter().map(|point| point.x)).end;
        let x = ChartAxis::numeric(if is_timed { "seconds" } else { "iteration" }, 0.0..last);
        let y = ChartAxis::numeric(
            "best objective so far",
            range_of(points.iter().map(|it| it.y)),
        );

        let title = format!("How the search of {} went", self.label());
        let caption = "The search's own objective, which need not be the nominal cost.";
        let mut figure = Figure::new("trace", &title, caption);
        figure.svg = steps(&title, &points, &names, [&x, &y], None, &mut figure.marks)?;
        Ok(Some(figure))
    }

    pub fn metrics(&self) -> Option<Table> {
        let mut table = Table::new("Metrics", 1, &["metric", "value"]);
        for metric in &self.run.outcome.transcript.metrics {
            let value = metric
                .value
                .map_or("not a number".into(), |it| it.to_string());
            table.rows.push(vec![
                TableCell::text(&metric.name),
                TableCell::number(value),
            ]);
        }
        (!table.rows.is_empty()).then_some(table)
    }

    /// Lists the run's draws, in one table for each noise with the worst draw first.
    pub fn draws(&self, store: &mut Store, reference: Option<Reference>) -> Result<Output> {
        let parameters = [
            reference.map(|it| it.name().into()),
            Some(self.run.id.to_string()),
        ];
        let rows = store.rows(include_str!("../../queries/draws.sql"), &parameters)?;
        let draws: Vec<DrawRow> = decode(&rows)?;

        let noises = grouped(&draws, |row| row.noise.as_str());
        let tables = noises
            .iter()
            .map(|it| self.draws_table(it.key, &it.rows, reference));
        Ok(Output::new(rows, tables.collect()))
    }

    fn draws_table(&self, noise: &str, rows: &[&DrawRow], reference: Option<Reference>) -> Table {
        let mut table =
            TableBuilder::new(format!("Draws, the worst first: noise {noise}"), 1, rows);
        table.count("draw", |row| row.draw);
        table.fixed("cost", COST_PLACES, |row| Some(row.cost));
        if let Some(reference) = reference {
            let header = format!("reference {reference}");
            table.fixed(&header, COST_PLACES, |row| row.reference_cost);
            table.fixed("error", ERROR_PLACES, |row| row.error);
        }
        table.count("late jobs", |row| row.late_jobs);
        table.fixed("start deviation", COST_PLACES, |row| row.start_deviation);
        for (cells, row) in table.rows.iter_mut().zip(rows) {
            let target = DrillTarget::Draw(self.name(), noise.into(), row.draw);
            for cell in cells {
                cell.target = Some(target.clone().into());
            }
        }

        if rows
            .iter()
            .any(|row| row.reference_cost.is_some() && row.error.is_none())
        {
            table.add_note("An error is undefined where the reference costs 0 and the run more. Those draws come first.");
        }
        table.finish()
    }

    /// Draws Gantt charts of the run on nominal data and on one draw, and of the reference on that draw.
    pub fn draw(
        &self,
        store: &mut Store,
        noise: &Noise,
        draw: i64,
        reference: Option<Reference>,
    ) -> Result<DrawnRun> {
        let success = self
            .success()
            .context("the run failed, so it has no draws")?;
        let mut charts = self.planned(success)?;
        let scenario = charts.scenario(store, noise, draw)?;
        let happened = format!("{} on draw {draw} of {}", self.label(), noise.name);
        charts.add(&happened, &success.sequence, &scenario)?;

        let kind = reference.map(|reference| match reference {
            Reference::Warm => ScoreKind::Warm(self.run.id),
            shared => ScoreKind::Shared(shared),
        });
        let scores = store.scores(&charts.block(noise, draw))?;
        let found = scores.iter().find(|score| Some(score.kind) == kind);
        if let Some((reference, sequence)) =
            reference.zip(found.and_then(|it| it.sequence.as_ref()))
        {
            charts.add(
                &format!("The {reference} reference, which knew the draw"),
                sequence,
                &scenario.in_hindsight(),
            )?;
        }

        let own = scores
            .iter()
            .find(|score| score.kind == ScoreKind::Cost(self.run.id));
        let mut facts = vec![Fact::new("planned cost", significant(success.cost))];
        facts.extend(own.map(|it| Fact::new("cost on this draw", significant(it.cost))));
        facts.extend(found.map(|it| Fact::new("reference's cost", significant(it.cost))));
        facts.extend(own.and_then(|it| Some(Fact::new("late jobs", it.late_jobs?))));
        Ok(DrawnRun {
            facts,
            figures: charts.figures(&format!("draw-{draw}"))?,
            late_jobs: charts.late_jobs(format!("{happened}: the late jobs, and by how much")),
        })
    }
}

pub(crate) struct DrawnRun {
    pub facts: Vec<Fact>,
    pub figures: Vec<Figure>,
    pub late_jobs: Option<Table>,
}
