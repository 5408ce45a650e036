//! The worst instance and the worst draw.

use super::{NEEDS_ERRORS, Report, per_noise, size_and_solver, undefined_note, without_repeats};
use crate::report::records::{Record, having};
use crate::report::table::Cell;
use crate::report::{Selection, Table};

pub(in crate::report) static REPORT: Report = Report {
    name: "maxima",
    about: "the worst instance and the worst draw, by size and overall",
    sql: include_str!("../../../queries/maxima.sql"),
    complete: |_, _| {},
    tables,
    needs: NEEDS_ERRORS,
};

fn tables(all: &[Record<'_>], selection: &Selection) -> Vec<Table> {
    per_noise(all, |noise, records| {
        let mut table = table(noise, &without_repeats(records), selection);
        table
            .notes
            .push(undefined_note(&having(records, "n", "all")));
        table
    })
}

pub(in crate::report) fn table(
    noise: &str,
    records: &[Record<'_>],
    selection: &Selection,
) -> Table {
    let headers = [
        "n",
        "solver",
        "worst Δ",
        "on instance",
        "worst error",
        "on draw",
    ];
    let mut table = Table::new(
        format!(
            "Error maxima per instance and per draw: {}",
            selection.describe(noise)
        ),
        2,
        &headers,
    );
    for record in records {
        let rivals = having(records, "n", &record.text("n"));
        let maximum =
            |column: &str| Cell::fixed(record.real(column), 3).best_of(record, &rivals, column);
        let mut row = size_and_solver(record);
        row.extend([
            maximum("max_instance_error"),
            Cell::text(record.text("worst_instance")),
        ]);
        let draw = record
            .real("worst_draw")
            .map(|draw| format!("{draw} of {}", record.text("worst_draw_instance")));
        row.extend([
            maximum("max_draw_error"),
            Cell::text(draw.unwrap_or_default()),
        ]);
        table.rows.push(row);
    }
    table.show_coverage(records);
    table
}
