//! The table of the `tracker run` invocations that computed a study.

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;

use crate::report::rows::{decode, refs};
use crate::report::table::{Table, TableBuilder};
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
    fn machine(&self) -> String {
        let threads = count(self.threads, "thread");
        format!("{}, {}, {threads}", self.host, self.cpu)
    }

    fn commit(&self) -> String {
        let commit = self.git_commit.as_deref().unwrap_or_default();
        let mut commit: String = commit.chars().take(COMMIT_DIGITS).collect();
        if self.git_dirty == Some(1) {
            commit += " (dirty)";
        }
        commit
    }
}

pub(super) fn provenance(store: &mut Store) -> Result<Table> {
    let rows: Vec<Row> =
        decode(&store.rows(include_str!("../../../queries/provenance.sql"), &[])?)?;
    let rows = refs(&rows);

    let mut table = TableBuilder::new("Invocations of run", 1, &rows);
    table.text("started", |row| to_the_second(&row.started_at));
    table.text("finished", |row| {
        to_the_second(row.finished_at.as_deref().unwrap_or_default())
    });
    table.text("tracker", |row| &row.tracker_version);
    table.text("machine", Row::machine);
    table.text("git commit", Row::commit);
    table.text("command", |row| &row.command_line);
    table.count("runs", |row| row.runs);
    table.add_note("Times are UTC.");
    Ok(table.finish())
}
