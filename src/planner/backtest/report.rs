//! What `calibrate` prints.

use std::io::Write;

use anyhow::Result;
use engine::text::count;
use engine::uncertainty::{FEWEST_IN_GROUP, History, Pool};
use serde_json::{Map, json};

use super::{Backtest, Band, Verdict};
use crate::report::format::Format;
use crate::report::output::Output;
use crate::report::rows::to_json;
use crate::report::table::{COST_PLACES, Table, TableCell};
use crate::store::{Rows, Value};

/// A table for people shows only the largest groups.
const SHOWN_GROUPS: usize = 20;
const RATIO_PLACES: usize = 2;
const SCORE_PLACES: usize = 3;

/// A band that misses by more than so many standard errors is marked.
const MISS_IN_ERRORS: f64 = 3.0;
/// A smaller miss is of no consequence, however sure.
const LEAST_MISS: f64 = 0.01;

pub(crate) struct Calibration {
    pub name: String,
    pub history: History,
    /// `None` where only the summary was asked for.
    pub backtest: Option<Backtest>,
    pub warnings: Vec<String>,
}

/// Some of the records.
struct RecordGroup<'a> {
    /// What the records are divided by: "all", "group" or "size".
    by: &'static str,
    name: String,
    pool: &'a Pool,
}

/// A figure that summarises ratios.
struct Statistic {
    key: &'static str,
    header: &'static str,
    of: fn(&Pool) -> f64,
}

const STATISTICS: [Statistic; 6] = [
    Statistic {
        key: "mean",
        header: "mean (bias)",
        of: Pool::mean,
    },
    Statistic {
        key: "median",
        header: "median",
        of: |pool| pool.quantile(0.5),
    },
    Statistic {
        key: "cv",
        header: "sd ÷ mean",
        of: Pool::cv,
    },
    Statistic {
        key: "p5",
        header: "5th pct.",
        of: |pool| pool.quantile(0.05),
    },
    Statistic {
        key: "p95",
        header: "95th pct.",
        of: |pool| pool.quantile(0.95),
    },
    Statistic {
        key: "max",
        header: "worst",
        of: |pool| pool.quantile(1.0),
    },
];

/// All the records, then by size, then the groups from the largest on.
fn parts(history: &History) -> Vec<RecordGroup<'_>> {
    let all = history.all();
    let mut parts = vec![RecordGroup {
        by: "all",
        name: "all".into(),
        pool: &all.whole,
    }];

    let rounded = |estimate: f64| format!("{estimate:.3e}").parse().unwrap_or(estimate);
    for class in all.by_size.iter().filter(|_| all.by_size.len() > 1) {
        let name = if class.least == class.most {
            rounded(class.least).to_string()
        } else {
            format!("{} to {}", rounded(class.least), rounded(class.most))
        };
        parts.push(RecordGroup {
            by: "size",
            name,
            pool: &class.pool,
        });
    }

    let mut groups: Vec<_> = history.groups().values().collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.whole.ratios().len()));
    parts.extend(groups.into_iter().map(|group| RecordGroup {
        by: "group",
        name: group.name.clone(),
        pool: &group.whole,
    }));
    parts
}

pub(super) fn summary_table(calibration: &Calibration) -> Table {
    let history = &calibration.history;
    let groups = history.groups().len();
    let mut parts = parts(history);
    parts.truncate(parts.len() - groups.saturating_sub(SHOWN_GROUPS));

    let label = |part: &RecordGroup<'_>| match part.by {
        "size" => format!("estimate {}", part.name),
        _ => part.name.clone(),
    };
    let mut table = Table::new(
        format!("Actual ÷ estimated time in {}", calibration.name),
        1,
        &[],
    );
    table.add_column(
        "records of",
        parts.iter().map(|part| TableCell::text(label(part))),
    );
    table.add_column(
        "count",
        parts
            .iter()
            .map(|part| TableCell::count(part.pool.ratios().len() as i64)),
    );
    for Statistic { header, of, .. } in STATISTICS {
        table.add_column(
            header,
            parts
                .iter()
                .map(|part| TableCell::fixed(Some(of(part.pool)), RATIO_PLACES)),
        );
    }

    if groups > 0 {
        table.add_note(format!(
            "A group has a row, and is drawn from, if it has {FEWEST_IN_GROUP} records."
        ));
    }
    if groups > SHOWN_GROUPS {
        table.add_note(format!(
            "These are the {SHOWN_GROUPS} largest of {groups}; --summary --format csv lists all."
        ));
    }
    if history.depends_on_size() {
        table.add_note("Small and large estimates overrun differently, which `solve --similar-sizes` takes into account.");
    }
    table
}

fn is_off(band: &Band) -> bool {
    (band.observed - band.stated).abs() > (MISS_IN_ERRORS * band.standard_error).max(LEAST_MISS)
}

fn bands(backtest: &Backtest) -> impl Iterator<Item = (&Verdict, &Band)> {
    backtest
        .verdicts
        .iter()
        .flat_map(|verdict| verdict.bands.iter().map(move |band| (verdict, band)))
}

pub(super) fn bands_table(backtest: &Backtest) -> Table {
    let design = backtest.design;
    let title = format!(
        "Stated and observed lateness: {} of {}, planned from {}",
        count(design.lists, "list"),
        count(design.jobs, "job"),
        count(backtest.history_size, "other record")
    );
    let headers = [
        "model",
        "stated chance",
        "jobs",
        "stated",
        "observed",
        "± error",
        "note",
    ];

    let mut table = Table::new(title, 2, &headers);
    for (verdict, band) in bands(backtest) {
        let note = match is_off(band) {
            true if band.observed > band.stated => "too hopeful",
            true => "too gloomy",
            false => "",
        };
        table.rows.push(vec![
            TableCell::text(verdict.model.name()),
            TableCell::text(format!("{}% to {}%", 100.0 * band.from, 100.0 * band.to)),
            TableCell::count(band.jobs as i64),
            TableCell::percent(Some(band.stated), 1),
            TableCell::percent(Some(band.observed), 1),
            TableCell::percent(Some(band.standard_error), 1),
            TableCell::text(note),
        ]);
    }

    table.add_note(format!(
        "Each list is planned under the model, and then run on its actual times. A note marks a \
         miss of more than {MISS_IN_ERRORS} standard errors. Lists mix records at random, so they \
         do not show whether one week's jobs slip together."
    ));
    if design.lists * design.jobs > backtest.held_out {
        table.add_note(format!(
            "The lists reuse {}, so the errors are larger than shown.",
            count(backtest.held_out, "held-out record")
        ));
    }
    table
}

pub(super) fn models_table(backtest: &Backtest) -> Table {
    let verdicts = || backtest.verdicts.iter();
    let figures = |places: usize, of: fn(&Verdict) -> f64| {
        verdicts().map(move |verdict| TableCell::fixed(Some(of(verdict)), places))
    };

    let mut table = Table::new(
        format!(
            "A list's cost: {}",
            backtest.objective.objective().description()
        ),
        1,
        &[],
    );
    table.add_column(
        "model",
        verdicts().map(|verdict| TableCell::text(verdict.model.name())),
    );
    table.add_column(
        "stated",
        figures(COST_PLACES, |verdict| verdict.stated_cost),
    );
    table.add_column("observed", figures(COST_PLACES, |verdict| verdict.cost));
    table.add_column(
        "Brier",
        figures(SCORE_PLACES, |verdict| verdict.brier_score),
    );
    table.add_column(
        "flags of solve",
        verdicts().map(|verdict| TableCell::text(verdict.model.flags())),
    );
    table.add_note("Costs are means over the lists. The Brier score is the mean of (late − chance)², and lower is better.");
    table
}

fn summary_rows(history: &History) -> Rows {
    let row = |part: RecordGroup<'_>| {
        let mut row = vec![
            Value::Text(part.by.into()),
            Value::Text(part.name),
            Value::Integer(part.pool.ratios().len() as i64),
        ];
        row.extend(STATISTICS.map(|statistic| Value::Real((statistic.of)(part.pool))));
        row
    };
    let columns = ["by", "name", "records"]
        .into_iter()
        .chain(STATISTICS.map(|statistic| statistic.key));
    Rows {
        columns: columns.map(String::from).collect(),
        rows: parts(history).into_iter().map(row).collect(),
    }
}

fn band_rows(backtest: &Backtest) -> Rows {
    let row = |(verdict, band): (&Verdict, &Band)| {
        vec![
            Value::Text(verdict.model.name().into()),
            Value::Real(band.from),
            Value::Real(band.to),
            Value::Integer(band.jobs as i64),
            Value::Real(band.stated),
            Value::Real(band.observed),
            Value::Real(band.standard_error),
        ]
    };
    let columns = [
        "model",
        "chance_from",
        "chance_to",
        "jobs",
        "stated",
        "observed",
        "standard_error",
    ];
    Rows {
        columns: columns.map(String::from).into(),
        rows: bands(backtest).map(row).collect(),
    }
}

fn objects(Rows { columns, rows }: Rows) -> serde_json::Value {
    let object = |row: &Vec<Value>| -> Map<_, _> {
        columns
            .iter()
            .cloned()
            .zip(row.iter().map(to_json))
            .collect()
    };
    rows.iter().map(object).collect()
}

fn object(calibration: &Calibration) -> serde_json::Value {
    let mut object = json!({
        "summary": objects(summary_rows(&calibration.history)),
        "depends_on_size": calibration.history.depends_on_size(),
        "warnings": calibration.warnings,
    });

    if let Some(backtest) = &calibration.backtest {
        let model = |verdict: &Verdict| {
            json!({
                "model": verdict.model.name(),
                "flags": verdict.model.flags(),
                "stated_cost": verdict.stated_cost,
                "observed_cost": verdict.cost,
                "brier_score": verdict.brier_score,
            })
        };
        object["history_size"] = backtest.history_size.into();
        object["bands"] = objects(band_rows(backtest));
        object["models"] = backtest.verdicts.iter().map(model).collect();
    }
    object
}

pub(crate) fn write(out: &mut impl Write, calibration: &Calibration, format: Format) -> Result<()> {
    if format == Format::Json {
        return Ok(writeln!(out, "{:#}", object(calibration))?);
    }

    let backtest = calibration.backtest.as_ref();
    let mut tables = vec![summary_table(calibration)];
    tables.extend(
        backtest
            .into_iter()
            .flat_map(|backtest| [bands_table(backtest), models_table(backtest)]),
    );
    let rows = backtest.map_or_else(|| summary_rows(&calibration.history), band_rows);
    Output {
        rows,
        tables,
        warnings: Vec::new(),
    }
    .write(out, format)
}
