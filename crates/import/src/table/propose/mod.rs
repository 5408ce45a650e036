//! Guessing a config for a sheet. Each guess is certain, or is recorded as a doubt.

mod formats;
mod guesser;
mod names;
mod others;
mod times;

use anyhow::Result;

use self::guesser::Guesser;
use super::sheet::SheetTable;
use super::values::machines::tick_columns;
use crate::cells::vocabulary::{Fit, STEP_HEADERS, WEAK_STEP_HEADERS, has};
use crate::changeovers::ChangeoverTable;
use crate::config::Config;
use crate::findings::{ColumnSummary, Findings, listed, shortened};
use crate::grid::{Cell, Grid};
use crate::role::Role;
use crate::table::columns::header::Column;

const SAMPLES: usize = 3;
/// The samples of a column come from this many of its first cells.
const SAMPLED_CELLS: usize = 50;

/// Returns the given config, with a role for each column or the column in `ignore`, and with the formats of the values.
///
/// A confirmed config only gains the headers that are exactly known ones.
pub fn propose(
    grid: &Grid,
    given: &Config,
    changeovers: Option<&ChangeoverTable>,
    findings: &mut Findings,
) -> Result<Config> {
    let mut guesser = Guesser::new(SheetTable::with_roles(grid, given)?, findings);
    if given.context.is_confirmed {
        map_exact_headers(&mut guesser);
    } else {
        guess_roles(&mut guesser, changeovers);
    }
    let Guesser {
        mut table,
        mut config,
        findings,
        ..
    } = guesser;
    for (&role, column) in table.roles.iter().filter(|it| !it.1.is_made()) {
        config
            .columns
            .entry(role)
            .or_insert_with(|| table.header.key(column));
    }
    let unused = unused_columns(&table);
    config
        .ignore
        .extend(unused.iter().map(|it| it.title.text.clone()));
    let mut seen = std::collections::HashSet::new();
    config.ignore.retain(|title| seen.insert(title.clone()));
    if given.context.is_confirmed && !unused.is_empty() {
        let text = format!(
            "the config neither maps nor ignores {}; add each to `columns` or to `ignore`",
            listed(unused.iter().map(Column::quoted))
        );
        findings.doubt("ignore", text);
    }
    findings.columns = table
        .header
        .columns
        .iter()
        .map(|it| summary(&table, it))
        .collect();
    formats::propose(&mut table, &mut config)?;
    Ok(config)
}

fn guess_roles(guesser: &mut Guesser<'_>, changeovers: Option<&ChangeoverTable>) {
    // A plan that `solve` wrote has counted everything that its other columns say.
    let columns = &guesser.table.header.columns;
    let has = |title: &str| {
        columns
            .iter()
            .any(|it| it.title.text.eq_ignore_ascii_case(title))
    };
    guesser.is_own_plan = has("position") && (has("p_late") || has("chance late"));
    names::guess_steps(guesser);
    if !guesser.is_own_plan {
        times::guess_progress(guesser);
        others::guess_outline(guesser);
    }
    times::guess_dates(guesser);
    if !times::guess_duration(guesser) {
        return;
    }
    others::guess_weight(guesser);
    others::guess_machine(guesser);
    names::guess_names(guesser);
    if !guesser.is_own_plan {
        others::guess_family(guesser, changeovers);
        times::guess_additions(guesser);
        others::guess_status(guesser);
        others::check_unused(guesser);
    }
}

/// Gives each vacant role the first free column whose whole header is a known one for it.
fn map_exact_headers(guesser: &mut Guesser<'_>) {
    let has_names =
        guesser.table.has(Role::Job) || guesser.free(|it| it.fit(Role::Job).is_some()).len() > 1;
    for role in [Role::Step]
        .into_iter()
        .chain(Role::all().filter(|&role| role < Role::Predecessor))
    {
        let table = &guesser.table;
        let is_exact = |column: &Column| {
            let spelling = column.title.spelling();
            let is_known = column.title.is_exact
                && (column.fit(role) >= Some(Fit::Likely)
                    || column.fit(role).is_some() && role == Role::W);
            match role {
                Role::Step => {
                    has(STEP_HEADERS, &spelling)
                        && !has(WEAK_STEP_HEADERS, &spelling)
                        && (has_names || column.fit(Role::Job).is_none())
                }
                Role::P => is_known && !table.has(Role::Rate),
                // Under any other duration, a quantity may or may not multiply it.
                Role::Quantity => is_known && table.needs_quantity(),
                Role::Family => {
                    spelling == "family"
                        && (table.config.changeovers.is_some() || table.has(Role::Setup))
                }
                Role::Remaining | Role::Progress => {
                    spelling == role.key() || role == Role::Remaining && spelling == "hoursleft"
                }
                Role::Description => spelling == "description",
                _ => is_known,
            }
        };
        guesser.offer(role, guesser.free(is_exact).first());
    }
    if !guesser.table.has(Role::P) && !guesser.table.has(Role::Rate) {
        guesser.findings.doubt(
            "columns",
            "there is no duration column; name it with --column p=HEADER".into(),
        );
    }
}

/// Returns the columns that have no role, and that the config does not account for in another way.
fn unused_columns(table: &SheetTable<'_>) -> Vec<Column> {
    let config = table.config;
    let filtered = config
        .filters
        .iter()
        .filter_map(|it| table.header.named(&it.column));
    let others: Vec<&Column> = filtered
        .chain(tick_columns(table).into_iter().flatten())
        .collect();
    let is_off = |column: &Column| column.title.role.is_some_and(|it| config.is_off(it.role));
    let is_unused = |column: &&Column| {
        others.iter().all(|it| it.index != column.index)
            && !(config.context.is_confirmed && is_off(column))
    };
    table.free_columns().filter(is_unused).cloned().collect()
}

fn summary(table: &SheetTable<'_>, column: &Column) -> ColumnSummary {
    let mut samples: Vec<String> = Vec::new();
    for text in table.cells(column).take(SAMPLED_CELLS).map(Cell::shown) {
        let text = shortened(&text);
        if samples.len() < SAMPLES && !samples.contains(&text) {
            samples.push(text);
        }
    }
    let roles = table.roles.iter().filter(|it| it.1.index == column.index);
    ColumnSummary {
        title: column.title.text.clone(),
        role: listed(roles.map(|it| it.0.meaning())),
        samples,
    }
}
