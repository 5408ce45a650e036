//! Time per run, with the runs that gave no sequence.

use super::{Report, size_and_solver, without_repeats};
use crate::report::records::{Record, having};
use crate::report::table::Cell;
use crate::report::{Selection, Table};

pub(super) static REPORT: Report = Report {
    name: "timing",
    about: "time per run by solver and size, with failures and timeouts",
    sql: include_str!("../../../queries/timing.sql"),
    complete: |_, _| {},
    tables,
    needs: "it needs a solver",
};

fn tables(all: &[Record<'_>], _: &Selection) -> Vec<Table> {
    let in_seconds = all
        .iter()
        .filter_map(|record| record.real("mean_seconds"))
        .all(|mean| mean >= 0.1);
    let (unit, factor) = if in_seconds {
        ("seconds", 1.0)
    } else {
        ("milliseconds", 1000.0)
    };
    let headers = [
        "n", "solver", "mean", "median", "max", "mean CPU", "ok", "failed", "timeout", "invalid",
        "pending",
    ];
    let (mut table, records) = (
        Table::new(format!("Time per run, in {unit}"), 2, &headers),
        without_repeats(all),
    );
    for record in &records {
        let rivals = having(&records, "n", &record.text("n"));
        let time = |column: &str| {
            Cell::fixed(record.real(column).map(|it| it * factor), 3)
                .best_of(record, &rivals, column)
        };
        let mut row = size_and_solver(record);
        row.extend(
            [
                "mean_seconds",
                "median_seconds",
                "max_seconds",
                "mean_cpu_seconds",
            ]
            .map(time),
        );
        row.extend(
            ["ok", "failed", "timeouts", "invalid", "pending"]
                .map(|column| Cell::count(record.count(column))),
        );
        table.rows.push(row);
    }
    if records.is_empty() {
        Vec::new()
    } else {
        vec![table]
    }
}
