//! Gantt charts of stored schedules, on nominal data and on draws.

use anyhow::{Context, Result};
use engine::model::{Evaluator, Objective, Scenario, Schedule, Timetable};

use super::page::document::Figure;
use super::page::gantt::MachineChart;

use super::table::{Table, TableCell};
use crate::definition::Noise;
use crate::store::{DrawBlock, Store, StoredInstance};

struct TitledTimetable {
    title: String,
    scenario: Scenario,
    timetable: Timetable,
}

/// A series of Gantt charts of one instance that share a time axis.
pub(super) struct Timetables<'a> {
    stored: &'a StoredInstance,
    objective: Objective,
    charts: Vec<TitledTimetable>,
}

impl<'a> Timetables<'a> {
    pub fn new(stored: &'a StoredInstance, objective: Objective) -> Self {
        Self {
            stored,
            objective,
            charts: Vec::new(),
        }
    }

    pub fn block(&self, noise: &Noise, draw: i64) -> DrawBlock {
        DrawBlock {
            instance_id: self.stored.id,
            noise_id: noise.id,
            draws: draw..=draw,
        }
    }

    pub fn scenario(&self, store: &mut Store, noise: &Noise, draw: i64) -> Result<Scenario> {
        let stored = store.perturbations(&self.block(noise, draw))?.pop();
        let stored = stored.with_context(|| {
            format!(
                "noise {} has no draw {draw}; choose from 1 to {}",
                noise.name, noise.draws
            )
        })?;
        stored.scenario(&self.stored.named.instance)
    }

    /// Adds a chart of a schedule, given as its stored JSON, in a scenario. The cost is appended to the title.
    pub fn add(&mut self, title: &str, sequence: &str, scenario: &Scenario) -> Result<()> {
        let instance = &self.stored.named.instance;
        let schedule = Schedule::from_json(sequence, instance)
            .context("a stored schedule is damaged; see `tracker verify`")?;
        let evaluator = Evaluator::new(instance, &schedule);

        let cost = evaluator.evaluate(self.objective, scenario).cost;
        self.charts.push(TitledTimetable {
            title: format!("{title}: cost {cost}"),
            scenario: scenario.clone(),
            timetable: evaluator.timetable(scenario),
        });
        Ok(())
    }

    /// Returns a table of the jobs that are late in any chart, if there are any. The charts must be, in order,
    /// the nominal schedule, a draw, and optionally the reference on that draw.
    pub fn late_jobs(&self, title: String) -> Option<Table> {
        let named = &self.stored.named;
        let lateness = |chart: &TitledTimetable, job: usize| {
            (chart.timetable.completions[job] - chart.scenario.due[job]).max(0)
        };
        let jobs: Vec<usize> = (0..named.instance.n())
            .filter(|&job| self.charts.iter().any(|chart| lateness(chart, job) > 0))
            .collect();

        let mut table = Table::new(title, 1, &[]);
        table.add_column(
            "job",
            jobs.iter().map(|&job| TableCell::text(named.job_name(job))),
        );
        for (header, chart) in ["as planned", "on the draw", "in the reference"]
            .iter()
            .zip(&self.charts)
        {
            let cell = |&job: &usize| match lateness(chart, job) {
                0 => TableCell::number("on time"),
                ticks => TableCell::number(named.instance.time_scale().to_f64(ticks).to_string()),
            };
            table.add_column(header, jobs.iter().map(cell));
        }
        (!jobs.is_empty()).then_some(table)
    }

    /// Draws the charts as figures whose names begin with `name`. Only the last has a caption.
    pub fn figures(&self, name: &str) -> Result<Vec<Figure>> {
        let chart = |index: usize| MachineChart {
            named: &self.stored.named,
            machine_names: &[],
            scenario: &self.charts[index].scenario,
            timetable: &self.charts[index].timetable,
        };
        let end = (0..self.charts.len())
            .map(|index| chart(index).end())
            .fold(0.0, f64::max);

        let mut figures = Vec::new();
        for (index, TitledTimetable { title, .. }) in self.charts.iter().enumerate() {
            let mut figure = Figure::new(format!("{name}-{index}"), title, "");
            figure.svg = chart(index).svg(title, end, &mut figure.marks)?;
            figures.push(figure);
        }
        if let Some(last) = figures.last_mut() {
            last.caption = MachineChart::CAPTION.into();
        }
        Ok(figures)
    }
}
