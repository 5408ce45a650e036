//! The SQL console, which runs a user's query read-only and within limits.

use anyhow::{Result, bail, ensure};
use engine::text::{abridged, count};

use super::context::{PageContext, printable_lines};
use crate::report::Output;
use crate::report::page::document::{Content, Link};
use crate::serve::address::Address;
use crate::serve::layout::View;
use crate::serve::message::{CONSOLE_PATH, PageRequest, QUERY_TIMEOUT};
use crate::store::{NeedsCopy, Rows, Value, explain};

const MAX_ROWS: usize = 1000;
/// The most characters of a cell that the page shows. The CSV download has the full text.
const MAX_CELL_CHARACTERS: usize = 500;
/// The most bytes of text kept from a query's rows. `MAX_MEMORY` limits all that SQLite allocates.
const MAX_TEXT_BYTES: usize = 50_000_000;
const MAX_MEMORY: u64 = 1_000_000_000;

/// The query that lists the documented views and tables, each with its columns.
const COLUMNS: &str = "
    SELECT value, (SELECT group_concat(name, ', ') FROM pragma_table_info(value))
    FROM json_each(json_array('runs', 'costs', 'errors', 'instance_errors', 'reference_runs', 'timetables', 'metrics', 'traces',
        'trials', 'instances', 'jobs', 'operations', 'setups', 'perturbed_jobs', 'perturbed_operations', 'perturbed_dates',
        'perturbed_setups', 'outages', 'solvers', 'noises', 'provenance', 'pending_work'))";

fn run_query(request: &PageRequest, query: &str) -> Result<Output> {
    if let Some(error_message) = &request.error_message {
        bail!("{error_message}");
    }
    let mut store = request.observed.open()?;
    store.limit_memory(MAX_MEMORY)?;

    let mut columns = Vec::new();
    let mut rows = Vec::new();
    let mut bytes = 0;
    let mut is_cut = false;
    let start = |names: Vec<String>| {
        ensure!(
            !names.is_empty(),
            "the console is read-only, and this returns no rows; use SELECT"
        );
        columns = names;
        Ok(())
    };
    let outcome = store.user_query(query, start, |(), row: Vec<Value>| {
        is_cut = rows.len() >= MAX_ROWS || bytes >= MAX_TEXT_BYTES;
        ensure!(!is_cut, "the query has more rows");
        for value in &row {
            if let Value::Text(text) = value {
                bytes += text.len();
            }
        }
        rows.push(row);
        Ok(())
    });

    if !is_cut {
        outcome?;
    }
    Ok(output(Rows { columns, rows }, is_cut))
}

fn output(rows: Rows, is_cut: bool) -> Output {
    let number = count(rows.rows.len(), "row");
    let mut output = match is_cut {
        true => Output::of_query(&format!("The first {number}"), rows),
        false => Output::of_query(&number, rows),
    };
    for cell in output.tables[0].rows.iter_mut().flatten() {
        cell.text = abridged(&cell.text, MAX_CELL_CHARACTERS);
    }

    let warning = "The query has more rows than these, which are also all that a download has. Its command prints the rest.";
    output.warnings.extend(is_cut.then(|| warning.into()));
    output
}

fn views(context: &mut PageContext<'_>) -> Result<Vec<(Link, String)>> {
    let view = |row: Vec<Value>| match &row[..] {
        [Value::Text(name), Value::Text(columns)] => {
            let query = format!("SELECT * FROM {name} LIMIT 20");
            let address = Address::new(CONSOLE_PATH).and("q", query);
            Some((Link::new(name, address), columns.clone()))
        }
        _ => None,
    };
    let rows = context.store.rows(COLUMNS, &[])?.rows;
    Ok(rows.into_iter().filter_map(view).collect())
}

pub(super) fn view(request: &PageRequest) -> Result<View> {
    let query = request.address.get("q").unwrap_or_default();
    let outcome = match (!query.trim().is_empty()).then(|| run_query(request, query)) {
        Some(Err(error)) if error.is::<NeedsCopy>() => return Err(error),
        outcome => outcome,
    };

    let mut store = request.observed.open()?;
    let context = &mut PageContext::new(&mut store, request)?;
    let views = views(context)?;
    context.add(Content::Console {
        query: query.into(),
        views,
    });
    match outcome {
        Some(Ok(output)) => {
            context.add_warnings(&output.warnings);
            context.add_output(output, &context.sql_command(query));
        }
        Some(Err(error)) => context.add(Content::Error(printable_lines(&explain(
            &error,
            &request.observed.db_path,
        )))),
        None => {}
    }

    Ok(View {
        title: "SQL".into(),
        about: format!(
            "A query only reads. It gets {} seconds and {}.",
            QUERY_TIMEOUT.as_secs(),
            count(MAX_ROWS, "row")
        ),
        parts: vec![context.part("console", "")],
        ..context.view()
    })
}
