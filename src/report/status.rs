//! What is done, pending and failed.

use anyhow::Result;

use super::records::records;
use super::selection::{completeness, mixed_revisions};
pub(crate) use super::table::Cell;
use super::{Output, Table};
use crate::host::count;
use crate::store::Store;

pub(crate) fn status(store: &mut Store) -> Result<Output> {
    let (plan, instances) = (store.plan()?, store.instance_count()?);
    let rows = store.rows(include_str!("../../queries/status.sql"), &[])?;
    let shard = plan
        .shard
        .as_ref()
        .map_or(String::new(), |label| format!(" (shard {label})"));
    let list = |items: Vec<String>| {
        if items.is_empty() {
            "none".into()
        } else {
            items.join(", ")
        }
    };
    let title = format!(
        "Study {}{shard}: seed {}; {} in {}; noise {}; references {}",
        store.path().file_name().unwrap_or_default().display(),
        plan.seed,
        count(instances, "instance"),
        list(plan.sets.iter().map(|set| set.name.clone()).collect()),
        list(
            plan.noises
                .iter()
                .map(|noise| format!("{} ({})", noise.name, count(noise.draws, "draw")))
                .collect()
        ),
        list(plan.references.iter().map(ToString::to_string).collect()),
    );
    let mut table = Table::new(
        title,
        1,
        &[
            "solver",
            "kind",
            "runs",
            "done",
            "pending",
            "failed",
            "draws scored",
            "of",
        ],
    );
    for record in records(&rows) {
        let counts = [
            "planned",
            "done",
            "pending",
            "failed",
            "draws_scored",
            "draws_planned",
        ]
        .map(|it| Cell::count(record.count(it)));
        table.rows.push(
            [
                Cell::text(record.text("solver")),
                Cell::text(record.text("kind")),
            ]
            .into_iter()
            .chain(counts)
            .collect(),
        );
    }
    let warning = match completeness(store)? {
        (0, 0) => "The study is complete.".into(),
        (0, failed) => format!(
            "Nothing is pending, but {} failed; `tracker run --retry-failed` runs failures again.",
            count(failed, "run")
        ),
        (pending, _) => format!(
            "The study is incomplete, with {} pending.",
            count(pending, "result")
        ),
    };
    Ok(Output {
        tables: std::iter::once(table).chain(failures(store)?).collect(),
        rows,
        warnings: [vec![warning], mixed_revisions(store)?].concat(),
    })
}

/// The commonest causes of failed runs, if there are any.
pub(crate) fn failures(store: &mut Store) -> Result<Option<Table>> {
    let rows = store.rows(include_str!("../../queries/failures.sql"), &[])?;
    let mut table = Table::new(
        "Causes of failed runs",
        1,
        &["solver", "status", "runs", "cause"],
    );
    for record in records(&rows) {
        let stderr = record.text("stderr");
        let last_line: String = stderr
            .lines()
            .last()
            .unwrap_or_default()
            .chars()
            .take(200)
            .collect();
        let stderr = if last_line.is_empty() {
            last_line
        } else {
            format!("; stderr ends: {last_line}")
        };
        let cause = format!(
            "{} (as on {}{stderr})",
            record.text("message"),
            record.text("instance")
        );
        let names = [
            Cell::text(record.text("solver")),
            Cell::text(record.text("status")),
        ];
        table.rows.push(
            names
                .into_iter()
                .chain([Cell::count(record.count("runs")), Cell::text(cause)])
                .collect(),
        );
    }
    table
        .notes
        .push("The `message` and `stderr` columns of the view `runs` have each run's own.".into());
    Ok(Some(table).filter(|table| !table.rows.is_empty()))
}
