//! Each pair of solvers, instance by instance.

use rayon::prelude::*;

use super::{Report, per_noise};
use crate::report::records::{Record, grouped, records, replace};
use crate::report::statistics::{bootstrap, holm, signed_rank};
use crate::report::table::Cell;
use crate::report::{Selection, Table};
use crate::store::Rows;

pub(super) static REPORT: Report = Report {
    name: "compare",
    about: "each pair of solvers: wins, ties, losses, the mean difference and the signed-rank test",
    sql: include_str!("../../../queries/compare.sql"),
    complete,
    tables,
    needs: "it needs two solvers, a noise and a reference",
};

/// The pairs under one noise are one family of tests.
fn complete(rows: &mut Rows, selection: &Selection) {
    let mut values = Vec::new();
    for (_, family) in grouped(&records(rows), "noise") {
        let analyse = |record: &Record<'_>| {
            let differences = record.sample("differences");
            (
                bootstrap(&differences, selection.plan.seed),
                signed_rank(&differences)
                    .map(|it| (it.statistic, it.p))
                    .unzip(),
            )
        };
        let found: Vec<_> = family.par_iter().map(analyse).collect();
        let adjusted = holm(&found.iter().map(|(_, (_, p))| *p).collect::<Vec<_>>());
        values.extend(
            found
                .into_iter()
                .zip(adjusted)
                .map(|(([low, high], (statistic, p)), holm)| [low, high, statistic, p, holm]),
        );
    }
    replace(
        rows,
        Some("differences"),
        ["ci_low", "ci_high", "statistic", "p_value", "p_holm"],
        values,
    );
}

fn p_value(p: Option<f64>) -> Cell {
    if p.is_some_and(|p| p < 0.0001) {
        Cell::number("<0.0001")
    } else {
        Cell::fixed(p, 4)
    }
}

fn tables(all: &[Record<'_>], selection: &Selection) -> Vec<Table> {
    per_noise(all, |noise, records| {
        let headers = [
            "solver",
            "other",
            "instances",
            "wins",
            "ties",
            "losses",
            "mean difference",
            "95% interval",
            "p (Holm)",
        ];
        let mut table = Table::new(
            format!("Pairs of solvers: {}", selection.describe(noise)),
            2,
            &headers,
        );
        for record in records {
            let difference = record.real("mean_difference");
            let name = |column: &str, sign: f64| Cell {
                is_best: difference.is_some_and(|it| it * sign > 0.0),
                ..Cell::text(record.text(column))
            };
            let mut row = vec![name("solver", -1.0), name("other", 1.0)];
            row.extend(
                ["instances", "wins", "ties", "losses"]
                    .map(|column| Cell::count(record.count(column))),
            );
            row.extend([
                Cell::fixed(difference, 3),
                Cell::interval(record.real("ci_low"), record.real("ci_high")),
            ]);
            row.push(p_value(record.real("p_holm")));
            table.rows.push(row);
        }
        table.notes.push(
            "On the instances that both finished. The solver wins where its Δ is below the other's. p is from the two-sided \
             Wilcoxon signed-rank test, corrected for the number of pairs."
                .into(),
        );
        if records
            .iter()
            .any(|record| record.real("p_holm").is_none() || record.real("ci_low").is_none())
        {
            table
                .notes
                .push("A dash: a test needs an instance that is not tied, and an interval needs two instances.".into());
        }
        table
    })
}
