//! The rows under a header, as one instance.

use std::collections::HashSet;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::grid::{Cell, Grid, Row, shortened, too_many_rows};
use super::header::{self, Column, Header, Role, time_unit};
use super::number::{self, DecimalMark};
use super::{Imported, Options};
use crate::problem::{Decimal, Field, Instance, MAX_JOBS, NamedInstance, NominalJob};

const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "average",
    "suma",
    "razem",
    "summe",
    "gesamt",
    "totale",
    "somme",
];

struct Table<'a> {
    grid: &'a Grid,
    header: Header,
    rows: Vec<&'a Row>,
    mark: Option<DecimalMark>,
}

pub(super) fn read(grid: &Grid, name: &str, options: &Options) -> Result<Imported> {
    let header = header::find(grid, options)?;
    let rows: Vec<&Row> = grid.rows[header.at + 1..]
        .iter()
        .filter(|row| !is_decoration(row))
        .collect();
    ensure!(
        !rows.is_empty(),
        "there are no jobs below the header in row {}; add a row a job",
        grid.rows[header.at].number
    );
    ensure!(rows.len() <= MAX_JOBS, too_many_rows());
    let numeric: Vec<usize> = header
        .columns
        .iter()
        .filter(|it| *it.0 != Role::Job)
        .map(|it| it.1.index)
        .collect();
    let cells = rows
        .iter()
        .flat_map(|row| numeric.iter().filter_map(|&index| row.get(index)));
    let mark = options
        .decimal
        .or_else(|| number::proven_mark(cells, grid.delimiter == Some(b',')));
    let table = Table {
        grid,
        header,
        rows,
        mark,
    };

    let mut notes = vec![table.description()];
    let factors = table.unit_factors(&mut notes)?;
    let mut jobs = Vec::new();
    let mut cvs = Vec::new();
    for row in &table.rows {
        table.check_shape(row)?;
        let field = |role: Role, field: Field, factor: i64| {
            table.number(row, role, |value| field.check(value.saturating_mul(factor)))
        };
        let p = field(Role::P, Field::Duration, factors[0])?;
        let w = if table.column(Role::W).is_some() {
            field(Role::W, Field::Weight, 1)?
        } else {
            1.into()
        };
        jobs.push(NominalJob {
            p,
            w,
            d: field(Role::D, Field::Due, factors[1])?,
        });
        let filled = table
            .column(Role::Sd)
            .filter(|column| options.needs_every_sd || row.get(column.index).is_some());
        cvs.push(
            filled
                .map(|_| table.number(row, Role::Sd, |sd| cv(sd.saturating_mul(factors[2]), p)))
                .transpose()?,
        );
    }
    table.check_whole_list(&jobs, &mut notes)?;
    let instance = Instance::new(&jobs)?;
    if !instance.nominal_jobs().eq(jobs.iter().copied()) {
        notes.push("some numbers have more decimals than can be kept, and were rounded".into());
    }
    let job_names = table.names(&mut notes);
    let cvs = table.column(Role::Sd).map(|_| cvs);
    Ok(Imported {
        instances: vec![NamedInstance {
            name: name.into(),
            instance,
            cell: None,
            job_names,
        }],
        cvs,
        notes,
    })
}

/// Nine digits, so that the ratio is the same in any unit.
fn cv(sd: Decimal, p: Decimal) -> Result<f64> {
    let cv = (sd.to_f64() / p.to_f64() * 1e9).round() / 1e9;
    ensure!(
        (0.0..=3.0).contains(&cv),
        "a standard deviation must be from 0 to three times the duration; correct it"
    );
    Ok(cv)
}

/// A comment, or a rule under a header.
fn is_decoration(row: &Row) -> bool {
    let is_rule = |cell: &Cell| cell.shown().chars().all(|c| "-=:+_`".contains(c));
    let is_comment = row.cells[0].1.shown().starts_with('#')
        && !row.cells.iter().any(|cell| number::is_numeric(&cell.1));
    is_comment || row.cells.iter().all(|cell| is_rule(&cell.1))
}

impl Table<'_> {
    fn column(&self, role: Role) -> Option<&Column> {
        self.header.columns.get(&role)
    }

    fn description(&self) -> String {
        let source = |(role, column): (&Role, &Column)| {
            format!("{} from {:?}", role.names().1, shortened(&column.title))
        };
        let sources: Vec<String> = self.header.columns.iter().map(source).collect();
        let weights = match self.column(Role::W) {
            None => {
                ". There is no weight column, so every weight is 1; name one with --column w=HEADER"
            }
            Some(column) if column.title.to_lowercase().contains("priority") => {
                ". A larger priority counts as more important"
            }
            Some(_) => "",
        };
        format!(
            "read {}, with {}{weights}",
            crate::host::count(self.rows.len(), "job"),
            sources.join(", ")
        )
    }

    /// What the duration, the due date and the deviation are multiplied by to share the smallest of their units.
    fn unit_factors(&self, notes: &mut Vec<String>) -> Result<[i64; 3]> {
        let unit = |role: Role| {
            self.column(role)
                .and_then(|column| time_unit(column.unit.as_deref()?))
        };
        let units =
            [Role::P, Role::D, Role::Sd].map(|role| unit(role).or(unit(Role::P)).or(unit(Role::D)));
        let (Some(p), Some(d), Some(sd)) = (units[0], units[1], units[2]) else {
            return Ok([1; 3]);
        };
        let Some(other) = [d, sd].into_iter().find(|&other| other != p) else {
            return Ok([1; 3]);
        };
        let (Some(a), Some(b), Some(c)) = (p.1, d.1, sd.1) else {
            let row = self.grid.rows[self.header.at].number;
            bail!(
                "row {row}: the columns mix {} and {}, and a working day has no fixed length; use one unit",
                p.0,
                other.0
            );
        };
        let least = a.min(b).min(c);
        let name = [p, d, sd]
            .into_iter()
            .find(|unit| unit.1 == Some(least))
            .unwrap_or(p)
            .0;
        notes.push(format!(
            "the columns mix {} and {}, so all times are in {name}",
            p.0, other.0
        ));
        Ok([a / least, b / least, c / least])
    }

    fn number<T>(&self, row: &Row, role: Role, check: impl Fn(Decimal) -> Result<T>) -> Result<T> {
        let column = self.column(role).context("a column is missing")?;
        let place = || {
            format!(
                "row {}, column {} ({:?})",
                row.number,
                column.index + 1,
                shortened(&column.title)
            )
        };
        let missing = || {
            anyhow!(
                "{}: the {} is missing; fill it in, or remove the row",
                place(),
                role.names().1
            )
        };
        let cell = row.get(column.index).ok_or_else(missing)?;
        number::value(cell, self.mark)
            .and_then(check)
            .with_context(|| format!("{} holds {:?}", place(), shortened(&cell.shown())))
    }

    /// Refuses a totals row, and a row whose fields have slipped out from under their titles.
    fn check_shape(&self, row: &Row) -> Result<()> {
        let is_label = |index: usize| {
            index == row.cells[0].0 || self.column(Role::Job).is_some_and(|it| it.index == index)
        };
        for (index, cell) in row.cells.iter().filter(|cell| is_label(cell.0)) {
            let word: String = cell
                .shown()
                .to_lowercase()
                .chars()
                .filter(|c| c.is_alphanumeric())
                .collect();
            ensure!(
                !TOTALS.contains(&&*word),
                "row {}, column {}: {:?} marks a totals row, not a job; remove the row",
                row.number,
                index + 1,
                cell.shown()
            );
        }
        let width = self.grid.rows[self.header.at].width;
        let last_is_read = self
            .header
            .columns
            .values()
            .any(|column| column.index + 1 == width);
        let spills = row.cells.last().is_some_and(|(index, cell)| {
            *index >= width || (*index + 1 == width && !last_is_read && number::is_numeric(cell))
        });
        let ragged = self
            .rows
            .iter()
            .take(50)
            .any(|other| other.width != row.width)
            || row.cells.iter().any(|cell| cell.0 >= width);
        ensure!(
            self.grid.delimiter.is_none() || row.width <= width || !(spills && ragged),
            "row {} has {} fields under a header of {width}; put quotation marks around names and numbers that hold the delimiter",
            row.number,
            row.width
        );
        Ok(())
    }

    /// Faults that only show across the rows.
    fn check_whole_list(&self, jobs: &[NominalJob], notes: &mut Vec<String>) -> Result<()> {
        let (Some((last, others)), Some(last_row), Some(due)) =
            (jobs.split_last(), self.rows.last(), self.column(Role::D))
        else {
            return Ok(());
        };
        let sum = |of: fn(&NominalJob) -> Decimal| {
            others
                .iter()
                .map(of)
                .fold(Decimal::ZERO, Decimal::saturating_add)
        };
        let unnamed = self
            .column(Role::Job)
            .is_some_and(|column| last_row.get(column.index).is_none());
        let sums = last.p == sum(|job| job.p)
            && (unnamed || (last.w == sum(|job| job.w) && others.len() > 2));
        ensure!(
            others.len() < 2 || !sums,
            "row {} holds the sums of the rows above, so it is a totals row, not a job; remove it",
            last_row.number
        );

        let total = sum(|job| job.p).saturating_add(last.p);
        if jobs.iter().all(|job| job.d > total.saturating_mul(20)) {
            let all_within = |low: i64, high: i64| {
                jobs.iter()
                    .all(|job| (Decimal::from(low)..high.into()).contains(&job.d))
            };
            ensure!(
                !(all_within(19_900_101, 21_000_101) || all_within(40_000, 55_000)),
                "row {}, column {} ({:?}): {} looks like a calendar date; write the time from the start of the schedule",
                self.rows[0].number,
                due.index + 1,
                shortened(&due.title),
                jobs[0].d
            );
            notes.push(
                "every due date is far beyond the total duration; are they in the same unit?"
                    .into(),
            );
        }
        Ok(())
    }

    fn names(&self, notes: &mut Vec<String>) -> Vec<String> {
        let Some(column) = self.column(Role::Job) else {
            return Vec::new();
        };
        let name = |(row, number): (&&Row, usize)| match row.get(column.index) {
            None | Some(Cell::Date) => format!("job {number}"),
            // tracker's own CSV puts an apostrophe before what a spreadsheet would take for a formula.
            Some(cell) => cell
                .shown()
                .strip_prefix('\'')
                .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
                .map_or(cell.shown(), str::to_owned),
        };
        let names: Vec<String> = self.rows.iter().zip(1..).map(name).collect();
        let mut seen = HashSet::new();
        if let Some(repeated) = names.iter().find(|name| !seen.insert(*name)) {
            notes.push(format!(
                "the name {:?} is on more than one row, and each row counts as a job",
                shortened(repeated)
            ));
        }
        names
    }
}
