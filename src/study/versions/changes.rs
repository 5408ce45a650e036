//! Describing the differences between the settings and files of two solvers.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::Result;
use engine::text::count;
use serde_json::Value;
use similar::TextDiff;

use super::checkout::files_of;
use crate::definition::Solver;
use crate::report::{Table, TableCell};
use crate::store::{KeptFile, Store};

/// The time after which a diff is completed coarsely, and no longer with the fewest changed lines.
const DIFF_TIMEOUT: Duration = Duration::from_secs(2);

/// Describes how the files of two solvers differ, as lines of text.
pub(crate) fn of_files(store: &mut Store, old: &Solver, new: &Solver) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    if old.version.files_hash == new.version.files_hash {
        lines.extend(
            old.version
                .files_hash
                .as_ref()
                .map(|_| "The files are the same.".into()),
        );
        return Ok(lines);
    }

    let (Some(before), Some(after)) = (files_of(store, old)?, files_of(store, new)?) else {
        lines.push("The files differ, but those of one version were not kept.".into());
        return Ok(lines);
    };
    let paths: BTreeSet<&String> = before.iter().chain(&after).map(|file| &file.path).collect();
    for path in paths {
        let [was, now] =
            [&before, &after].map(|files| files.iter().find(|file| file.path == *path));
        if was.map(|it| &it.content_hash) != now.map(|it| &it.content_hash) {
            lines.push(String::new());
            lines.extend(
                file_changes(path, [old, new], [was, now])
                    .lines()
                    .map(String::from),
            );
        }
    }
    Ok(lines)
}

/// Returns a table of all the solver's settings.
pub(crate) fn settings_table(solver: &Solver) -> Result<Table> {
    let mut table = Table::new("Settings", 1, &["setting", "value"]);
    for (key, value) in flat_settings(solver)? {
        table.rows.push(vec![
            TableCell::text(key),
            TableCell::text(value.to_string()),
        ]);
    }
    Ok(table)
}

pub(crate) fn of_settings(old: &Solver, new: &Solver) -> Result<Vec<String>> {
    let [before, after] = [flat_settings(old)?, flat_settings(new)?];
    let keys: BTreeSet<&String> = before.keys().chain(after.keys()).collect();

    let shown = |value: Option<&Value>| value.map_or("not set".into(), Value::to_string);
    let changed = keys
        .into_iter()
        .filter(|&key| before.get(key) != after.get(key));
    let mut lines: Vec<String> = changed
        .map(|key| {
            format!(
                "  {key}: {} -> {}",
                shown(before.get(key)),
                shown(after.get(key))
            )
        })
        .collect();
    let heading = if lines.is_empty() {
        "The settings are the same."
    } else {
        "Settings:"
    };
    lines.insert(0, heading.into());
    Ok(lines)
}

/// Returns a solver's settings by key. The entries of a nested table get dotted keys, such as `parameters.heat`.
fn flat_settings(solver: &Solver) -> Result<BTreeMap<String, Value>> {
    let mut flat = BTreeMap::from([
        ("seeds".into(), solver.seeds.as_str().into()),
        ("repeats".into(), solver.repeats.into()),
        ("revision".into(), solver.version.revision.into()),
    ]);
    let definition = serde_json::to_value(&solver.method)?;
    for (key, value) in definition.as_object().into_iter().flatten() {
        match value {
            Value::Null => {}
            Value::Object(own) => flat.extend(
                own.iter()
                    .map(|(name, value)| (format!("{key}.{name}"), value.clone())),
            ),
            _ => _ = flat.insert(key.clone(), value.clone()),
        }
    }
    Ok(flat)
}

/// Describes how one file differs between two solvers, as a unified diff if it is text. A missing file counts as
/// empty.
fn file_changes(path: &str, solvers: [&Solver; 2], files: [Option<&KeptFile>; 2]) -> String {
    let contents = files.map(|file| match file {
        None => Some(&[][..]),
        Some(file) => file.content.as_deref().filter(|bytes| !bytes.contains(&0)),
    });
    if let [Some(before), Some(after)] = contents
        && before != after
    {
        let [before, after] = [before, after].map(as_text);
        if before.lines().eq(after.lines()) {
            return format!("{path}: only the line ends differ");
        }
        let [from, to] = solvers.map(|solver| format!("{}/{path}", solver.name));
        let diff = TextDiff::configure()
            .timeout(DIFF_TIMEOUT)
            .diff_lines(&before, &after);
        return diff.unified_diff().header(&from, &to).to_string();
    }

    let [before, after] =
        files.map(|file| file.map_or("absent".into(), |file| count(file.bytes, "byte")));
    format!("{path} differs, and is not shown: {before} -> {after}")
}

/// Returns the text with Unix line ends, and each byte that is not UTF-8 written as in `\xe9`.
fn as_text(content: &[u8]) -> String {
    let mut text = String::new();
    for chunk in content.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text.replace("\r\n", "\n").replace('\r', "\n")
}
