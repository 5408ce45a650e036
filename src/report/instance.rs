//! One instance: its runs, their worst draws, and Gantt charts of each plan beside a draw.

use anyhow::{Context, Result};
use serde::Deserialize;

use super::output::Output;
use super::page::document::{Figure, Page, Section};
use super::page::gantt::MachineChart;
use super::rows::{decode, grouped, json_list};
use super::table::{COST_PLACES, Table, TableCell};
use crate::model::{Evaluator, Schedule};
use crate::plan::{Noise, Plan};
use crate::store::{DrawBlock, Store, StoredInstance};

const SECONDS_PLACES: usize = 3;
/// A page with more bars than this is too slow to open, so it shows fewer runs.
const MOST_BARS: usize = 200_000;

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
}

pub(crate) struct InstanceReport<'a> {
    pub plan: &'a Plan,
    pub stored: &'a StoredInstance,
    /// An empty list means all.
    pub solvers: &'a [String],
}

impl InstanceReport<'_> {
    fn title(&self) -> String {
        let named = &self.stored.named;
        format!(
            "{}: {}, under {}",
            named.name,
            named.describe(),
            self.plan.objective
        )
    }

    pub fn output(&self, store: &mut Store) -> Result<Output> {
        let parameters = [
            Some(self.stored.named.name.clone()),
            json_list(self.solvers),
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
        let costs = |cost: fn(&Row) -> Option<f64>| {
            rows.iter()
                .map(move |row| TableCell::fixed(cost(row), COST_PLACES))
        };
        let suffix = noise
            .map(|noise| format!(", noise {noise}"))
            .unwrap_or_default();

        let mut table = Table::new(self.title() + &suffix, 2, &[]);
        table.add_column(
            "solver",
            rows.iter().map(|row| TableCell::text(&row.solver)),
        );
        table.add_column(
            "repeat",
            rows.iter().map(|row| TableCell::count(row.repeat)),
        );
        table.add_column(
            "status",
            rows.iter().map(|row| TableCell::text(&row.status)),
        );
        table.add_column("cost", costs(|row| row.cost));
        table.add_column("bound", costs(|row| row.cost_bound));
        let seconds = rows
            .iter()
            .map(|row| TableCell::fixed(row.seconds, SECONDS_PLACES));
        table.add_column("seconds", seconds);
        if noise.is_some() {
            let draw = |row: &&Row| {
                row.worst_draw
                    .map_or_else(TableCell::missing, TableCell::count)
            };
            table.add_column("realised", costs(|row| row.realised_cost));
            table.add_column("worst", costs(|row| row.worst_cost));
            table.add_column("on draw", rows.iter().map(draw));
        }
        if let Some(published) = self.stored.named.published_cost {
            table.add_note(format!("The best known cost is {published}."));
        }
        table
    }

    /// Each run is drawn beside `draw` of the noise, or else beside its own worst draw.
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
        let most_runs = (MOST_BARS / (2 * instance.routing().step_count())).max(1);
        if rows.len() > most_runs {
            warnings.push(format!(
                "Only the first {most_runs} runs are drawn; choose with --solver."
            ));
        }

        let runs = store.runs(&[self.stored.id])?;
        let mut figures = Vec::new();
        for row in rows.iter().take(most_runs) {
            let run = runs.iter().find(|run| run.id.0 == row.run_id);
            let success = run.and_then(|run| run.outcome.result.as_ref().ok());
            let schedule = Schedule::from_json(success.map_or("", |it| &it.sequence), instance)
                .with_context(|| format!("run {} is damaged; see `tracker verify`", row.run_id))?;
            figures.extend(self.charts(
                store,
                row,
                &schedule,
                noise.zip(draw.or(row.worst_draw)),
            )?);
        }

        // A page is passed on, and must show no value of `env`.
        let mut tables = output.tables;
        for cell in tables
            .iter_mut()
            .flat_map(|table| &mut table.rows)
            .flatten()
        {
            cell.text = self.public(&cell.text);
        }
        let runs = Section {
            heading: "Runs",
            tables,
            ..Section::default()
        };
        let charts = Section {
            heading: "Timetables",
            figures,
            ..Section::default()
        };
        Ok(Page {
            title: self.title(),
            warnings,
            sections: vec![runs, charts],
        })
    }

    fn public(&self, name: &str) -> String {
        let solver = self.plan.solver_named(name);
        solver.map_or(name.to_owned(), |solver| solver.without_env(name))
    }

    fn charts(
        &self,
        store: &mut Store,
        row: &Row,
        schedule: &Schedule,
        drawn: Option<(&Noise, i64)>,
    ) -> Result<Vec<Figure>> {
        let named = &self.stored.named;
        let mut scenarios = vec![("as planned".to_owned(), named.instance.nominal().clone())];
        if let Some((noise, draw)) = drawn {
            let block = DrawBlock {
                instance_id: self.stored.id,
                noise_id: noise.id,
                draws: draw..=draw,
            };
            let stored = store.perturbations(&block)?.pop().with_context(|| {
                format!(
                    "noise {} has no draw {draw}; choose from 1 to {}",
                    noise.name, noise.draws
                )
            })?;
            scenarios.push((
                format!("on draw {draw} of {}", noise.name),
                stored.scenario(&named.instance)?,
            ));
        }

        let evaluator = Evaluator::new(&named.instance, schedule);
        let timetables: Vec<_> = scenarios
            .iter()
            .map(|(_, it)| evaluator.timetable(it))
            .collect();
        let chart = |index: usize| MachineChart {
            named,
            machine_names: &[],
            scenario: &scenarios[index].1,
            timetable: &timetables[index],
        };
        let end = (0..scenarios.len())
            .map(|index| chart(index).end())
            .fold(0.0, f64::max);

        let mut figures = Vec::new();
        for (index, (when, scenario)) in scenarios.iter().enumerate() {
            let cost = evaluator.evaluate(self.plan.objective, scenario).cost;
            let title = format!(
                "{}, repeat {}, {when}: cost {cost}",
                self.public(&row.solver),
                row.repeat
            );
            figures.push(Figure {
                data: None,
                name: format!("run-{}-{index}", row.run_id),
                svg: chart(index).svg(&title, end)?,
                title,
                caption: if index + 1 == scenarios.len() {
                    MachineChart::CAPTION
                } else {
                    ""
                }
                .into(),
            });
        }
        Ok(figures)
    }
}
