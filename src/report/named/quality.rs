//! What the sequences cost: nominally, in prediction and on the draws.

use super::{Report, per_noise, size_and_solver, without_repeats};
use crate::report::records::{Record, having};
use crate::report::table::Cell;
use crate::report::{Selection, Table};

pub(super) static REPORT: Report = Report {
    name: "quality",
    about: "nominal cost against the best known, predicted and realised cost, and the certified gap",
    sql: include_str!("../../../queries/quality.sql"),
    complete: |_, _| {},
    tables,
    needs: "it needs a solver",
};

fn tables(all: &[Record<'_>], _: &Selection) -> Vec<Table> {
    per_noise(all, |noise, records| {
        let headers = [
            "n",
            "solver",
            "nominal",
            "over best",
            "predicted E",
            "realised",
            "95th pct.",
            "gap",
            "proved",
        ];
        let title = if noise.is_empty() {
            "Mean cost".into()
        } else {
            format!("Mean cost: noise {noise}")
        };
        let (mut table, records) = (Table::new(title, 2, &headers), without_repeats(records));
        for record in &records {
            let rivals = having(&records, "n", &record.text("n"));
            let cost =
                |column: &str| Cell::fixed(record.real(column), 2).best_of(record, &rivals, column);
            let mut row = size_and_solver(record);
            row.extend([cost("cost"), Cell::percent(record.real("excess"), 1)]);
            row.extend(["expected_cost", "realised_cost", "p95_cost"].map(cost));
            row.extend([
                Cell::percent(record.real("gap"), 2),
                Cell::fixed(record.real("proved"), 0),
            ]);
            table.rows.push(row);
        }
        table.notes.push(
            "E is predicted by the Erlang model, and the realised cost is over the noise's draws. The gap is how far E may be \
             from the least possible, and proved counts the runs that reach it. Both need the bound of a robust solver."
                .into(),
        );
        table.show_coverage(&records);
        table
    })
}
