//! The steps from a grid to its jobs, in order.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::assemble::assemble;
use super::columns::header::{Header, Likeness};
use super::columns::{roles, transposed, unused};
use super::rows::{appearance, filters, outline, progress, shape, status, totals};
use super::sheet::SheetTable;
use super::values::{carried, cross_checks, dates, machines, releases, steps, times, weights};
use crate::host::count;
use crate::import::cells::number;
use crate::import::findings::Findings;
use crate::import::grid::{Cell, Grid, too_many_rows};
use crate::import::jobs::JobList;
use crate::import::options::{ImportOptions, Subject};
use crate::import::role::Role;
use crate::import::shops::steps::gather;
use crate::model::{MAX_JOBS, MAX_STEPS};

/// How much of a header the grid has, along its top or down its side.
pub(crate) fn likeness(grid: &Grid, options: &ImportOptions) -> Likeness {
    let header = Header::find(grid, options);
    transposed::likeness(grid, header.as_ref(), options)
        .filter(|_| options.subject != Subject::History)
        .or(header.map(|header| header.likeness))
        .unwrap_or(Likeness::None)
}

pub(crate) fn read(
    grid: &Grid,
    name: &str,
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<JobList> {
    let header = Header::find(grid, options);
    if transposed::likeness(grid, header.as_ref(), options).is_none() {
        return read_upright(grid, header, name, options, findings);
    }

    findings.assumed("each column is a job".into());
    let grid = transposed::transpose(grid)?;
    read_upright(&grid, Header::find(&grid, options), name, options, findings)
}

fn read_upright(
    grid: &Grid,
    header: Option<Header>,
    name: &str,
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<JobList> {
    let header =
        header.context("there are no filled cells; it needs a header row and a row a job")?;
    let mut table = below(header.with_units_row(grid), grid, options)?;
    roles::assign(&mut table, findings)?;
    ensure!(!table.rows.is_empty(), no_jobs(&table));
    table.mark = options.decimal.or_else(|| proven_mark(&table));

    shape::check(&table)?;
    appearance::settle_merged(&mut table, Role::P, findings)?;
    totals::drop_totals(&mut table, findings)?;
    outline::drop_summaries(&mut table, findings);
    outline::drop_milestones(&mut table, findings);
    ensure!(!table.rows.is_empty(), no_jobs(&table));
    let filtered = filters::apply(&mut table, findings)?;
    let unused_progress = progress::settle(&mut table, findings)?;
    status::drop_closed(&mut table, &filtered, findings)?;
    progress::report(&table, unused_progress, findings);
    check_size(&table)?;
    shape::doubt_commented(&table, findings);
    let machines = machines::settle(&mut table, findings)?;
    // A machine column that is not used has lost its role, so the rows may now be jobs.
    check_size(&table)?;
    releases::settle(&mut table, findings);
    unused::check(&table, findings)?;
    appearance::doubt_hidden(&table, findings);

    let dates = dates::read(&table, findings)?;
    let times = times::read(&table, dates.is_some(), findings)?;
    let weights = weights::read(&table, findings)?;
    let mut jobs = assemble(&table, &times, dates, &weights, findings)?;
    let shop_of_steps = options.shop.filter(|_| !machines.is_empty());
    if let Some(shop) = shop_of_steps {
        jobs.names = shape::names(&table, &mut Findings::default());
        findings.used(description(&table, "row"));
        let gathered = gather(&steps::rows(&table, &jobs)?, &machines, shop)?;
        return jobs.into_list_of_steps(name.into(), gathered, findings);
    }

    jobs.names = shape::names(&table, findings);
    jobs.may_be_undated = options.shop.is_some();
    machines::doubt_steps(&machines, &jobs.names, findings);
    jobs.machines = machines;
    cross_checks::check(&table, &times, &jobs, findings)?;

    if options.subject == Subject::Plan {
        jobs.details.descriptions = carried::descriptions(&table);
        jobs.details.other_columns = carried::columns(&table, &weights);
    } else if let Some(timeline) = &jobs.details.timeline {
        findings.assumed(format!(
            "the due dates count working {} {}; --hours and --closed change that",
            timeline.unit, timeline.calendar
        ));
    }
    findings.used(description(&table, "job"));
    jobs.into_list(name.into(), findings)
}

fn below<'a>(header: Header, grid: &'a Grid, options: &'a ImportOptions) -> Result<SheetTable<'a>> {
    let row = &grid.rows[header.at];
    ensure!(
        header.likeness.is_whole() || row.cells().filter(|cell| cell.is_number()).count() < 2,
        "{} holds numbers where the header should be; add a first row such as \
         job,duration,weight,due, or name the fields as in --fields job,p,w,d",
        grid.name_of(row)
    );

    let rows = grid.rows[header.end..]
        .iter()
        .filter(|row| !shape::is_decoration(row));
    Ok(SheetTable {
        grid,
        options,
        header,
        roles: BTreeMap::new(),
        rows: rows.collect(),
        mark: None,
    })
}

/// A shop's sheet with a machine column has a row for each step, and any other has one for each job.
fn check_size(table: &SheetTable<'_>) -> Result<()> {
    let rows = table.rows.len();
    if table.options.shop.is_some() && table.column(Role::Machine).is_some() {
        ensure!(
            rows <= MAX_STEPS,
            "there are more rows than the limit of {MAX_STEPS} steps; split the sheet"
        );
    } else {
        ensure!(rows <= MAX_JOBS, too_many_rows());
    }
    Ok(())
}

fn no_jobs(table: &SheetTable<'_>) -> String {
    format!(
        "there are no jobs below the header in {}; add a row a job",
        table.grid.name_of(table.header_row())
    )
}

pub(super) fn proven_mark(table: &SheetTable<'_>) -> Option<number::DecimalMark> {
    let numeric = [Role::P, Role::W, Role::D, Role::Sd, Role::Actual]
        .into_iter()
        .filter_map(|role| table.column(role))
        .filter(|column| !table.holds_dates(column));
    let texts = numeric
        .flat_map(|column| table.cells(column))
        .filter_map(Cell::as_text);
    number::proven_mark(texts, table.grid.is_comma_delimited())
}

fn description(table: &SheetTable<'_>, noun: &str) -> String {
    let is_used = |role: Role| match role {
        Role::Job | Role::P | Role::W | Role::D | Role::Sd => true,
        Role::Release | Role::Machine | Role::Remaining | Role::Progress | Role::Step => true,
        Role::Setup | Role::Quantity => table.named_column(role).is_some(),
        _ => false,
    };
    let used = table.roles.iter().filter(|(role, _)| is_used(**role));
    let sources: Vec<String> = used
        .map(|(role, column)| format!("{} from {}", role.meaning(), column.quoted()))
        .collect();

    let weights = match table.column(Role::W) {
        Some(_) => "",
        None if table.options.ignores(Role::W) => ". Every weight is 1",
        None => {
            ". There is no weight column, so every weight is 1; name one with --column w=HEADER"
        }
    };
    format!(
        "read {}, with {}{weights}",
        count(table.rows.len(), noun),
        sources.join(", ")
    )
}
