//! `report` with no name: the paper's Table 1, its maxima, and S under each reference.

use anyhow::Result;

use super::named::{maxima, stability, undefined_note, without_repeats};
use super::records::{Record, grouped, having, records};
use super::table::Cell;
use super::{Format, Output, Selection, Table};
use crate::store::Store;

/// More solvers than this go down the side of Table 1.
const MOST_SOLVERS_ACROSS: usize = 4;

/// As data, the overview is the `stability` report.
pub(crate) fn overview(store: &mut Store, selection: &Selection, format: Format) -> Result<Output> {
    if format.is_data() {
        return stability::REPORT.run(store, selection);
    }
    let rows = selection.rows(store, include_str!("../../queries/overview.sql"), None)?;
    let worst = selection.rows(store, maxima::REPORT.sql, Some(selection.reference))?;
    let (mut tables, mut warnings) = (Vec::new(), selection.warnings.clone());
    for (noise, all) in grouped(&records(&rows), "noise") {
        let chosen = having(&all, "reference", selection.reference.name());
        tables.push(table_one(&noise, &chosen, selection));
        let worst = having(&having(&records(&worst), "noise", &noise), "n", "all");
        if !worst.is_empty() {
            let mut table = maxima::table(&noise, &worst, selection);
            if chosen
                .iter()
                .any(|record| selection.published(record).is_some())
            {
                table.notes.push(
                    "The paper gives maxima of over 6 for AD and at most 0.31 for AP.".into(),
                );
            }
            tables.push(table);
        }
        tables.push(by_reference(&noise, &having(&all, "n", "all")));
    }
    if tables.is_empty() {
        warnings.push(
            "There are no errors to report: the study needs a solver, a noise and a reference."
                .into(),
        );
    }
    Ok(Output {
        rows,
        tables,
        warnings,
    })
}

pub(super) fn table_one(noise: &str, all: &[Record<'_>], selection: &Selection) -> Table {
    let records = without_repeats(all);
    let (sizes, solvers) = (grouped(&records, "n"), grouped(&records, "solver"));
    let solvers_across = solvers.len() <= MOST_SOLVERS_ACROSS;
    let (side, lines, columns) = if solvers_across {
        ("n", &sizes, &solvers)
    } else {
        ("solver", &solvers, &sizes)
    };
    let mut table = Table::new(
        format!(
            "Table 1. Stability S, the mean relative error: {}",
            selection.describe(noise)
        ),
        1,
        &[side],
    );
    table.rows = lines
        .iter()
        .map(|(name, _)| {
            vec![Cell {
                is_number: solvers_across,
                ..Cell::text(name)
            }]
        })
        .collect();
    for (name, column) in columns {
        let name = if solvers_across {
            name.clone()
        } else {
            format!("n = {name}")
        };
        let mut add = |header: String, cell: &dyn Fn(&Record<'_>) -> Cell| {
            table.headers.push(header);
            table
                .rows
                .iter_mut()
                .zip(column)
                .for_each(|(row, record)| row.push(cell(record)));
        };
        add(name.clone(), &|it| {
            Cell::fixed(it.real("stability"), 3).best_of(
                it,
                &having(&records, "n", &it.text("n")),
                "stability",
            )
        });
        if column
            .iter()
            .any(|record| selection.published(record).is_some())
        {
            add(format!("{name} published"), &|record| {
                Cell::fixed(selection.published(record), 2)
            });
        }
        if !column.iter().all(Record::is_complete) {
            add(format!("{name} coverage"), &Cell::coverage);
        }
    }
    table.notes.push(undefined_note(&having(all, "n", "all")));
    table
}

fn by_reference(noise: &str, overall: &[Record<'_>]) -> Table {
    let mut table = Table::new(
        format!("S and the pooled error under each reference: noise {noise}"),
        1,
        &["solver"],
    );
    let references = grouped(overall, "reference");
    let columns = [
        ("stability", "S"),
        ("pooled_error", "pooled"),
        ("undefined", "undefined"),
    ];
    table.headers.extend(columns.iter().flat_map(|(_, label)| {
        references
            .iter()
            .map(move |(name, _)| format!("{label} {name}"))
    }));
    let mut least_covered = Vec::new();
    for (solver, own) in grouped(overall, "solver") {
        let mut row = vec![Cell::text(solver)];
        for (column, _) in columns {
            row.extend(
                own.iter()
                    .zip(&references)
                    .map(|(record, (_, rivals))| match column {
                        "undefined" => Cell::count(record.count(column)),
                        _ => Cell::fixed(record.real(column), 3).best_of(record, rivals, column),
                    }),
            );
        }
        table.rows.push(row);
        least_covered.extend(own.into_iter().min_by_key(|record| record.count("draws")));
    }
    table.show_coverage(&least_covered);
    table
}
