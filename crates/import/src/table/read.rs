//! The steps from a grid to its jobs, in order.

use anyhow::{Context, Result, ensure};
use engine::model::{MAX_JOBS, MAX_STEPS};
use engine::text::count;

use super::assemble::assemble;
use super::changeovers;
use super::columns::header::{Header, Likeness};
use super::columns::{parts, roles, transposed, unused, wide};
use super::rows::{
    appearance, continued, done_steps, filters, outline, progress, shape, status, totals,
};
use super::sheet::{SetupUse, SheetTable};
use super::values::{
    carried, cross_checks, dates, machines, releases, step_doubts, steps, times, weights,
};
use crate::details::Machine;
use crate::findings::Findings;
use crate::grid::{Grid, too_many_rows};
use crate::jobs::JobList;
use crate::options::{ImportOptions, Subject};
use crate::role::Role;
use crate::shops::steps::StepSheet;

/// How much of a header the grid has, along its top or down its side.
pub fn likeness(grid: &Grid, options: &ImportOptions) -> Likeness {
    if options.subject == Subject::Changeovers {
        return changeovers::likeness(grid, options);
    }

    let header = Header::find(grid, options);
    transposed::likeness(grid, header.as_ref(), options)
        .filter(|_| !matches!(options.subject, Subject::History | Subject::EarlierPlan))
        .or(header.map(|header| header.likeness))
        .unwrap_or(Likeness::None)
}

pub fn read(
    grid: &Grid,
    name: &str,
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<JobList> {
    let header = Header::find(grid, options);
    if transposed::likeness(grid, header.as_ref(), options).is_none() {
        return read_upright(grid, name, options, findings);
    }

    findings.assumed("each column is a job".into());
    read_upright(&transposed::transpose(grid)?, name, options, findings)
}

/// Two layouts of steps are first rewritten as a grid in which each row stands by itself.
fn read_upright(
    grid: &Grid,
    name: &str,
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<JobList> {
    let mut table = below_header(grid, options)?;
    if !options.plan.steps.is_empty() {
        shape::check(&table)?;
        let (grid, options) = wide::as_rows(table, findings)?;
        return read_upright(&grid, name, &options, findings);
    }

    let mut about_roles = Findings::default();
    roles::assign(&mut table, &mut about_roles)?;
    if let Some(filled) = continued::filled_in(&table)? {
        table = below_header(&filled, options)?;
        roles::assign(&mut table, findings)?;
        return read_rows(table, name, findings);
    }
    findings.0.append(&mut about_roles.0);
    read_rows(table, name, findings)
}

fn read_rows(mut table: SheetTable<'_>, name: &str, findings: &mut Findings) -> Result<JobList> {
    let options = table.options;
    let machines = settle_rows(&mut table, findings)?;
    let has_steps = steps::are_rows(&table, &machines, findings)?;
    ensure!(has_steps || table.rows.len() <= MAX_JOBS, too_many_rows());
    releases::settle(&mut table, findings);
    unused::check(&table, findings)?;
    appearance::doubt_hidden(&table, findings);

    let machine_names: Vec<String> = machines.iter().map(|it| it.name.clone()).collect();
    let dates = dates::read(&table, &machine_names, findings)?;
    let times = times::read(&table, dates.is_some(), findings)?;
    let weights = weights::read(&table, findings)?;
    let mut jobs = assemble(&table, &times, dates, &weights, findings)?;
    jobs.names = shape::names(&table);
    if has_steps {
        for (name, row) in jobs.names.iter_mut().zip(&table.rows) {
            *name = parts::with_part(&table, row, std::mem::take(name));
        }
    }
    jobs.may_be_undated = options.allows_no_due_dates();
    jobs.machines = machines;

    if !has_steps {
        shape::note_repeated(&jobs.names, findings);
    }
    if !has_steps && table.is_plan() {
        step_doubts::doubt_steps_in_names(&table, &jobs.names, &jobs.machines, findings);
    }
    if table.is_plan() || !has_steps {
        cross_checks::check(&table, &times, &jobs, findings)?;
    }
    if table.is_plan() {
        jobs.under_way = progress::under_way(&table);
        jobs.details.descriptions = carried::descriptions(&table, has_steps);
        jobs.details.other_columns = carried::columns(&table, &weights);
    } else if let Some(timeline) = jobs.details.timeline.as_ref().filter(|_| !has_steps) {
        findings.assumed(format!(
            "the due dates count working {} {}; --hours and --closed change that",
            timeline.unit, timeline.calendar
        ));
    }
    findings.used(description(&table, if has_steps { "row" } else { "job" }));
    if table.is_plan() {
        unused::note_others(&table, findings);
    }

    let assigned: usize = jobs.machines.iter().map(|it| it.rows.len()).sum();
    let has_choices = assigned > table.rows.len();
    if !has_steps && !has_choices && table.column(Role::Family).is_none() {
        return jobs.into_list(name.into(), findings);
    }
    let rows = steps::rows(&table, &jobs, has_steps)?;
    if has_steps && table.is_plan() {
        steps::doubt_split_jobs(&rows, findings);
        step_doubts::doubt_steps(&table, &rows, findings);
    }
    let sheet = StepSheet {
        rows: &rows,
        machines: &jobs.machines,
        shop: options.shop,
        is_plan: table.is_plan(),
    };
    let gathered = sheet.gather(findings)?;
    jobs.into_list_of_steps(name.into(), gathered, table.is_plan(), findings)
}

/// Leaves the rows that are still to be done, and returns their machines.
fn settle_rows(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Machine>> {
    ensure!(!table.rows.is_empty(), no_jobs(table));
    table.find_mark();

    shape::check(table)?;
    appearance::settle_merged(table, Role::P, findings)?;
    totals::drop_totals(table, findings)?;
    outline::drop_summaries(table, findings);
    outline::drop_milestones(table, findings);
    ensure!(!table.rows.is_empty(), no_jobs(table));
    let filtered = filters::apply(table, findings)?;
    let listed_rows = table.rows.clone();
    let unused_progress = progress::settle(table, findings)?;
    status::drop_closed(table, &filtered, findings)?;
    done_steps::settle(table, &listed_rows, findings)?;
    progress::report(table, unused_progress, findings);

    ensure!(
        table.rows.len() <= MAX_STEPS,
        "there are more rows than the limit of {MAX_STEPS} steps; split the sheet"
    );
    shape::doubt_commented(table, findings);
    machines::settle(table, findings)
}

fn below_header<'a>(grid: &'a Grid, options: &'a ImportOptions) -> Result<SheetTable<'a>> {
    let header = Header::find(grid, options)
        .context("there are no filled cells; it needs a header row and a row a job")?;
    let row = &grid.rows[header.at];
    ensure!(
        header.likeness.is_whole() || row.cells().filter(|cell| cell.is_number()).count() < 2,
        "{} holds numbers where the header should be; add a first row such as \
         job,duration,weight,due, or name the fields as in --fields job,p,w,d",
        grid.name_of(row)
    );
    Ok(SheetTable::new(grid, header, options))
}

fn no_jobs(table: &SheetTable<'_>) -> String {
    format!(
        "there are no jobs below the header in {}; add a row a job",
        table.grid.name_of(table.header_row())
    )
}

fn description(table: &SheetTable<'_>, noun: &str) -> String {
    let is_used = |role: Role| match role {
        Role::Job | Role::P | Role::W | Role::D | Role::Sd | Role::Rate | Role::Family => true,
        Role::Release | Role::Machine | Role::Remaining | Role::Progress | Role::Step => true,
        Role::Part | Role::Alternative => true,
        Role::Setup => table.setup_use() != SetupUse::Unused,
        Role::Quantity => table.used_quantity().is_some(),
        _ => false,
    };
    let used = table
        .roles
        .iter()
        .filter(|(role, column)| is_used(**role) && !wide::is_made(column));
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
