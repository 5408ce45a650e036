//! The `compare` report: a paired comparison of every two solvers over the instances.

use std::cmp::Ordering;

use anyhow::Result;
use engine::stats::friedman::SIGNIFICANCE_LEVEL;
use engine::stats::holm::holm;
use engine::stats::interval::MIN_SAMPLE_SIZE;
use engine::stats::signed_rank::signed_rank;
use engine::text::count;
use rayon::prelude::*;
use serde::Deserialize;

use super::definition::Report;
use super::layout::{FAILURES_BY_TIME, HIDDEN_LOSSES, fill_intervals, per_noise};
use crate::report::drill::InstanceSubset;
use crate::report::measure::Measure;
use crate::report::rows::{decode, fill_column, grouped, text_or_empty};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableBuilder, TableCell};
use crate::store::Rows;

/// The number of pairs, that of six solvers, above which a note suggests a shorter report.
const MAX_PAIRS_TO_READ: usize = 15;

pub(in crate::report) static REPORT: Report = Report {
    name: "compare",
    about: "each pair of solvers: wins, ties, losses, the mean difference and the signed-rank test",
    sql: include_str!("../../../queries/compare.sql"),
    takes_measure: true,
    complete: |rows, selection| complete(rows, selection.study.seed),
    tables: |rows, selection| per_noise(rows, selection, table),
    needs: "it needs two solvers, and for Δ a noise and a reference",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    /// The noise's name, or an empty string for a measure that has no noise.
    #[serde(deserialize_with = "text_or_empty")]
    pub noise: String,
    pub solver: String,
    pub other: String,
    pub instances: i64,
    pub wins: i64,
    ties: i64,
    pub losses: i64,
    /// The mean over the instances of `solver`'s value minus `other`'s.
    pub mean_difference: Option<f64>,
    pub ci_low: Option<f64>,
    pub ci_high: Option<f64>,
    pub p_holm: Option<f64>,
    /// The solver that the signed-rank test favours, whether or not the result is significant.
    pub favours: Option<String>,
    pub unfinished: i64,
    undefined_instances: i64,
    undefined_draws: i64,
    with_failures: i64,
    /// The solver of the pair, if any, that has both draws with an undefined error and the larger pooled error.
    pub hides_losses: Option<String>,
}

impl Row {
    pub fn is_significant(&self) -> bool {
        self.p_holm.is_some_and(|p| p < SIGNIFICANCE_LEVEL)
    }

    /// Returns whether the test favours a solver that may lead only because its draws with undefined errors are left out.
    pub fn favours_hidden_losses(&self) -> bool {
        self.favours.is_some() && self.favours == self.hides_losses
    }

    /// Returns the solver that the signed-rank test shows to be significantly better, if there is one.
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
    /// Returns the solver with the lower mean, if the signed-rank test favours the other solver.
    pub fn favoured_by_mean_alone(&self) -> Option<&str> {
        let by_mean = match self.mean_difference?.partial_cmp(&0.0)? {
            Ordering::Less => &self.solver,
            Ordering::Greater => &self.other,
            Ordering::Equal => return None,
        };
        (self.favours.as_ref()? != by_mean).then_some(by_mean)
    }
}

/// Fills in each pair's interval and signed-rank test (Wilcoxon, 1945), corrected by Holm's (1979) method.
pub(in crate::report) fn complete(rows: &mut Rows, seed: i64) -> Result<()> {
    let differences = fill_intervals(rows, "differences", seed)?;
    let tests: Vec<_> = differences.par_iter().map(|it| signed_rank(it)).collect();
    let p_values: Vec<_> = tests.iter().map(|test| test.map(|test| test.p)).collect();
    let pairs: Vec<Row> = decode(rows)?;

    // The pairs under one noise are consecutive, and form one family of tests.
    let mut adjusted = Vec::new();
    for family in grouped(&pairs, |pair| &pair.noise) {
        adjusted.extend(holm(&p_values[adjusted.len()..][..family.rows.len()]));
    }
    let favoured = pairs
        .iter()
        .zip(&tests)
        .map(|(pair, &test)| match test?.direction {
            Ordering::Less => Some(pair.solver.as_str()),
            Ordering::Greater => Some(pair.other.as_str()),
            Ordering::Equal => None,
        });

    let statistics = tests.iter().map(|test| test.map(|test| test.statistic));
    fill_column(rows, "statistic", statistics)?;
    fill_column(rows, "p_value", p_values)?;
    fill_column(rows, "p_holm", adjusted)?;
    fill_column(rows, "favours", favoured)
}

pub(crate) fn table(noise: &str, rows: &[&Row], selection: &Selection) -> Table {
    let measure = &selection.measure;
    let name = |row: &Row, name: &String| TableCell {
        is_best: row.winner() == Some(name),
        ..TableCell::text(name)
    };
    let places = measure.places();

    let title = format!("Pairs of solvers: {}", selection.describe_measure(noise));
    let mut table = TableBuilder::new(title, 2, rows);
    table.column("solver", |row| name(row, &row.solver));
    table.column("other", |row| name(row, &row.other));
    table.count("instances", |row| row.instances);
    let has_unfinished = table.count_if_any("unfinished", |row| row.unfinished);
    table.count_if_any("undefined", |row| row.undefined_instances);
    table.count("wins", |row| row.wins);
    table.count("ties", |row| row.ties);
    table.count("losses", |row| row.losses);
    table.fixed("mean difference", places, |row| row.mean_difference);
    table.column("95% interval", |row| {
        TableCell::interval(row.ci_low, row.ci_high, places)
    });
    table.column("p (Holm)", |row| TableCell::p_value(row.p_holm));
    table.text("favours", |row| row.favours.as_deref().unwrap_or_default());
    table.link_rows(Row::subset, &[]);

    table.add_note(format!(
        "On the instances where both have {}. The solver wins where its own is below the other's. p \
         is from the two-sided Wilcoxon signed-rank test, corrected for the number of pairs, and \
         the last column is the solver that its ranks favour. That may be chance unless p is below \
         {SIGNIFICANCE_LEVEL}.",
        measure.with_article()
    ));
    if has_unfinished {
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
    table.finish()
}

/// Returns a note that counts the draws left out because their error is undefined, if there are any.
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
