//! Each pair of solvers, instance by instance.

use std::cmp::Ordering;

use anyhow::Result;
use engine::stats::friedman::SIGNIFICANCE_LEVEL;
use engine::stats::holm::holm;
use engine::stats::interval::{MIN_SAMPLE_SIZE, mean_intervals};
use engine::stats::signed_rank::{SignedRank, signed_rank};
use engine::text::count;
use rayon::prelude::*;
use serde::Deserialize;

use super::definition::Report;
use super::layout::{FAILURES_BY_TIME, HIDDEN_LOSSES, LEFT_OUT_COLUMNS, per_noise};
use crate::report::drill::InstanceSubset;
use crate::report::measure::Measure;
use crate::report::rows::{
    ComputedColumn, append_column, decode, grouped, json_array, move_last, replace_column,
    text_or_empty,
};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableCell};
use crate::store::{Rows, Value};

/// Six solvers have this many pairs. With more, the table suggests a shorter one.
const MAX_PAIRS_TO_READ: usize = 15;

pub(in crate::report) static REPORT: Report = Report {
    name: "compare",
    about: "each pair of solvers: wins, ties, losses, the mean difference and the signed-rank test",
    sql: include_str!("../../../queries/compare.sql"),
    measure: Some(|selection| selection.measure.clone()),
    complete: |rows, selection| complete(rows, &selection.measure, selection.study.seed),
    tables: |rows, selection| {
        per_noise(
            rows,
            |row: &Row| &row.noise,
            |noise, rows| table(noise, rows, selection),
        )
    },
    needs: "it needs two solvers, and for Δ a noise and a reference",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    /// It is empty for a measure that has no noise.
    #[serde(deserialize_with = "text_or_empty")]
    pub noise: String,
    pub solver: String,
    pub other: String,
    pub instances: i64,
    pub wins: i64,
    ties: i64,
    pub losses: i64,
    /// The solver's value less the other's.
    pub mean_difference: Option<f64>,
    pub ci_low: Option<f64>,
    pub ci_high: Option<f64>,
    pub p_holm: Option<f64>,
    /// The solver that the signed ranks favour, however slightly.
    pub favours: Option<String>,
    pub unfinished: i64,
    undefined_instances: i64,
    undefined_draws: i64,
    with_failures: i64,
    /// The one of the two, if any, that has undefined draws and the larger pooled error.
    pub hides_losses: Option<String>,
}

impl Row {
    pub fn is_significant(&self) -> bool {
        self.p_holm.is_some_and(|p| p < SIGNIFICANCE_LEVEL)
    }

    /// Returns whether the ranks favour a solver that may owe that to its undefined draws.
    pub fn favours_hidden_losses(&self) -> bool {
        self.favours.is_some() && self.favours == self.hides_losses
    }

    /// Returns the solver that the signed ranks show to be the better one.
    pub fn winner(&self) -> Option<&String> {
        let is_shown = self.is_significant() && !self.favours_hidden_losses();
        self.favours.as_ref().filter(|_| is_shown)
    }

    pub fn subset(&self) -> InstanceSubset {
        InstanceSubset {
            baseline: Some(self.other.clone()),
            ..InstanceSubset::of(&self.solver, &self.noise)
        }
    }
    /// The solver with the lower mean, where that is not the one that the ranks favour.
    pub fn favoured_by_mean_alone(&self) -> Option<&str> {
        let by_mean = match self.mean_difference?.partial_cmp(&0.0)? {
            Ordering::Less => &self.solver,
            Ordering::Greater => &self.other,
            Ordering::Equal => return None,
        };
        (self.favours.as_ref()? != by_mean).then_some(by_mean)
    }
}

/// What the added columns are computed from.
#[derive(Deserialize)]
struct SolverPair {
    noise: Option<String>,
    solver: String,
    other: String,
    #[serde(deserialize_with = "json_array")]
    differences: Vec<f64>,
}

impl SolverPair {
    fn favoured(&self, test: Option<SignedRank>) -> Value {
        match test.map(|test| test.direction) {
            Some(Ordering::Less) => Value::Text(self.solver.clone()),
            Some(Ordering::Greater) => Value::Text(self.other.clone()),
            Some(Ordering::Equal) | None => Value::Null,
        }
    }
}

/// Adds each pair's interval and test to the query's rows.
pub(in crate::report) fn complete(rows: &mut Rows, measure: &Measure, seed: i64) -> Result<()> {
    let pairs: Vec<SolverPair> = decode(rows)?;
    let samples: Vec<&[f64]> = pairs.iter().map(|pair| &pair.differences[..]).collect();
    let intervals = mean_intervals(&samples, seed);
    let tests: Vec<_> = pairs
        .par_iter()
        .map(|pair| signed_rank(&pair.differences))
        .collect();
    let p_values: Vec<_> = tests.iter().map(|test| test.map(|test| test.p)).collect();

    // The pairs under one noise follow each other, and are one family of tests.
    let mut adjusted = Vec::new();
    for family in grouped(&pairs, |pair| &pair.noise) {
        adjusted.extend(holm(&p_values[adjusted.len()..][..family.rows.len()]));
    }

    let statistics = tests.iter().map(|test| test.map(|test| test.statistic));
    let mut columns = ComputedColumn::of_intervals(&intervals);
    columns.push(ComputedColumn::of_reals("statistic", statistics));
    columns.push(ComputedColumn::of_reals("p_value", p_values));
    columns.push(ComputedColumn::of_reals("p_holm", adjusted));
    replace_column(rows, "differences", columns);

    let favours = ComputedColumn {
        name: "favours",
        values: pairs
            .iter()
            .zip(tests)
            .map(|(pair, test)| pair.favoured(test))
            .collect(),
    };
    append_column(rows, favours);

    let measure = ComputedColumn {
        name: "measure",
        values: vec![Value::Text(measure.column()); pairs.len()],
    };
    append_column(rows, measure);
    move_last(rows, &LEFT_OUT_COLUMNS);
    Ok(())
}

pub(crate) fn table(noise: &str, rows: &[&Row], selection: &Selection) -> Table {
    let measure = &selection.measure;
    let name = |row: &Row, name: &String| TableCell {
        is_best: row.winner() == Some(name),
        ..TableCell::text(name)
    };
    let counts = |count: fn(&Row) -> i64| rows.iter().map(move |row| TableCell::count(count(row)));
    let differences = rows
        .iter()
        .map(|row| TableCell::fixed(row.mean_difference, measure.places()));
    let intervals = rows
        .iter()
        .map(|row| TableCell::interval(row.ci_low, row.ci_high, measure.places()));
    let favoured = rows
        .iter()
        .map(|row| TableCell::text(row.favours.as_deref().unwrap_or_default()));

    let mut table = Table::new(
        format!("Pairs of solvers: {}", selection.describe_measure(noise)),
        2,
        &[],
    );
    table.add_column("solver", rows.iter().map(|row| name(row, &row.solver)));
    table.add_column("other", rows.iter().map(|row| name(row, &row.other)));
    table.add_column("instances", counts(|row| row.instances));
    if rows.iter().any(|row| row.unfinished > 0) {
        table.add_column("unfinished", counts(|row| row.unfinished));
    }
    if rows.iter().any(|row| row.undefined_instances > 0) {
        table.add_column("undefined", counts(|row| row.undefined_instances));
    }
    table.add_column("wins", counts(|row| row.wins));
    table.add_column("ties", counts(|row| row.ties));
    table.add_column("losses", counts(|row| row.losses));
    table.add_column("mean difference", differences);
    table.add_column("95% interval", intervals);
    table.add_column(
        "p (Holm)",
        rows.iter().map(|row| TableCell::p_value(row.p_holm)),
    );
    table.add_column("favours", favoured);
    table.link_rows(rows.iter().map(|row| row.subset()), &[]);

    table.add_note(format!(
        "On the instances where both have {}. The solver wins where its own is below the other's. p \
         is from the two-sided Wilcoxon signed-rank test, corrected for the number of pairs, and \
         the last column is the solver that its ranks favour. That may be chance unless p is below \
         {SIGNIFICANCE_LEVEL}.",
        measure.one()
    ));
    if rows.iter().any(|row| row.unfinished > 0) {
        let or_silent = match measure {
            Measure::Metric(_) => ", or did not report the metric",
            _ => "",
        };
        table.add_note(format!(
            "Unfinished instances are left out: one of the two failed, has work pending or has no run there{or_silent}."
        ));
    }
    table.notes.extend(undefined_note(rows));
    if rows.iter().any(|row| row.favours_hidden_losses()) {
        table.add_note(HIDDEN_LOSSES);
    }
    if rows.iter().any(|row| row.with_failures > 0) {
        table.add_note(FAILURES_BY_TIME);
    }
    if rows
        .iter()
        .any(|row| row.favoured_by_mean_alone().is_some())
    {
        table.add_note(
            "Where the mean difference points the other way, a few instances carry it, and p is no \
             evidence for it.",
        );
    }
    if rows
        .iter()
        .any(|row| row.p_holm.is_none() || row.ci_low.is_none())
    {
        table.add_note(format!(
            "A dash: a test needs an instance that is not tied, and an interval needs \
             {MIN_SAMPLE_SIZE} instances."
        ));
    }
    if rows.len() > MAX_PAIRS_TO_READ && selection.baseline().is_none() {
        table
            .add_note("`report ranks` and `report compare --baseline NAME` have one row a solver.");
    }
    table
}

/// How many draws and instances have no error to compare, and why.
pub(in crate::report) fn undefined_note(rows: &[&Row]) -> Option<String> {
    let most = rows
        .iter()
        .map(|row| row.undefined_draws)
        .max()
        .filter(|&most| most > 0)?;
    let draws = match rows {
        [_] => count(most, "draw"),
        _ => format!("up to {} of a pair", count(most, "draw")),
    };
    let instances = if rows.iter().any(|row| row.undefined_instances > 0) {
        ", and the undefined instances, on which one of the two has no other draw"
    } else {
        ""
    };
    Some(format!(
        "Left out because the reference costs 0 there and a solver more: {draws}{instances}. Such \
         losses show in `report risk`."
    ))
}
