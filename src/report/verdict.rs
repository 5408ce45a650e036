//! Whether one solver is better than another, in words, with the instances that moved most.

use anyhow::Result;
use serde::Deserialize;

use super::behind::Behind;
use super::named::compare;
use super::output::Output;
use super::rows::{ComputedColumn, append_column, decode, text_or_empty};
use super::selection::Selection;
use super::table::{Table, TableCell};
use crate::host::count;
use crate::stats::friedman::SIGNIFICANCE_LEVEL;
use crate::store::{Store, Value};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PairVerdict {
    Better,
    Worse,
    Same,
    Unknown,
}

impl PairVerdict {
    /// The interval of the mean and the signed ranks must agree.
    pub fn of(pair: &compare::Row) -> Self {
        let is_significant = pair.p_holm.is_some_and(|p| p < SIGNIFICANCE_LEVEL);
        let favours = |name: &String| is_significant && pair.favours.as_ref() == Some(name);
        match pair.ci_low.zip(pair.ci_high) {
            _ if pair.instances > 0 && pair.wins + pair.losses == 0 => Self::Same,
            Some((_, high)) if high < 0.0 && favours(&pair.solver) => Self::Better,
            Some((low, _)) if low > 0.0 && favours(&pair.other) => Self::Worse,
            _ => Self::Unknown,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Better => "better",
            Self::Worse => "worse",
            Self::Same => "same",
            Self::Unknown => "not yet known",
        }
    }
}

#[derive(Deserialize)]
struct MovedRow {
    #[serde(deserialize_with = "text_or_empty")]
    noise: String,
    instance: String,
    before: f64,
    after: f64,
    difference: f64,
}

/// The selection must be of the new solver alone, with the old one as its baseline. As data, it is the
/// comparison with a column `verdict`.
pub(crate) fn verdicts(store: &mut Store, selection: &Selection) -> Result<Output> {
    let mut output = compare::REPORT.run(store, selection)?;
    let pairs: Vec<compare::Row> = decode(&output.rows)?;
    let moved: Vec<MovedRow> =
        decode(&selection.rows(store, include_str!("../../queries/moved.sql"))?)?;

    let values = pairs
        .iter()
        .map(|pair| Value::Text(PairVerdict::of(pair).name().into()));
    append_column(
        &mut output.rows,
        ComputedColumn {
            name: "verdict",
            values: values.collect(),
        },
    );

    output.tables.clear();
    for pair in &pairs {
        let own: Vec<&MovedRow> = moved.iter().filter(|row| row.noise == pair.noise).collect();
        output.tables.push(table(pair, &own, selection));
    }
    Ok(output)
}

/// Such as "mine is better than mine@1 (by nominal cost). The mean difference is …".
pub(super) fn sentences(pair: &compare::Row, selection: &Selection) -> String {
    let compare::Row { solver, other, .. } = pair;
    let by = selection.describe_measure(&pair.noise);
    let places = selection.measure.places();
    let mut text = match PairVerdict::of(pair) {
        PairVerdict::Better => format!("{solver} is better than {other} ({by})."),
        PairVerdict::Worse => format!("{solver} is worse than {other} ({by})."),
        PairVerdict::Same => format!(
            "{solver} gives the same as {other} on each of {} ({by}).",
            count(pair.instances, "instance")
        ),
        PairVerdict::Unknown => {
            format!("Whether {solver} differs from {other} is not yet known ({by}).")
        }
    };

    if pair.wins + pair.losses > 0 {
        text += &format!(
            " The mean difference in {} is {}, with the 95% interval {}. It wins on {} and loses on {} of {}, with a p of {}.",
            selection.measure.label(),
            TableCell::fixed(pair.mean_difference, places).text,
            TableCell::interval(pair.ci_low, pair.ci_high, places).text,
            pair.wins,
            pair.losses,
            count(pair.instances, "instance"),
            TableCell::p_value(pair.p_holm).text
        );
    }
    let is_lopsided = pair.p_holm.is_some_and(|p| p < SIGNIFICANCE_LEVEL);
    if is_lopsided && PairVerdict::of(pair) == PairVerdict::Unknown {
        text += " The instances mostly agree, but a few large differences leave the mean in doubt.";
    }
    if pair.unfinished > 0 {
        text += &format!(
            " That leaves out {} on which one of the two failed or has no result yet.",
            count(pair.unfinished, "instance")
        );
    }
    text
}

fn table(pair: &compare::Row, moved: &[&MovedRow], selection: &Selection) -> Table {
    let places = selection.measure.places();
    let figures = |figure: fn(&MovedRow) -> f64| {
        moved
            .iter()
            .map(move |row| TableCell::fixed(Some(figure(row)), places))
    };

    let mut table = Table::new(sentences(pair, selection), 1, &[]);
    if !moved.is_empty() {
        table.add_column(
            "moved most",
            moved.iter().map(|row| {
                TableCell::text(&row.instance).leading_to(Behind::Instance(row.instance.clone()))
            }),
        );
        table.add_column(&pair.other, figures(|row| row.before));
        table.add_column(&pair.solver, figures(|row| row.after));
        table.add_column("difference", figures(|row| row.difference));
    }
    table.notes.extend(compare::undefined_note(&[pair]));
    table
}
