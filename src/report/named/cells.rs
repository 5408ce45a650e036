//! S for each TF × RDD cell.

use super::{Report, undefined_note};
use crate::report::records::{Record, grouped, having};
use crate::report::table::Cell;
use crate::report::{Selection, Table};

pub(super) static REPORT: Report = Report {
    name: "cells",
    about: "S for each TF × RDD cell",
    sql: include_str!("../../../queries/cells.sql"),
    complete: |_, _| {},
    tables,
    needs: "it needs errors on instances that have a TF and an RDD, such as generated ones",
};

fn tables(all: &[Record<'_>], selection: &Selection) -> Vec<Table> {
    super::per_noise(all, |noise, records| {
        let mut rdds: Vec<f64> = records
            .iter()
            .filter_map(|record| record.real("rdd"))
            .collect();
        rdds.sort_by(f64::total_cmp);
        rdds.dedup();
        let mut table = Table::new(
            format!("Stability by cell: {}", selection.describe(noise)),
            2,
            &["solver", "TF"],
        );
        table
            .headers
            .extend(rdds.iter().map(|rdd| format!("RDD {rdd}")));
        for (solver, of_solver) in grouped(records, "solver") {
            for (tf, row) in grouped(&of_solver, "tf") {
                let same_tf = having(records, "tf", &tf);
                let cell = |&rdd: &f64| {
                    let Some(record) = row.iter().find(|it| it.real("rdd") == Some(rdd)) else {
                        return Cell::fixed(None, 3);
                    };
                    let rivals = having(&same_tf, "rdd", &record.text("rdd"));
                    let mut cell = Cell::fixed(record.real("stability"), 3).best_of(
                        record,
                        &rivals,
                        "stability",
                    );
                    cell.text.extend(
                        (!record.is_complete())
                            .then(|| format!(" ({})", Cell::coverage(record).text)),
                    );
                    cell
                };
                table.rows.push(
                    [Cell::text(&solver), Cell::number(&tf)]
                        .into_iter()
                        .chain(rdds.iter().map(cell))
                        .collect(),
                );
            }
        }
        table.notes.push(undefined_note(records));
        if !records.iter().all(Record::is_complete) {
            table.notes.push(
                "In brackets is the coverage of a cell that lacks some of its planned results."
                    .into(),
            );
        }
        table
    })
}
