//! JSON: a list of jobs, an object of lists, and either inside an object such as tracker's own.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use engine::model::Decimal;
use serde_json::{Map, Value};

use crate::cells::title::Title;
use crate::findings::{Findings, quoted, shortened};
use crate::grid::{Cell, Grid, GridOrigin, MAX_CELLS, too_many_cells};
use crate::options::Assumption;
use crate::role::Role;

/// Keys whose list is the jobs, even beside other lists.
const JOB_KEYS: [&str; 2] = ["jobs", "tasks"];

pub fn looks_like(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | '[' | ']'))
    )
}

pub fn read(text: &str, findings: &mut Findings) -> Result<Grid> {
    // A value takes far more memory than its text.
    ensure!(
        text.matches([',', '[', '{']).count() <= 2 * MAX_CELLS,
        too_many_cells()
    );

    let values: Result<Vec<Value>, _> = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect();
    let values = values.context("it is not valid JSON; correct it at the place named next")?;
    match &values[..] {
        [Value::Array(jobs)] => from_list(jobs),
        [Value::Object(object)] => from_object(object, findings),
        // JSON Lines.
        jobs => from_list(jobs),
    }
}

fn from_object(object: &Map<String, Value>, findings: &mut Findings) -> Result<Grid> {
    let holds_jobs = |value: &Value| match value {
        Value::Array(items) => items.first().is_some_and(|first| first.is_object()),
        Value::Object(items) => items
            .values()
            .any(|item| item.is_object() || item.is_array()),
        _ => false,
    };
    if !object.is_empty() && object.values().all(is_flat_object) {
        return from_named(object);
    }

    let mut keys: Vec<&String> = object
        .keys()
        .filter(|key| holds_jobs(&object[*key]))
        .collect();
    if keys
        .iter()
        .any(|key| JOB_KEYS.contains(&&*key.to_lowercase()))
    {
        keys.retain(|key| JOB_KEYS.contains(&&*key.to_lowercase()));
    }
    let key = match keys[..] {
        [] => return from_columns(object),
        [key] => key,
        [one, other, ..] => bail!(
            "both {} and {} could hold the jobs; keep one, or name it \"jobs\"",
            quoted(one),
            quoted(other)
        ),
    };

    if !is_answer_of_solve(object) {
        check_other_keys(object, key, findings);
    }
    match &object[key] {
        Value::Object(inner) => from_object(inner, findings),
        jobs => from_list(jobs.as_array().map_or(&[], Vec::as_slice)),
    }
}

fn is_flat_object(value: &Value) -> bool {
    let is_scalar = |value: &Value| !value.is_object() && !value.is_array();
    value
        .as_object()
        .is_some_and(|object| object.values().all(is_scalar))
}

/// The `machines` of such an answer only sum up its jobs.
fn is_answer_of_solve(object: &Map<String, Value>) -> bool {
    let keys = ["solver", "sequence", "alternatives"];
    keys.iter().all(|&key| object.contains_key(key))
}

/// Lists beside the jobs, such as a matrix of set-up times.
fn check_other_keys(object: &Map<String, Value>, jobs: &str, findings: &mut Findings) {
    for (key, value) in object.iter().filter(|(key, _)| *key != jobs) {
        let is_several = value.as_array().is_some_and(|items| !items.is_empty());
        let role = Title::new(key).role.map(|found| found.role);
        let is_many_machines = role == Some(Role::Machine) && value.as_f64() > Some(1.0);

        if (is_several && role.is_some_and(|role| role != Role::Job)) || is_many_machines {
            findings.assume(
                Assumption::OtherKeys,
                format!("the key {} beside the jobs is not used", quoted(key)),
            );
        }
    }
}

/// One job's values by key.
type JsonRecord<'a> = Vec<(&'a str, Option<Cell>)>;

fn record(object: &Map<String, Value>) -> JsonRecord<'_> {
    object
        .iter()
        .map(|(key, value)| (key.as_str(), cell(value)))
        .collect()
}

fn from_list(jobs: &[Value]) -> Result<Grid> {
    if jobs.iter().all(Value::is_array) {
        return from_rows(jobs);
    }

    let mut records = Vec::new();
    for (job, number) in jobs.iter().zip(1..) {
        let object = job.as_object().with_context(|| {
            format!("job {number} is not an object; write it like {{\"duration\": 2, \"due\": 8}}")
        })?;
        records.push(record(object));
    }
    from_records(records)
}

/// Reads `{"A": {"p": 2, "d": 8}, …}`, or pandas' `{"p": {"0": 2, …}, …}`.
fn from_named(object: &Map<String, Value>) -> Result<Grid> {
    let names = |role: Role, keys: &Map<String, Value>| {
        keys.keys()
            .any(|key| Title::new(key).role.is_some_and(|found| found.role == role))
    };
    let members = || {
        object
            .iter()
            .filter_map(|(key, value)| Some((key.as_str(), value.as_object()?)))
    };
    let is_by_job = members()
        .next()
        .is_some_and(|(_, first)| names(Role::P, first) && names(Role::D, first));

    let mut jobs: BTreeMap<(usize, &str), JsonRecord<'_>> = BTreeMap::new();
    for (outer, values) in members() {
        for (inner, value) in values {
            let job = if is_by_job { outer } else { inner };
            let key = if is_by_job { inner } else { outer };
            // By length first, so that 10 follows 9.
            jobs.entry((job.len(), job))
                .or_default()
                .push((key, cell(value)));
        }
    }

    for ((_, job), record) in &mut jobs {
        record.push(("key", Cell::text(job)));
    }
    from_records(jobs.into_values().collect())
}

fn from_columns(object: &Map<String, Value>) -> Result<Grid> {
    let lists = object
        .iter()
        .filter_map(|(key, value)| Some((key.as_str(), value.as_array()?)));
    let mut records: Vec<JsonRecord<'_>> = Vec::new();
    for (key, values) in lists {
        if records.len() < values.len() {
            records.resize(values.len(), Vec::new());
        }
        for (record, value) in records.iter_mut().zip(values) {
            record.push((key, cell(value)));
        }
    }

    // One line of JSON Lines.
    if records.is_empty() {
        records.push(record(object));
    }
    from_records(records)
}

fn from_records(records: Vec<JsonRecord<'_>>) -> Result<Grid> {
    let mut columns: BTreeMap<&str, usize> =
        records.iter().flatten().map(|(key, _)| (*key, 0)).collect();
    let mut grid = Grid::new(GridOrigin::Json);
    for (index, (key, column)) in columns.iter_mut().enumerate() {
        *column = index;
        grid.push(0, 0, index, Cell::Text(shortened(key)))?;
    }

    for (mut record, number) in records.into_iter().zip(1..) {
        record.sort_by_key(|(key, _)| columns[key]);
        record.dedup_by_key(|(key, _)| *key);
        for (key, cell) in record {
            if let Some(cell) = cell {
                grid.push(number, 0, columns[key], cell)?;
            }
        }
    }
    Ok(grid)
}

fn from_rows(rows: &[Value]) -> Result<Grid> {
    let mut grid = Grid::new(GridOrigin::Sheet);
    for (row, number) in rows.iter().filter_map(Value::as_array).zip(1..) {
        grid.push_row(number, 0, row.iter().map(cell))?;
    }
    Ok(grid)
}

fn cell(value: &Value) -> Option<Cell> {
    match value {
        Value::Null => None,
        Value::Array(items) if items.is_empty() => None,
        Value::String(text) => Cell::text(text),
        Value::Number(number) => {
            let whole = number.as_i64().map(Decimal::from);
            whole
                .or_else(|| Decimal::from_f64(number.as_f64()?))
                .map(Cell::Number)
        }
        // As Jira writes a priority or a status.
        Value::Object(object) if object.contains_key("name") => cell(&object["name"]),
        other => Cell::text(&other.to_string()),
    }
}
