//! The table of `tracker versions`: each solver's current and kept versions.

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;

use super::output::Output;
use super::rows::{decode, json_list, refs};
use super::table::{COST_PLACES, TableBuilder, TableCell};
use crate::store::Store;

/// The number of characters shown of a commit hash, and of a timestamp up to its minutes.
const COMMIT_CHARACTERS: usize = 7;
const TIME_CHARACTERS: usize = "2026-12-24T09:30".len();
const SECONDS_PLACES: usize = 3;

#[derive(Deserialize)]
struct VersionRow {
    solver: String,
    version: i64,
    created_at: Option<String>,
    note: Option<String>,
    git_commit: Option<String>,
    git_dirty: Option<i64>,
    runs: i64,
    failed: i64,
    cost: Option<f64>,
    seconds: Option<f64>,
    files_hash: Option<String>,
    files: i64,
    kept_files: i64,
    shared_instances: i64,
}

impl VersionRow {
    fn date(&self) -> TableCell {
        let start = |text: &String| {
            text.chars()
                .take(TIME_CHARACTERS)
                .collect::<String>()
                .replace('T', " ")
        };
        self.created_at
            .as_ref()
            .map(start)
            .map_or_else(TableCell::missing, TableCell::date)
    }

    fn commit(&self) -> TableCell {
        let commit: String = self
            .git_commit
            .iter()
            .flat_map(|it| it.chars().take(COMMIT_CHARACTERS))
            .collect();
        TableCell::text(commit + if self.git_dirty == Some(1) { "+" } else { "" })
    }

    fn files(&self) -> TableCell {
        TableCell::text(match self.kept_files {
            _ if self.files_hash.is_none() => String::new(),
            0 => "not kept".into(),
            kept if kept < self.files => format!("{kept} of {} kept", self.files),
            kept => format!("{kept} kept"),
        })
    }
}

/// Lists the versions of the `wanted` solvers, or of all solvers if the list is empty.
pub(crate) fn versions(store: &mut Store, wanted: &[String]) -> Result<Output> {
    let study = store.definition()?;
    let names = study.known_solvers(wanted)?;
    let solvers = names.iter().filter_map(|name| study.solver_named(name));
    let base_names: Vec<&str> = solvers.map(|solver| solver.base_name()).collect();
    let rows = store.rows(
        include_str!("../../queries/versions.sql"),
        &[json_list(&base_names)],
    )?;
    let all: Vec<VersionRow> = decode(&rows)?;

    let all = refs(&all);
    let mut table = TableBuilder::new("Versions", 1, &all);
    table.text("solver", |row| &row.solver);
    table.count("version", |row| row.version);
    table.column("date (UTC)", VersionRow::date);
    if all.iter().any(|row| row.git_commit.is_some()) {
        table.column("commit", VersionRow::commit);
    }
    table.count("runs", |row| row.runs);
    table.count_if_any("failed", |row| row.failed);
    table.fixed("mean cost", COST_PLACES, |row| row.cost);
    table.fixed("seconds", SECONDS_PLACES, |row| row.seconds);
    if all.iter().any(|row| row.files_hash.is_some()) {
        table.column("files", VersionRow::files);
    }
    if all.iter().any(|row| row.note.is_some()) {
        table.text("note", |row| row.note.as_deref().unwrap_or_default());
    }

    let shared = all.first().map_or(0, |row| row.shared_instances);
    if shared > 0 {
        table.add_note(format!(
            "The nominal cost and the time are means over the {} that all of those with a \
             successful run have solved. `tracker diff OLD NEW` compares two versions instance by \
             instance.",
            count(shared, "instance")
        ));
    } else if all.iter().any(|row| row.runs > 0) {
        table.add_note(
            "No instance was solved by all of these, so their means cannot be compared. `tracker \
             versions SOLVER` lists fewer, and `tracker diff OLD NEW` compares two.",
        );
    }
    if all.iter().any(|row| row.git_dirty == Some(1)) {
        table.add_note("A + marks a commit that had uncommitted changes beside it.");
    }
    Ok(Output::new(rows, vec![table.finish()]))
}
