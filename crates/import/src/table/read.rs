//! The steps from a grid to its jobs, in order. They follow the config, and guess nothing.

use std::fmt;

use anyhow::{Result, ensure};
use engine::model::{Decimal, MAX_JOBS, MAX_STEPS};
use engine::text::count;

use super::assemble::{assemble, put_off_undated};
use super::rows::{appearance, continued, filters, outline, shape, status, totals};
use super::sheet::SheetTable;
use super::values::{carried, cross_checks, dates, machines, steps, times, weights};
use crate::config::Config;
use crate::details::ListDetails;
use crate::findings::{Findings, entry, listed, quoted};
use crate::grid::{Grid, too_many_rows};
use crate::jobs::JobList;
use crate::options::Assumption;
use crate::role::Role;
use crate::shops::steps::StepSheet;
use crate::timeline::Timeline;

/// The error of a reading that cannot go on, for a reason that a doubt has given already.
#[derive(Debug)]
pub struct Unsettled;

impl fmt::Display for Unsettled {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("there is no duration column")
    }
}

impl std::error::Error for Unsettled {}

pub fn read(grid: &Grid, name: &str, config: &Config, findings: &mut Findings) -> Result<JobList> {
    let filled;
    let mut table = SheetTable::with_roles(grid, config)?;
    ensure!(table.has(Role::P) || table.has(Role::Rate), Unsettled);
    if let Some(grid) = continued::filled_in(&table)? {
        filled = grid;
        table = SheetTable::with_roles(&filled, config)?;
    }
    check_roles(&table, findings)?;
    let has_steps = steps::are_rows(&table, findings)?;
    keep_open_rows(&mut table, has_steps, findings)?;
    ensure!(has_steps || table.rows.len() <= MAX_JOBS, too_many_rows());
    if table
        .column(Role::Release)
        .is_some_and(|it| !table.matters(Role::Release, it))
    {
        table.roles.remove(&Role::Release);
    }

    let machines = machines::read(&table, findings)?;
    let machine_names: Vec<String> = machines.iter().map(|it| it.name.clone()).collect();
    let dates = dates::read(&table, &machine_names, findings)?;
    let times = times::read(&table, dates.is_some(), findings)?;
    let weights = weights::read(&table, findings)?;
    let mut details = ListDetails {
        has_release_column: table.has(Role::Release),
        descriptions: carried::descriptions(&table),
        other_columns: carried::columns(&table, &weights),
        ..ListDetails::default()
    };
    let mut due_dates = Vec::new();
    if let Some(dates) = dates {
        details.timeline = Some(Timeline::new(dates.calendar, times.unit, config, findings));
        details.release_dates = dates.releases;
        due_dates = dates.dues;
    }
    let timeline = details.timeline.as_ref();
    let unit = timeline.map(|it| it.unit).or(times.unit);
    let mut rows = assemble(&table, &times, &due_dates, &details, &weights, findings)?;

    let assigned: usize = machines.iter().map(|it| it.rows.len()).sum();
    let is_plain = !has_steps && assigned <= rows.len() && !table.has(Role::Family);
    let undated = rows.iter().filter(|row| row.due.is_none()).count();
    if undated > 0 && table.has(Role::D) && !config.allows_no_due_dates() {
        let jobs = count(undated, "job");
        findings.note(format!("{jobs} with no due date can never be late"));
        if is_plain {
            put_off_undated(&mut rows);
        }
    }
    match timeline.filter(|_| table.dated_column(Role::D).is_some()) {
        Some(timeline) => cross_checks::warn_of_past_dates(
            &table,
            &due_dates,
            timeline.calendar.start(),
            findings,
        ),
        None => cross_checks::check_counted_dues(&table, &times, &rows, machines.len(), findings),
    }
    describe(&table, has_steps, &machine_names, findings);
    match has_steps {
        true => steps::join_into_jobs(&table, &mut rows, findings)?,
        false => shape::note_repeated(&rows, findings),
    }

    let sheet = StepSheet {
        rows: &rows,
        machines: &machines,
        shop: config.shop.filter(|_| !is_plain),
        is_plain,
    };
    let mut list = sheet.gather(name, details, findings)?;
    list.unit = unit;
    if !table.has(Role::Job) {
        list.named.job_names.clear();
    }
    Ok(list)
}

/// Checks that the columns make sense together.
fn check_roles(table: &SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    let config = table.config;
    ensure!(
        !(table.has(Role::P) && table.has(Role::Rate)),
        "a rate gives the durations; leave out --column p or --column rate"
    );
    let rate = table
        .column(Role::Rate)
        .filter(|it| it.title.per_time().is_none());
    if let Some(rate) = rate.filter(|_| config.unit.is_none()) {
        let text = format!(
            "{} is taken to be for each hour; confirm it with --unit h, or give another",
            rate.quoted()
        );
        findings.suggest("unit", "h", text);
    }
    if let Some(time) = table.column(Role::P).filter(|it| it.title.is_for_lot())
        && !table.has(Role::Quantity)
        && !config.is_off(Role::Quantity)
    {
        let text = format!(
            "{} may be the time of one piece; give --column quantity=HEADER to multiply it, or --column quantity=none",
            time.quoted()
        );
        findings.suggest("columns", entry("quantity", "none"), text);
    }
    let advice = match (table.has(Role::Family), config.changeovers.is_some()) {
        (false, true) => Some(
            "no column holds the families of --changeovers; name it with --column family=HEADER",
        ),
        (true, false) if !table.has(Role::Setup) => Some(
            "the families have no changeover times; give --changeovers FILE, or --column setup=HEADER",
        ),
        _ => None,
    };
    if let Some(advice) = advice {
        findings.doubt("changeovers", advice.into());
    }
    // A row with a column for each step has only one of each other time.
    for role in [Role::Sd, Role::Setup, Role::Remaining, Role::Progress] {
        if let Some(column) = table
            .column(role)
            .filter(|it| table.is_wide() && !it.is_made())
        {
            let text = format!(
                "the {} in {} is taken for that of each step",
                role.meaning(),
                column.quoted()
            );
            findings.assume(Assumption::EachStep, text);
        }
    }
    Ok(())
}

/// Leaves out the rows that are no work, and those whose work is over.
fn keep_open_rows(
    table: &mut SheetTable<'_>,
    has_steps: bool,
    findings: &mut Findings,
) -> Result<()> {
    let header = table.grid.name_of(table.header_row());
    let no_jobs = format!("there are no jobs below the header in {header}; add a row a job");
    ensure!(!table.rows.is_empty(), no_jobs);
    table.check_shape()?;
    appearance::settle_merged(table, Role::P, findings)?;
    totals::drop_totals(table, findings)?;
    outline::drop_summaries(table, findings);
    outline::drop_milestones(table, findings);
    ensure!(!table.rows.is_empty(), no_jobs);
    let filtered = filters::apply(table, findings)?;
    status::drop_closed(table, &filtered, findings)?;
    if has_steps {
        let empty = table.drop_rows(|table, row| table.duration(row) == Some(Decimal::ZERO));
        if !empty.is_empty() {
            let numbers = listed(empty.iter().map(|row| row.number));
            findings.note(format!(
                "left out the step of no time in {} {numbers}",
                table.grid.row_noun()
            ));
        }
    }
    ensure!(!table.rows.is_empty(), "no step is left to do");
    ensure!(
        table.rows.len() <= MAX_STEPS,
        "there are more rows than the limit of {MAX_STEPS} steps; split the sheet"
    );
    shape::check_commented(table, findings);
    Ok(())
}

fn describe(table: &SheetTable<'_>, has_steps: bool, machines: &[String], findings: &mut Findings) {
    let rows = count(table.rows.len(), if has_steps { "row" } else { "job" });
    let mut text = match machines {
        [] => format!("read {rows}. No column names a machine, so all the work is on one machine"),
        names => format!(
            "read {rows} on {}",
            listed(names.iter().map(|it| quoted(it)))
        ),
    };
    if !table.has(Role::W) {
        text += ". There is no weight column, so every weight is 1";
    }
    if !table.has(Role::D) {
        text += ". There are no due dates, so no job can be late";
    }
    findings.used(text);
}
