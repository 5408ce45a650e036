//! The `ranks` report: each solver's mean rank, with the tests of Friedman (1937) and Nemenyi (1963).

use anyhow::Result;
use engine::stats::friedman::friedman;
use engine::text::count;
use serde::Deserialize;

use super::definition::Report;
use super::layout::{FAILURES_BY_TIME, HIDDEN_LOSSES, per_noise};
use crate::report::drill::InstanceSubset;
use crate::report::rows::{decode, fill_column, grouped, json_array, text_or_empty};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableBuilder, TableCell, fixed};
use crate::store::Rows;

pub(in crate::report) const RANK_PLACES: usize = 2;

pub(in crate::report) static REPORT: Report = Report {
    name: "ranks",
    about: "each solver's mean rank over the instances that all finished, with Friedman's test",
    sql: include_str!("../../../queries/ranks.sql"),
    takes_measure: true,
    complete,
    tables: |rows, selection| per_noise(rows, selection, table),
    needs: "it needs a solver, and for Δ a noise and a reference",
};

/// One solver's ranks under one noise. The query sorts the rows of each noise by mean rank.
#[derive(Deserialize)]
pub(in crate::report) struct Row {
    /// The noise's name, or an empty string for a measure that has no noise.
    #[serde(deserialize_with = "text_or_empty")]
    pub noise: String,
    pub solver: String,
    pub mean_rank: Option<f64>,
    mean: Option<f64>,
    firsts: i64,
    /// The number of instances that were ranked. `finished` counts those on which this solver has a value.
    pub instances: i64,
    finished: i64,
    statistic: Option<f64>,
    pub p_value: Option<f64>,
    pub critical_difference: Option<f64>,
    unfinished: i64,
    undefined_instances: i64,
    undefined_draws: i64,
    with_failures: i64,
    /// 1 if the solver has draws with an undefined error and another solver has a smaller pooled error, else 0.
    pub hides_losses: i64,

    /// Pairs of an instance's id and the solver's rank on that instance.
    #[serde(deserialize_with = "json_array")]
    by_instance: Vec<(i64, f64)>,
}

impl Row {
    /// Returns the ranks in the order of the instances.
    fn ranks(&self) -> Vec<f64> {
        let mut ranks = self.by_instance.clone();
        ranks.sort_by_key(|&(instance, _)| instance);
        ranks.into_iter().map(|(_, rank)| rank).collect()
    }
}

fn complete(rows: &mut Rows, selection: &Selection) -> Result<()> {
    let solvers: Vec<Row> = decode(rows)?;
    let mut p_values = Vec::new();
    let mut differences = Vec::new();

    for group in grouped(&solvers, |solver| &solver.noise) {
        let mut ranks: Vec<Vec<f64>> = group.rows.iter().map(|it| it.ranks()).collect();
        ranks.retain(|own| !own.is_empty());
        let test = friedman(&ranks, selection.study.seed);

        p_values.extend(group.rows.iter().map(|_| test?.p));
        differences.extend(group.rows.iter().map(|_| Some(test?.critical_difference)));
    }

    fill_column(rows, "p_value", p_values)?;
    fill_column(rows, "critical_difference", differences)
}

fn table(noise: &str, rows: &[&Row], selection: &Selection) -> Table {
    let measure = &selection.measure;
    let first = rows[0];
    let has_rivals = first.critical_difference.is_some();
    let mean_rank = |row: &Row| TableCell {
        is_best: has_rivals && row.hides_losses == 0 && row.mean_rank == first.mean_rank,
        ..TableCell::fixed(row.mean_rank, RANK_PLACES)
    };

    let title = format!("Mean ranks: {}", selection.describe_measure(noise));
    let mut table = TableBuilder::new(title, 1, rows);
    table.text("solver", |row| &row.solver);
    table.column("mean rank", mean_rank);
    let header = format!("mean {}", measure.label());
    table.fixed(&header, measure.places(), |row| row.mean);
    table.count("first on", |row| row.firsts);

    table.add_note(format!(
        "On the {} where every ranked solver has {}. The least has rank 1, and ties share theirs.",
        count(first.instances, "instance"),
        measure.with_article()
    ));
    if rows.iter().any(|row| row.finished != first.instances) {
        table.count("finished", |row| row.finished);
    }
    table.link_rows(|row| InstanceSubset::of(&row.solver, noise), &[]);
    table.notes.extend(left_out(rows));
    if first.hides_losses > 0 {
        table.add_note(HIDDEN_LOSSES);
    }
    if rows.iter().any(|row| row.with_failures > 0) {
        table.add_note(FAILURES_BY_TIME);
    }
    table.notes.extend(test_note(first));
    table.finish()
}

/// Returns a note on the instances and draws that the ranks of one noise leave out, if there are any.
pub(in crate::report) fn left_out(rows: &[&Row]) -> Option<String> {
    let first = rows.first()?;
    let draws: i64 = rows.iter().map(|row| row.undefined_draws).sum();

    let mut sentences = Vec::new();
    if first.unfinished > 0 {
        sentences.push(format!(
            "The ranks leave out {} on which a solver failed or has not finished. To rank on \
             more, choose the solvers with --solver.",
            count(first.unfinished, "instance")
        ));
    }
    if draws > 0 {
        let instances = match first.undefined_instances {
            0 => String::new(),
            some => format!(
                ", and {} on which a solver has no other draw",
                count(some, "instance")
            ),
        };
        sentences.push(format!(
            "Because the reference costs 0 there, the ranks leave out {} on which a solver costs \
             more{instances}. Such losses show in `report risk`.",
            count(draws, "draw")
        ));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn test_note(row: &Row) -> Option<String> {
    let difference = fixed(row.critical_difference?, RANK_PLACES);
    let Some(statistic) = row.statistic else {
        return Some("The solvers tie on every instance, so there is nothing to test.".into());
    };

    Some(format!(
        "Friedman's test of no difference among them gives χ² = {}, with a p of {}. Mean ranks \
         more than {difference} apart differ at the 5% level, by Nemenyi's test.",
        fixed(statistic, RANK_PLACES),
        TableCell::p_value(row.p_value).text
    ))
}
