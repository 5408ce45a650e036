//! Helpers and notes that several reports share.

use anyhow::Result;
use engine::stats::interval::mean_intervals;
use engine::text::count;

use serde::de::DeserializeOwned;

use crate::report::drill::InstanceSubset;
use crate::report::measure::Measure;
use crate::report::ranking::SolverRow;
use crate::report::rows::{
    SizeLabel, column_index, decode, fill_column, grouped, having, take_arrays, to_json,
};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableBuilder, TableCell};
use crate::store::Rows;

/// The note under a comparison by time in which some run failed.
pub(super) const FAILURES_BY_TIME: &str = "A run that failed or timed out is behind every run \
    that succeeded on its instance: it counts as twice the longest run there.";

/// The note under a table that marks no best solver because some draws have an undefined error.
pub(super) const HIDDEN_LOSSES: &str = "A solver is not marked as the better one where it has \
    undefined draws, which Δ leaves out, and the larger pooled error, which counts them. `--by \
    realised-cost` compares on every draw.";

/// Fills in `ci_low` and `ci_high` with the 95% interval of the mean of each row's sample.
/// The samples are JSON arrays in the column `source`, which is removed and returned.
pub(super) fn fill_intervals(rows: &mut Rows, source: &str, seed: i64) -> Result<Vec<Vec<f64>>> {
    let samples = take_arrays(rows, source)?;
    let slices: Vec<&[f64]> = samples.iter().map(Vec::as_slice).collect();
    let intervals = mean_intervals(&slices, seed);
    fill_column(rows, "ci_low", intervals.iter().map(|it| Some((*it)?.low)))?;
    fill_column(
        rows,
        "ci_high",
        intervals.iter().map(|it| Some((*it)?.high)),
    )?;
    Ok(samples)
}

/// Makes one table for each noise, since noises are never averaged together.
pub(super) fn per_noise<R: DeserializeOwned>(
    rows: &Rows,
    selection: &Selection,
    table: fn(&str, &[&R], &Selection) -> Table,
) -> Result<Vec<Table>> {
    let index = column_index(rows, "noise")?;
    let noises = rows.rows.iter().map(|row| to_json(&row[index]));
    let rows: Vec<(_, R)> = noises.zip(decode(rows)?).collect();
    let mut tables = Vec::new();
    for group in grouped(&rows, |(noise, _)| noise.as_str().unwrap_or_default()) {
        let rows: Vec<&R> = group.rows.iter().map(|(_, row)| row).collect();
        tables.push(table(group.key, &rows, selection));
    }
    Ok(tables)
}

/// Starts a table whose key columns are the size and the solver.
pub(super) fn by_size_and_solver<'a, R: SolverRow>(
    title: String,
    rows: &'a [&'a R],
) -> TableBuilder<'a, R> {
    let mut table = TableBuilder::new(title, 2, rows);
    table.number("n", R::size);
    table.text("solver", R::solver);
    table
}

/// Returns the instances that the row summarises, to be shown by `measure`.
pub(in crate::report) fn subset_of(
    row: &impl SolverRow,
    noise: &str,
    measure: Measure,
) -> InstanceSubset {
    let subset = InstanceSubset::of(row.solver(), noise);
    subset.sized(row.size().clone()).by(measure)
}

/// Returns the rows that cover all sizes together.
pub(in crate::report) fn overall<'a, R: SolverRow>(rows: &[&'a R]) -> Vec<&'a R> {
    having(rows, |row| row.size() == &SizeLabel::All)
}

/// Returns the rows to display. If there is only one size, the rows for all sizes repeat it and are dropped.
pub(in crate::report) fn displayed_rows<'a, R: SolverRow>(rows: &[&'a R]) -> Vec<&'a R> {
    let sized = having(rows, |row| row.size() != &SizeLabel::All);
    let has_one_size = sized.iter().all(|row| row.size() == sized[0].size());
    if has_one_size { sized } else { rows.to_vec() }
}

/// Returns a note that counts each solver's draws with an undefined error. `rows` must count each draw once.
pub(in crate::report) fn undefined_note<R: SolverRow>(
    rows: &[&R],
    draws: fn(&R) -> i64,
    undefined: fn(&R) -> i64,
) -> String {
    let mut shares = Vec::new();
    for solver in grouped(rows.iter().copied(), R::solver) {
        let undefined = TableCell::count(solver.rows.iter().map(|row| undefined(row)).sum()).text;
        let draws: i64 = solver.rows.iter().map(|row| draws(row)).sum();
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
