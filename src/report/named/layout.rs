//! What the reports' tables have in common.

use anyhow::Result;
use engine::stats::interval::mean_intervals;
use engine::text::count;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::report::drill::InstanceSubset;
use crate::report::measure::Measure;
use crate::report::ranking::SolverRow;
use crate::report::rows::{
    ComputedColumn, SizeLabel, decode, grouped, having, json_array, replace_column,
};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableCell};
use crate::store::Rows;

/// A row about one solver on the instances of one size, or of all.
pub(in crate::report) trait BySize: SolverRow {
    fn size(&self) -> SizeLabel;
}

/// A row that rests on errors.
pub(in crate::report) trait OnDraws: SolverRow {
    fn draws(&self) -> i64;
    /// How many of those have no error.
    fn undefined(&self) -> i64;
}

/// The columns in which `compare` and `ranks` count what they leave out or penalise.
pub(super) const LEFT_OUT_COLUMNS: [&str; 5] = [
    "unfinished",
    "undefined_instances",
    "undefined_draws",
    "with_failures",
    "hides_losses",
];

/// What `compare` and `ranks` say under a table by time in which some run failed.
pub(super) const FAILURES_BY_TIME: &str = "A run that failed or timed out is behind every run \
    that succeeded on its instance: it counts as twice the longest run there.";

/// What a table by Δ says where it withholds a mark because of undefined draws.
pub(super) const HIDDEN_LOSSES: &str = "A solver is not marked as the better one where it has \
    undefined draws, which Δ leaves out, and the larger pooled error, which counts them. `--by \
    realised-cost` compares on every draw.";

/// Puts the interval of each row's mean in place of its column `by_instance`, a JSON array of values.
pub(super) fn add_intervals(rows: &mut Rows, selection: &Selection) -> Result<()> {
    #[derive(Deserialize)]
    struct InstanceValues {
        #[serde(deserialize_with = "json_array")]
        by_instance: Vec<f64>,
    }

    let values: Vec<InstanceValues> = decode(rows)?;
    let samples: Vec<&[f64]> = values.iter().map(|row| &row.by_instance[..]).collect();
    let intervals = mean_intervals(&samples, selection.study.seed);
    replace_column(
        rows,
        "by_instance",
        ComputedColumn::of_intervals(&intervals),
    );
    Ok(())
}

/// One table for each noise, since noises are never averaged together.
pub(super) fn per_noise<R: DeserializeOwned>(
    rows: &Rows,
    noise_of: fn(&R) -> &str,
    table: impl Fn(&str, &[&R]) -> Table,
) -> Result<Vec<Table>> {
    let rows: Vec<R> = decode(rows)?;
    let noises = grouped(&rows, noise_of);
    Ok(noises
        .iter()
        .map(|noise| table(noise.key, &noise.rows))
        .collect())
}

/// A table with the two columns that name its rows.
pub(super) fn by_size_and_solver<R: BySize>(title: String, rows: &[&R]) -> Table {
    let mut table = Table::new(title, 2, &[]);
    table.add_column(
        "n",
        rows.iter()
            .map(|row| TableCell::number(row.size().to_string())),
    );
    table.add_column(
        "solver",
        rows.iter().map(|row| TableCell::text(row.solver())),
    );
    table
}

/// Each row's instances, by a measure.
pub(super) fn subsets<R: BySize>(
    rows: &[&R],
    noise: &str,
    measure: &Measure,
) -> Vec<InstanceSubset> {
    let subset = |row: &&R| {
        InstanceSubset::of(row.solver(), noise)
            .sized(row.size())
            .by(measure.clone())
    };
    rows.iter().map(subset).collect()
}

pub(in crate::report) fn overall<'a, R: BySize>(rows: &[&'a R]) -> Vec<&'a R> {
    having(rows, |row| row.size() == SizeLabel::All)
}

/// With one size, the rows over all sizes would repeat its own.
pub(in crate::report) fn displayed_rows<'a, R: BySize>(rows: &[&'a R]) -> Vec<&'a R> {
    let sized = having(rows, |row| row.size() != SizeLabel::All);
    let has_one_size = sized.iter().all(|row| row.size() == sized[0].size());
    if has_one_size { sized } else { rows.to_vec() }
}

/// How many draws have no error, by solver. `rows` must count each draw once.
pub(in crate::report) fn undefined_note<R: OnDraws>(rows: &[&R]) -> String {
    let mut shares = Vec::new();
    for solver in grouped(rows.iter().copied(), R::solver) {
        let undefined = TableCell::count(solver.rows.iter().map(|row| row.undefined()).sum()).text;
        let draws: i64 = solver.rows.iter().map(|row| row.draws()).sum();
        shares.push(format!(
            "{} {undefined} of {}",
            solver.key,
            count(draws, "draw")
        ));
    }
    format!(
        "Undefined (the reference is 0 and the cost is not) and left out: {}.",
        shares.join("; ")
    )
}
