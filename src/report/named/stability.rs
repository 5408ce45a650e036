//! S with its interval, and the measures that heavy tails sway less.

use rayon::prelude::*;

use super::{NEEDS_ERRORS, Report, per_noise, size_and_solver, without_repeats};
use crate::report::records::{Record, having, records, replace};
use crate::report::statistics::bootstrap;
use crate::report::table::Cell;
use crate::report::{Selection, Table};
use crate::store::Rows;

pub(in crate::report) static REPORT: Report = Report {
    name: "stability",
    about: "S with a 95% interval, the median Δ, the pooled and RMS errors, and the undefined count",
    sql: include_str!("../../../queries/stability.sql"),
    complete,
    tables,
    needs: NEEDS_ERRORS,
};

fn complete(rows: &mut Rows, selection: &Selection) {
    let intervals = records(rows)
        .par_iter()
        .map(|it| bootstrap(&it.sample("deltas"), selection.plan.seed))
        .collect();
    let published = records(rows)
        .iter()
        .map(|record| [selection.published(record)])
        .collect();
    replace(rows, Some("deltas"), ["ci_low", "ci_high"], intervals);
    replace(rows, None, ["published"], published);
}

fn tables(all: &[Record<'_>], selection: &Selection) -> Vec<Table> {
    per_noise(all, |noise, records| {
        let headers = [
            "n",
            "solver",
            "S",
            "95% interval",
            "median Δ",
            "pooled",
            "RMS",
            "undefined",
        ];
        let mut table = Table::new(
            format!("Stability: {}", selection.describe(noise)),
            2,
            &headers,
        );
        let records = without_repeats(records);
        for record in &records {
            let rivals = having(&records, "n", &record.text("n"));
            let measure =
                |column: &str| Cell::fixed(record.real(column), 3).best_of(record, &rivals, column);
            let interval = Cell::interval(record.real("ci_low"), record.real("ci_high"));
            let measures = [
                measure("stability"),
                interval,
                measure("median"),
                measure("pooled_error"),
                measure("rms_error"),
            ];
            table.rows.push(
                [
                    size_and_solver(record),
                    measures.into(),
                    vec![Cell::count(record.count("undefined"))],
                ]
                .concat(),
            );
        }
        table.notes.push(
            "S is the mean over instances of Δ, an instance's mean error; the interval is a bootstrap over instances. \
             Only the pooled error includes undefined draws."
                .into(),
        );
        if records.iter().any(|record| record.real("ci_low").is_none()) {
            table.notes.push(
                "A dash: S needs an instance with a defined error, and its interval needs two."
                    .into(),
            );
        }
        table.show_coverage(&records);
        table
    })
}
