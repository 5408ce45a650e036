//! The steps from a grid to its jobs, in order.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::header::{Header, Likeness};
use super::sheet::Table;
use super::time_column::Amount;
use super::times::{self, Times};
use super::{columns, disguises, filters, rows, status, totals, transposed, unused, weights};
use crate::host::count;
use crate::import::findings::Findings;
use crate::import::grid::{Cell, Grid, too_many_rows};
use crate::import::jobs::{JobList, Jobs, cv};
use crate::import::number;
use crate::import::options::{Options, Subject};
use crate::import::plausibility::{Oddity, oddity};
use crate::import::role::Role;
use crate::problem::{Decimal, Field, MAX_JOBS, NominalJob};

/// How much of a header the grid has, along its top or down its side.
pub(crate) fn likeness(grid: &Grid, options: &Options) -> Likeness {
    let header = Header::find(grid, options);
    transposed::likeness(grid, header.as_ref(), options)
        .filter(|_| options.subject == Subject::Jobs)
        .or(header.map(|header| header.likeness))
        .unwrap_or(Likeness::None)
}

pub(crate) fn read(
    grid: &Grid,
    name: &str,
    options: &Options,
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
    options: &Options,
    findings: &mut Findings,
) -> Result<JobList> {
    let header =
        header.context("there are no filled cells; it needs a header row and a row a job")?;
    let mut table = below(header, grid, options)?;
    columns::assign(&mut table, findings)?;
    ensure!(!table.rows.is_empty(), no_jobs(&table));
    table.mark = options.decimal.or_else(|| proven_mark(&table));

    rows::check(&table)?;
    totals::drop_totals(&mut table, findings)?;
    ensure!(!table.rows.is_empty(), no_jobs(&table));
    let filtered = filters::apply(&mut table, findings)?;
    status::drop_closed(&mut table, &filtered, findings)?;
    ensure!(table.rows.len() <= MAX_JOBS, too_many_rows());
    rows::doubt_commented(&table, findings);
    unused::check(&table, findings)?;

    let times = times::read(&table, findings)?;
    let weights = weights::read(&table, findings)?;
    let mut jobs = assemble(&table, &times, &weights)?;
    jobs.names = rows::names(&table, findings);
    check_whole(&table, &times, &jobs.jobs, findings)?;

    findings.used(description(&table));
    jobs.into_list(name.into(), findings)
}

fn below<'a>(header: Header, grid: &'a Grid, options: &'a Options) -> Result<Table<'a>> {
    let row = &grid.rows[header.at];
    ensure!(
        header.likeness.is_whole() || row.cells().filter(|cell| cell.is_number()).count() < 2,
        "{} holds numbers where the header should be; add a first row such as \
         job,duration,weight,due, or name the fields as in --fields job,p,w,d",
        grid.name_of(row)
    );

    let rows = grid.rows[header.at + 1..]
        .iter()
        .filter(|row| !rows::is_decoration(row));
    Ok(Table {
        grid,
        options,
        header,
        roles: BTreeMap::new(),
        rows: rows.collect(),
        mark: None,
    })
}

fn no_jobs(table: &Table<'_>) -> String {
    format!(
        "there are no jobs below the header in {}; add a row a job",
        table.grid.name_of(table.header_row())
    )
}

pub(super) fn proven_mark(table: &Table<'_>) -> Option<number::DecimalMark> {
    let numeric = [Role::P, Role::W, Role::D, Role::Sd, Role::Actual]
        .into_iter()
        .filter_map(|role| table.column(role));
    let texts = numeric
        .flat_map(|column| table.cells(column))
        .filter_map(Cell::as_text);
    number::proven_mark(texts, table.grid.is_comma_delimited())
}

fn assemble(table: &Table<'_>, times: &Times, weights: &[Decimal]) -> Result<Jobs> {
    let mut jobs = Vec::new();
    let mut cvs = Vec::new();

    for (index, (row, &w)) in table.rows.iter().zip(weights).enumerate() {
        // Puts the cell's place before an error in what was made of it.
        let at = |role: Role, checked: Result<Decimal>| match table.column(role) {
            Some(column) if checked.is_err() => table.value(row, role, column, |_| checked),
            _ => checked,
        };

        let mut p = times.time(Role::P, index);
        if let Some(column) = table.named_column(Role::Quantity) {
            let quantity = table.value(row, Role::Quantity, column, |cell| {
                positive(table.number(cell)?)
            })?;
            p = p.saturating_product(quantity);
        }
        let setup = at(Role::Setup, not_negative(times.time(Role::Setup, index)))?;
        let p = at(Role::P, Field::Duration.check(p.saturating_add(setup)))?;
        let d = at(Role::D, Field::Due.check(times.time(Role::D, index)))?;
        jobs.push(NominalJob { p, w, d });

        let relative = times.get(Role::Sd, index).map(|sd| match sd {
            Amount::Time(sd) => cv(sd, p),
            Amount::Share(share) => cv(share, 1.into()),
        });
        cvs.push(match relative.zip(table.column(Role::Sd)) {
            Some((relative, column)) => Some(table.value(row, Role::Sd, column, |_| relative)?),
            None => None,
        });
    }

    Ok(Jobs {
        jobs,
        names: Vec::new(),
        cvs: Some(cvs),
        groups: table
            .rows
            .iter()
            .map(|row| table.text(row, Role::Group))
            .collect(),
        unit: times.unit,
    })
}

fn positive(quantity: Decimal) -> Result<Decimal> {
    ensure!(
        quantity > Decimal::ZERO,
        "a quantity must be positive; correct it or remove the job"
    );
    Ok(quantity)
}

fn not_negative(setup: Decimal) -> Result<Decimal> {
    ensure!(
        setup >= Decimal::ZERO,
        "a set-up time cannot be negative; correct it"
    );
    Ok(setup)
}

/// Faults that only show across the rows.
fn check_whole(
    table: &Table<'_>,
    times: &Times,
    jobs: &[NominalJob],
    findings: &mut Findings,
) -> Result<()> {
    let Some((duration, due)) = table.column(Role::P).zip(table.column(Role::D)) else {
        return Ok(());
    };
    let doubts = findings.0.len();
    if !times.has_due_unit {
        disguises::check(table, due, jobs, findings)?;
    }

    let is_confirmed = [Role::P, Role::D]
        .iter()
        .all(|&role| table.options.column(role).is_some());
    let odd = oddity(jobs).filter(|&odd| !(odd == Oddity::DueTooLate && times.has_due_unit));
    if let Some(odd) = odd
        && !is_confirmed
        && findings.0.len() == doubts
    {
        findings.doubted(format!(
            "{odd}, so {} or {} is probably the wrong column or in another unit; put the units in \
             the headers, as in \"due (h)\", or confirm both with {} {}",
            duration.quoted(),
            due.quoted(),
            table.flag(Role::P, duration),
            table.flag(Role::D, due)
        ));
    }
    Ok(())
}

fn description(table: &Table<'_>) -> String {
    let is_used = |role: Role| match role {
        Role::Job | Role::P | Role::W | Role::D | Role::Sd => true,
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
        count(table.rows.len(), "job"),
        sources.join(", ")
    )
}
