//! The table of the invocations that computed a study.

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;

use crate::host::printable;
use crate::report::rows::decode;
use crate::report::table::{Table, TableCell};
use crate::store::Store;

const COMMIT_DIGITS: usize = 12;

#[derive(Deserialize)]
struct Row {
    started_at: String,
    finished_at: Option<String>,
    tracker_version: String,
    host: String,
    cpu: String,
    threads: i64,
    git_commit: Option<String>,
    git_dirty: Option<i64>,
    command_line: String,
    runs: i64,
}

fn to_the_second(moment: &str) -> String {
    moment.split('.').next().unwrap_or(moment).replace('T', " ")
}

impl Row {
    fn cells(&self) -> Vec<TableCell> {
        let machine = format!(
            "{}, {}, {}",
            self.host,
            self.cpu,
            count(self.threads, "thread")
        );
        let commit = self.git_commit.as_deref().unwrap_or_default();
        let mut commit: String = commit.chars().take(COMMIT_DIGITS).collect();
        if self.git_dirty == Some(1) {
            commit += " (dirty)";
        }

        let text = |text: &str| TableCell::text(printable(text));
        vec![
            text(&to_the_second(&self.started_at)),
            text(&to_the_second(
                self.finished_at.as_deref().unwrap_or_default(),
            )),
            text(&self.tracker_version),
            text(&machine),
            text(&commit),
            text(&self.command_line),
            TableCell::count(self.runs),
        ]
    }
}

pub(super) fn provenance(store: &mut Store) -> Result<Table> {
    let rows = store.rows(include_str!("../../../queries/provenance.sql"), &[])?;
    let headers = [
        "started",
        "finished",
        "tracker",
        "machine",
        "git commit",
        "command",
        "runs",
    ];

    let mut table = Table::new("Invocations of run", 1, &headers);
    for row in decode::<Row>(&rows)? {
        table.rows.push(row.cells());
    }
    table.add_note("Times are UTC.");
    Ok(table)
}
