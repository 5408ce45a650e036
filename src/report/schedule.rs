//! What `solve` prints.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, json};

use super::format::to_json;
use super::table::{Cell, fixed};
use super::{Format, Output, Table};
use crate::host::count;
use crate::problem::{Decimal, NominalJob};
use crate::schedule::{Assessment, Schedule};
use crate::store::{Rows, Value};

/// A job in its place.
pub(super) struct Slot {
    pub name: String,
    pub job: NominalJob,
    pub start: Decimal,
    pub finish: Decimal,
    pub late: f64,
}

impl Slot {
    /// Late even if nothing slips.
    pub fn is_given_up(&self) -> bool {
        self.finish > self.job.d
    }

    /// A small chance is not rounded away.
    pub fn risk(&self) -> String {
        match self.late {
            late if late > 1e-9 && late < 0.001 => "<0.1%".into(),
            late if late < 1.0 - 1e-9 && late > 0.999 => ">99.9%".into(),
            late => Cell::percent(Some(late), 1).text,
        }
    }
}

pub(super) fn slots(schedule: &Schedule) -> Vec<Slot> {
    let (instance, names) = (&schedule.named.instance, &schedule.named.job_names);
    let (jobs, time) = (instance.nominal_jobs().collect::<Vec<_>>(), |ticks: i64| {
        instance.time_scale().to_decimal(ticks)
    });
    let slot = |(job, end): (usize, crate::problem::Time)| Slot {
        name: names
            .get(job)
            .cloned()
            .unwrap_or_else(|| (job + 1).to_string()),
        job: jobs[job],
        start: time(end.0 - instance.jobs()[job].p.0),
        finish: time(end.0),
        late: schedule.late[job],
    };
    instance.completions(&schedule.sequence).map(slot).collect()
}

/// The share of the expected cost that another order could still save.
fn gap(schedule: &Schedule) -> Option<f64> {
    let expected = schedule.assessment.expected_cost;
    schedule.lower_bound.map(|bound| {
        if expected - bound <= 1e-6 * expected.max(1.0) {
            0.0
        } else {
            1.0 - bound / expected
        }
    })
}

pub(super) fn tables(schedule: &Schedule, slots: &[Slot]) -> [Table; 2] {
    let title = format!(
        "Order for {}, by {}: {}, {} given up",
        schedule.named.name,
        schedule.assessment.key,
        count(slots.len(), "job"),
        slots.iter().filter(|it| it.is_given_up()).count()
    );
    let mut order = Table::new(
        title,
        2,
        &[
            "#",
            "job",
            "duration",
            "weight",
            "finish",
            "due",
            "chance late",
            "note",
        ],
    );
    let numbers = |slot: &Slot| [slot.job.p, slot.job.w, slot.finish, slot.job.d];
    let places = [0, 1, 2, 3].map(|column| {
        slots
            .iter()
            .map(|it| numbers(it)[column].places())
            .max()
            .unwrap_or(0)
            .min(6) as usize
    });
    for (slot, position) in slots.iter().zip(1..) {
        let mut row = vec![Cell::count(position), Cell::text(&slot.name)];
        row.extend(
            numbers(slot)
                .into_iter()
                .zip(places)
                .map(|(value, places)| Cell::fixed(Some(value.to_f64()), places)),
        );
        row.extend([
            Cell::number(slot.risk()),
            Cell::text(if slot.is_given_up() { "given up" } else { "" }),
        ]);
        order.rows.push(row);
    }
    order.notes.push(schedule.assumption.clone());

    let mut costs = Table::new(
        "Cost: the total weight of the late jobs",
        1,
        &["order", "nominal", "expected", "sd", "95th percentile"],
    );
    let all = || std::iter::once(&schedule.assessment).chain(&schedule.alternatives);
    for it in all() {
        let cell = |of: fn(&Assessment) -> f64| Cell {
            is_best: all().all(|other| of(it) <= of(other)),
            ..Cell::fixed(Some(of(it)), 2)
        };
        let mut expected = cell(|it| it.expected_cost);
        expected.text.extend(
            it.standard_error
                .map(|error| format!(" ± {}", fixed(error, 2))),
        );
        costs.rows.push(vec![
            Cell::text(it.label),
            cell(|it| it.cost),
            expected,
            cell(|it| it.sd_cost),
            cell(|it| it.p95_cost),
        ]);
    }
    let scenarios = count(schedule.scenarios, "fresh scenario");
    costs.notes.push(match schedule.assessment.standard_error {
        Some(_) => {
            format!("Chances and all but the nominal cost are simulated on {scenarios}; ± is the standard error.")
        }
        None => format!("The percentile is simulated on {scenarios}, and the rest is exact."),
    });
    costs
        .notes
        .extend(schedule.lower_bound.zip(gap(schedule)).map(|(bound, gap)| {
            format!(
                "No order has an expected cost below {}: the certified gap is {}.",
                fixed(bound, 2),
                Cell::percent(Some(gap), 2).text
            )
        }));
    [order, costs]
}

fn rows(slots: &[Slot]) -> Rows {
    let columns = [
        "position", "job", "duration", "weight", "due", "start", "finish", "p_late", "given_up",
    ];
    let numbered = slots.iter().all(|slot| {
        slot.name
            .parse::<i32>()
            .is_ok_and(|number| number.to_string() == slot.name)
    });
    let row = |(slot, position): (&Slot, i64)| {
        let name = slot
            .name
            .parse()
            .ok()
            .filter(|_| numbered)
            .map_or_else(|| Value::Text(slot.name.clone()), Value::Integer);
        let numbers = [slot.job.p, slot.job.w, slot.job.d, slot.start, slot.finish]
            .map(|it| Value::Real(it.to_f64()));
        [
            vec![Value::Integer(position), name],
            numbers.into(),
            vec![
                Value::Real(slot.late),
                Value::Integer(slot.is_given_up().into()),
            ],
        ]
        .concat()
    };
    Rows {
        columns: columns.map(String::from).into(),
        rows: slots.iter().zip(1..).map(row).collect(),
    }
}

fn object(schedule: &Schedule, rows: &Rows) -> serde_json::Value {
    let figures = |it: &Assessment| {
        json!({
            "cost": it.cost, "expected_cost": it.expected_cost, "standard_error": it.standard_error,
            "sd_cost": it.sd_cost, "p95_cost": it.p95_cost,
        })
    };
    let job = |row: &Vec<Value>| {
        let mut job: Map<_, _> = rows
            .columns
            .iter()
            .cloned()
            .zip(row.iter().map(to_json))
            .collect();
        job.entry("given_up")
            .and_modify(|flag| *flag = (*flag == 1).into());
        job
    };
    let mut object = figures(&schedule.assessment);
    object["solver"] = schedule.assessment.key.into();
    object["sequence"] = rows.rows.iter().map(|row| to_json(&row[1])).collect();
    object["lower_bound"] = schedule.lower_bound.into();
    object["gap"] = gap(schedule).into();
    object["spread"] = schedule.assumption.as_str().into();
    object["scenarios"] = schedule.scenarios.into();
    object["jobs"] = rows.rows.iter().map(job).collect();
    object["alternatives"] = schedule
        .alternatives
        .iter()
        .map(|it| (it.key.to_owned(), figures(it)))
        .collect::<Map<_, _>>()
        .into();
    object
}

pub(crate) fn write(out: &mut impl Write, schedule: &Schedule, format: Format) -> Result<()> {
    let slots = slots(schedule);
    let rows = rows(&slots);
    if format == Format::Json {
        crate::host::say(&schedule.assumption);
        return Ok(writeln!(out, "{:#}", object(schedule, &rows))?);
    }
    let warnings = format
        .is_data()
        .then(|| schedule.assumption.clone())
        .into_iter()
        .collect();
    Output {
        rows,
        tables: tables(schedule, &slots).into(),
        warnings,
    }
    .write(out, format)
}
