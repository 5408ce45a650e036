//! The output of `tracker report` with no name: the paper's Table 1, the maxima, and S under each reference.

use anyhow::Result;

use super::format::Format;
use super::named::layout::{displayed_rows, overall, undefined_note};
use super::named::stability::{self, Row};
use super::named::{maxima, quality, ranks, timing};
use super::output::Output;
use super::ranking::{Aggregation, RowGroups, SolverRow, show_coverage};
use super::rows::{decode, grouped, having, refs};
use super::selection::Selection;
use super::table::{ERROR_PLACES, Table, TableBuilder, TableCell};
use crate::store::Store;

/// The most solvers that the stability table shows as columns. With more, the solvers become its rows.
const MAX_SOLVERS_ACROSS: usize = 4;
const PUBLISHED_PLACES: usize = 2;

/// Builds the overview of a study. In CSV and JSON it is the `stability` report.
pub(crate) fn overview(store: &mut Store, selection: &Selection, format: Format) -> Result<Output> {
    if format.is_data() {
        return stability::REPORT.run(store, selection);
    }

    if !selection.study.has_errors() && !selection.study.solvers.is_empty() {
        return benchmark(store, selection);
    }

    let mut rows = selection.query(store, stability::REPORT.sql, None, None)?;
    stability::fill_published(&mut rows, selection)?;
    let stabilities: Vec<Row> = decode(&rows)?;
    let maxima: Vec<maxima::Row> = decode(&selection.rows(store, maxima::REPORT.sql)?)?;
    let maxima = overall(&refs(&maxima));

    let mut tables = Vec::new();
    for noise in grouped(&stabilities, |row| &row.noise) {
        let chosen = having(&noise.rows, |row| row.reference == selection.reference);
        tables.push(stability_table(noise.key, &chosen, selection));

        let worst = having(&maxima, |row| row.noise == *noise.key);
        if !worst.is_empty() {
            let mut table = maxima::table(noise.key, &worst, selection);
            if chosen.iter().any(|row| row.published.is_some()) {
                table.add_note("The paper gives maxima of over 6 for AD and at most 0.31 for AP.");
            }
            tables.push(table);
        }
        tables.push(by_reference(noise.key, &overall(&noise.rows), selection));
    }

    let mut warnings = selection.warnings_under(store, None)?;
    if tables.is_empty() {
        let needs = "the study needs a solver, a noise and a reference";
        warnings.push(format!("There are no errors to report: {needs}."));
    }
    Ok(Output {
        rows,
        tables,
        warnings,
    })
}

/// Builds the overview of a study without a noise or a reference: its costs, ranks and times.
fn benchmark(store: &mut Store, selection: &Selection) -> Result<Output> {
    let mut output = quality::REPORT.run(store, selection)?;
    for report in [&ranks::REPORT, &timing::REPORT] {
        output.tables.extend(report.run(store, selection)?.tables);
    }
    Ok(output)
}

pub(super) fn stability_table<'a>(noise: &str, all: &[&'a Row], selection: &Selection) -> Table {
    let rows = displayed_rows(all);
    let groups = RowGroups::by(&rows, |row| row.n.clone());
    let cells = groups.cells(ERROR_PLACES, Aggregation::MeanDelta, |row| row.stability);
    let entry = |(&row, cell): (&&'a Row, TableCell)| (row, cell.link_to(row.target()));
    let entries: Vec<(&Row, TableCell)> = rows.iter().zip(cells).map(entry).collect();

    let by_size = grouped(&entries, |(row, _)| row.n.to_string());
    let by_solver = grouped(&entries, |(row, _)| row.solver.clone());
    let title = format!(
        "Table 1. Stability S, the mean relative error: {}",
        selection.describe(noise)
    );
    let mut table = Table::new(title, 1, &[]);

    if by_solver.len() <= MAX_SOLVERS_ACROSS {
        table.add_column("n", by_size.iter().map(|size| TableCell::number(&size.key)));
        for solver in &by_solver {
            add_stability_columns(&mut table, &solver.key, &solver.rows);
        }
    } else {
        table.add_column(
            "solver",
            by_solver.iter().map(|solver| TableCell::text(&solver.key)),
        );
        for size in &by_size {
            add_stability_columns(&mut table, &format!("n = {}", size.key), &size.rows);
        }
    }

    table.add_note(undefined_note(
        &overall(all),
        |row| row.draws,
        |row| row.undefined,
    ));
    table.notes.extend(groups.reversal_note());
    stability::note_negative_errors(&mut table, all, selection);
    table
}

/// Adds a column of S, and columns for the published S and the coverage if they are informative.
fn add_stability_columns(table: &mut Table, name: &str, entries: &[&(&Row, TableCell)]) {
    let rows = || entries.iter().map(|(row, _)| *row);
    table.add_column(name, entries.iter().map(|(_, cell)| cell.clone()));

    if rows().any(|row| row.published.is_some()) {
        let cells = rows().map(|row| TableCell::fixed(row.published, PUBLISHED_PLACES));
        table.add_column(&format!("{name} published"), cells);
    }
    if !rows().all(Row::is_complete) {
        let cells = rows().map(|row| TableCell::coverage(row.coverage));
        table.add_column(&format!("{name} coverage"), cells);
    }
}

fn by_reference(noise: &str, overall: &[&Row], selection: &Selection) -> Table {
    let solvers = grouped(overall.iter().copied(), |row| &row.solver);
    let references = grouped(overall.iter().copied(), |row| row.reference);
    let title = format!(
        "S and the pooled error under each reference: {}",
        selection.describe_noise(noise)
    );
    let least_covered: Vec<&Row> = solvers
        .iter()
        .filter_map(|solver| solver.rows.iter().copied().min_by_key(|row| row.draws))
        .collect();
    let mut table = TableBuilder::new(title, 1, &least_covered);
    table.text("solver", |row| &row.solver);

    let mut add_figure = |label: &str, summary: Aggregation, figure: fn(&Row) -> Option<f64>| {
        for reference in &references {
            let cells = RowGroups::by(&reference.rows, |_| ()).cells(ERROR_PLACES, summary, figure);
            table.add_column(&format!("{label} {}", reference.key), cells);
        }
    };
    add_figure("S", Aggregation::MeanDelta, |row| row.stability);
    add_figure("pooled", Aggregation::Whole, |row| row.pooled_error);
    for reference in &references {
        let cells = reference
            .rows
            .iter()
            .map(|row| TableCell::count(row.undefined));
        table.add_column(&format!("undefined {}", reference.key), cells);
    }

    show_coverage(&mut table, &least_covered);
    table
        .notes
        .extend(RowGroups::by(overall, |row| row.reference).reversal_note());
    if selection.has_searched_best() {
        table.add_note(
            "`best` is the best found by a short search on each draw, and is not proved optimal.",
        );
    }
    table.finish()
}
