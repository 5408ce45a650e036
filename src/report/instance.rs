//! The report on one instance: its runs, their worst draws, and their Gantt charts.

use anyhow::Result;
use serde::Deserialize;

use super::drill::{DrillTarget, RunKey};
use super::output::Output;
use super::page::document::{Page, TableStyle};
use super::rows::{decode, grouped, json_list};
use super::run_details::RunDetails;
use super::table::{COST_PLACES, ERROR_PLACES, Table, TableBuilder, TableCell};
use crate::definition::{Noise, Reference, RunId, StudyDefinition};
use crate::store::{RunQuery, Store, StoredInstance};

const SECONDS_PLACES: usize = 3;
/// The most Gantt bars and the most runs on one page. A larger page would be too slow to open.
const MAX_BARS: usize = 200_000;
const MAX_RUNS: usize = 200;
/// The number of Gantt charts for each run: the nominal schedule, the draw and the reference.
const CHARTS_OF_A_RUN: usize = 3;

#[derive(Deserialize)]
struct Row {
    run_id: i64,
    solver: String,
    repeat: i64,
    status: String,
    cost: Option<f64>,
    cost_bound: Option<f64>,
    seconds: Option<f64>,
    noise: Option<String>,
    realised_cost: Option<f64>,
    worst_cost: Option<f64>,
    worst_draw: Option<i64>,
    delta: Option<f64>,
}

pub(crate) struct InstanceReport<'a> {
    pub study: &'a StudyDefinition,
    pub stored: &'a StoredInstance,
    /// The names of the solvers to show. An empty list means all.
    pub solvers: &'a [String],
    pub reference: Option<Reference>,
}

impl InstanceReport<'_> {
    pub fn title(&self) -> String {
        let named = &self.stored.named;
        format!(
            "{}: {}, under {}",
            named.name,
            named.describe(),
            self.study.objective
        )
    }

    pub fn output(&self, store: &mut Store) -> Result<Output> {
        let parameters = [
            Some(self.stored.named.name.clone()),
            json_list(self.solvers),
            self.reference.map(|it| it.name().into()),
        ];
        let rows = store.rows(include_str!("../../queries/show.sql"), &parameters)?;
        let runs: Vec<Row> = decode(&rows)?;

        let noises = grouped(&runs, |row| row.noise.as_deref());
        let tables = noises
            .iter()
            .map(|noise| self.table(noise.key, &noise.rows))
            .collect();
        let none = "The instance has no runs yet; `tracker run --resume` makes them.";
        Ok(Output {
            rows,
            tables,
            warnings: runs.is_empty().then(|| none.into()).into_iter().collect(),
        })
    }

    fn table(&self, noise: Option<&str>, rows: &[&Row]) -> Table {
        let suffix = noise
            .map(|noise| format!(", noise {noise}"))
            .unwrap_or_default();

        let mut table = TableBuilder::new(self.title() + &suffix, 2, rows);
        table.text("solver", |row| &row.solver);
        table.count("repeat", |row| row.repeat);
        table.text("status", |row| &row.status);
        table.fixed("cost", COST_PLACES, |row| row.cost);
        table.fixed("bound", COST_PLACES, |row| row.cost_bound);
        table.fixed("seconds", SECONDS_PLACES, |row| row.seconds);
        if noise.is_some() {
            if let Some(reference) = self.reference {
                table.fixed(&format!("Δ {reference}"), ERROR_PLACES, |row| row.delta);
            }
            table.fixed("realised", COST_PLACES, |row| row.realised_cost);
            table.fixed("worst", COST_PLACES, |row| row.worst_cost);
            table.count("on draw", |row| row.worst_draw);
        }

        for (cells, row) in table.rows.iter_mut().zip(rows) {
            self.link_cells(cells, row);
        }
        if let Some(published) = self.stored.named.published_cost {
            table.add_note(format!("The best known cost is {published}."));
        }
        table.finish()
    }

    /// Links a row's cells to its run, except the first. The last two link to its worst draw, if it has one.
    fn link_cells(&self, cells: &mut [TableCell], row: &Row) {
        let run = RunKey {
            instance: self.stored.named.name.clone(),
            solver: row.solver.clone(),
            repeat: row.repeat,
        };
        for cell in &mut cells[1..] {
            cell.target = Some(DrillTarget::Run(run.clone()).into());
        }

        if let Some((noise, draw)) = row.noise.clone().zip(row.worst_draw) {
            let worst = DrillTarget::Draw(run, noise, draw);
            for cell in cells.iter_mut().rev().take(2) {
                cell.target = Some(worst.clone().into());
            }
        }
    }

    /// Builds the instance's page. Each run's Gantt chart is followed by those of one draw of `noise` and of the
    /// reference on that draw. The draw is `draw`, or by default the run's worst.
    pub fn page(
        &self,
        store: &mut Store,
        noise: Option<&Noise>,
        draw: Option<i64>,
    ) -> Result<Page> {
        let output = self.output(store)?;
        let mut rows: Vec<Row> = decode(&output.rows)?;
        rows.retain(|row| row.cost.is_some() && row.noise.as_ref() == noise.map(|it| &it.name));

        let instance = &self.stored.named.instance;
        let mut warnings = output.warnings;
        let most_runs =
            (MAX_BARS / (CHARTS_OF_A_RUN * instance.routing().step_count())).clamp(1, MAX_RUNS);
        if rows.len() > most_runs {
            warnings.push(format!(
                "Only the first {most_runs} runs are drawn; choose with --solver."
            ));
        }

        let mut figures = Vec::new();
        let mut late_jobs = Vec::new();
        for row in rows.iter().take(most_runs) {
            let query = RunQuery {
                id: Some(RunId(row.run_id)),
                ..RunQuery::default()
            };
            let run = RunDetails::find(store, &query)?;

            match noise.zip(draw.or(row.worst_draw)) {
                Some((noise, draw)) => {
                    let drawn = run.draw(store, noise, draw, self.reference)?;
                    figures.extend(drawn.figures);
                    figures.extend(run.trace()?);
                    late_jobs.extend(drawn.late_jobs);
                }
                None => figures.extend(run.figures()?),
            }
        }

        let mut page = Page::new(self.title(), warnings);
        page.add_heading("Runs");
        page.add_tables(output.tables, TableStyle::Plain);
        page.add_heading("Timetables");
        page.add_figures(figures);
        page.add_tables(late_jobs, TableStyle::Plain);
        Ok(page)
    }
}
