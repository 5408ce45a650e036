//! `solve` for an instance whose machines depend on each other, or whose objective is not about
//! due dates. One solver plans the whole of it.

use std::io::Write;

use anyhow::Result;
use serde_json::json;
use serde_json::value::RawValue;

use super::planner::scenario_count;
use super::spread::Spread;
use crate::host::count;
use crate::import::JobList;
use crate::model::{Evaluator, Objective, Stop, Stream, Timetable};
use crate::report::page::document::{Figure, Page, Section};
use crate::report::page::gantt::MachineChart;
use crate::report::page::marks::Marks;
use crate::report::table::COST_PLACES;
use crate::report::{Format, RowWriter, Table, TableCell, write_tables};
use crate::solvers::{Algorithm, Context, Kind, Problem, Solution};
use crate::store::Value;
use crate::uncertainty::{Simulated, Simulation};

const COLUMNS: [&str; 8] = [
    "machine",
    "position",
    "job",
    "name",
    "step",
    "start",
    "finish",
    "late_chance",
];

pub(crate) struct RoutedPlan {
    list: JobList,
    objective: Objective,
    kind: Kind,
    solution: Solution,
    timetable: Timetable,
    cost: f64,
    simulated: Simulated,
    /// The spread that was assumed, in a sentence.
    assumption: String,
    /// Doubts about how the file was read.
    pub warnings: Vec<String>,
}

impl RoutedPlan {
    pub fn new(
        list: JobList,
        objective: Objective,
        algorithm: &Algorithm,
        spread: &Spread,
        seed: i64,
    ) -> Result<Self> {
        let instance = &list.named.instance;
        let checked = algorithm.check(Problem::of(instance, objective));
        checked.map_err(anyhow::Error::msg)?;

        let sampler = spread.distribution().sampler(&list.named);
        let context = Context {
            objective,
            seed: Stream::Other { purpose: "solve" }.seed(seed),
            model: (!spread.distribution().is_papers()).then_some(&sampler),
            stop: &Stop::default(),
        };
        let solution = algorithm.solve(instance, &context)?;

        // The solver never saw these scenarios, so they do not flatter its schedule.
        let simulation = Simulation {
            instance,
            objective,
            sampler: &sampler,
            scenarios: scenario_count(instance.nominal().durations.len()),
        };
        let mut random = Stream::Other { purpose: "assess" }.random(seed);
        let simulated = simulation
            .run(std::slice::from_ref(&solution.schedule), &mut random)
            .remove(0);

        let evaluator = Evaluator::new(instance, &solution.schedule);
        Ok(Self {
            timetable: evaluator.timetable(instance.nominal()),
            cost: evaluator.evaluate(objective, instance.nominal()).cost,
            objective,
            kind: algorithm.kind(),
            solution,
            simulated,
            assumption: spread.describe(&sampler),
            warnings: Vec::new(),
            list,
        })
    }

    /// The values of [`COLUMNS`] for each step. Only a job's last step has its chance.
    fn rows(&self) -> impl Iterator<Item = Vec<Value>> {
        let named = &self.list.named;
        let number = |index: usize| Value::Integer(index as i64 + 1);
        let time = |ticks: i64| Value::Real(named.instance.time_scale().to_f64(ticks));

        self.timetable.steps.iter().map(move |timed| {
            let machine = self.list.details.machine_names.get(timed.machine);
            let is_last = timed.step + 1 == named.instance.routing().steps_of(timed.job).len();
            let has_chance = is_last && named.instance.has_due_date(timed.job);
            vec![
                machine.map_or(number(timed.machine), |name| Value::Text(name.clone())),
                number(timed.position),
                number(timed.job),
                Value::Text(named.job_name(timed.job)),
                number(timed.step),
                time(timed.start),
                time(timed.finish),
                if has_chance {
                    Value::Real(self.simulated.late[timed.job])
                } else {
                    Value::Null
                },
            ]
        })
    }

    fn steps_table(&self) -> Table {
        let named = &self.list.named;
        let title = format!("{}: {}", named.name, named.describe());
        let mut table = Table::new(
            title,
            1,
            &["machine", "job", "step", "start", "finish", "chance late"],
        );
        let cell = |value: &Value| match value {
            Value::Text(text) => TableCell::text(text),
            Value::Integer(number) => TableCell::number(number.to_string()),
            Value::Real(number) => TableCell::number(number.to_string()),
            Value::Null => TableCell::text(""),
        };
        for row in self.rows() {
            if let [machine, _, _, name, step, start, finish, chance] = &row[..] {
                let mut cells: Vec<TableCell> =
                    [machine, name, step, start, finish].map(cell).into();
                cells.push(match *chance {
                    Value::Real(chance) => TableCell::percent(Some(chance), 1),
                    _ => cell(chance),
                });
                table.rows.push(cells);
            }
        }

        if !(0..named.instance.n()).any(|job| named.instance.has_due_date(job)) {
            table.headers.pop();
            table.rows.iter_mut().for_each(|row| _ = row.pop());
        }
        if let Some(timeline) = &self.list.details.timeline {
            table.add_note(format!(
                "Times count working {} {}.",
                timeline.unit, timeline.calendar
            ));
        }
        table
    }

    fn costs_table(&self) -> Table {
        let cost = |cost: f64| [TableCell::fixed(Some(cost), COST_PLACES)];
        let mut table = Table::new(format!("Cost: {}", self.objective.description()), 1, &[]);
        table.add_column("solver", [TableCell::text(self.kind.name())]);
        table.add_column("nominal", cost(self.cost));
        if let Some(bound) = self.solution.cost_bound {
            table.add_column("at least", cost(bound));
        }
        table.add_column("expected", cost(self.simulated.mean));
        table.add_column("sd", cost(self.simulated.sd));
        table.add_column("95th pct.", cost(self.simulated.p95));

        if let Some(sequence) = self.solution.schedule.as_sequence() {
            let names: Vec<String> = sequence
                .order()
                .iter()
                .map(|&job| self.list.named.job_name(job))
                .collect();
            table.add_note(format!("The order is {}.", names.join(", ")));
        }
        table.add_note(format!(
            "{} The figures are over {}.",
            self.assumption,
            count(self.scenarios(), "scenario")
        ));
        table
    }

    fn scenarios(&self) -> usize {
        scenario_count(self.list.named.instance.nominal().durations.len())
    }

    pub fn write(&self, out: &mut impl Write, format: Format) -> Result<()> {
        match format {
            Format::Json => Ok(writeln!(out, "{:#}", self.json()?)?),
            _ if format.is_data() => {
                let mut writer = RowWriter::new(out, format, COLUMNS.map(String::from).into())?;
                self.rows().try_for_each(|row| writer.write(row))?;
                writer.finish()
            }
            _ => write_tables(out, format, &[self.steps_table(), self.costs_table()], &[]),
        }
    }

    fn json(&self) -> Result<serde_json::Value> {
        let instance = &self.list.named.instance;
        let value = |value: Value| match value {
            Value::Null => json!(null),
            Value::Integer(number) => json!(number),
            Value::Real(number) => json!(number),
            Value::Text(text) => json!(text),
        };
        let step = |row: Vec<Value>| {
            COLUMNS
                .into_iter()
                .zip(row.into_iter().map(value))
                .collect()
        };
        let steps: Vec<serde_json::Value> = self.rows().map(step).collect();

        Ok(json!({
            "instance": self.list.named.name,
            "shop": instance.shop(),
            "objective": self.objective,
            "solver": self.kind.name(),
            "sequence": RawValue::from_string(self.solution.schedule.to_json(instance))?,
            "cost": self.cost,
            "cost_bound": self.solution.cost_bound,
            "expected_cost": self.simulated.mean,
            "standard_error": self.simulated.standard_error,
            "sd_cost": self.simulated.sd,
            "p95_cost": self.simulated.p95,
            "scenarios": self.scenarios(),
            "assumption": self.assumption,
            "warnings": self.warnings,
            "jobs": steps,
        }))
    }

    pub fn page(&self) -> Result<Page> {
        let named = &self.list.named;
        let chart = MachineChart {
            named,
            machine_names: &self.list.details.machine_names,
            scenario: named.instance.nominal(),
            timetable: &self.timetable,
        };
        let title = format!("The plan for {}", named.name);
        let figure = Figure {
            data: None,
            marks: Default::default(),
            name: "plan".into(),
            svg: chart.svg(&title, chart.end(), &mut Marks::default())?,
            title: title.clone(),
            caption: MachineChart::CAPTION.into(),
        };
        let section = Section {
            heading: "Timetable",
            figures: vec![figure],
            tables: vec![self.costs_table(), self.steps_table()],
            ..Section::default()
        };
        Ok(Page {
            title,
            warnings: self.warnings.clone(),
            sections: vec![section],
        })
    }
}
