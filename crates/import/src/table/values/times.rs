//! Durations, due dates and deviations, brought to one unit.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::Decimal;

use super::dates::is_unset;
use crate::cells::number::{self, DecimalMark};
use crate::cells::units::{SECOND, Span, Unit};
use crate::cells::vocabulary::{JIRA_SECONDS, RELATIVE_SD, has};
use crate::findings::{Findings, listed};
use crate::grid::{Cell, Row};
use crate::options::Subject;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// An instance keeps this many decimals, so a unit in which no time has more is exact.
const EXACT_PLACES: u32 = 9;
pub const TIME_ROLES: [Role; 7] = [
    Role::P,
    Role::D,
    Role::Sd,
    Role::Setup,
    Role::Actual,
    Role::Release,
    Role::Remaining,
];

/// A time in the table's unit, or for a deviation perhaps a share of the duration.
#[derive(Clone, Copy)]
pub enum Amount {
    Time(Decimal),
    Share(Decimal),
}

/// What one cell says.
enum Stated {
    /// A number with no unit, or a share.
    Bare(Amount),
    Span(Span),
}

struct TimeColumn<'a> {
    role: Role,
    column: &'a Column,
    /// There is an entry for each row.
    values: Vec<Option<Stated>>,
}

pub struct Times {
    by_role: BTreeMap<Role, Vec<Option<Amount>>>,
    /// Whether the file leaves open what the due dates count.
    pub is_due_bare: bool,
    /// `None` if no time states one.
    pub unit: Option<Unit>,
}

impl Times {
    pub fn get(&self, role: Role, row: usize) -> Option<Amount> {
        self.by_role.get(&role)?[row]
    }

    /// Returns zero where there is no time.
    pub fn time(&self, role: Role, row: usize) -> Decimal {
        match self.get(role, row) {
            Some(Amount::Time(time)) => time,
            _ => Decimal::ZERO,
        }
    }

    /// Returns the [`Self::time`], or an error that names its cell if it is negative.
    pub fn not_negative(&self, table: &SheetTable<'_>, role: Role, row: usize) -> Result<Decimal> {
        let time = self.time(role, row);
        match table.column(role).filter(|_| time < Decimal::ZERO) {
            Some(column) => table.value(table.rows[row], role, column, |_| {
                bail!("a time cannot be negative; correct it")
            }),
            None => Ok(time),
        }
    }
}

/// Reads every column of times, but none of calendar dates.
pub fn read(table: &SheetTable<'_>, has_calendar: bool, findings: &mut Findings) -> Result<Times> {
    let mut columns = Vec::new();
    if let Some(rate) = table.column(Role::Rate) {
        let unit = table.unit_of_rate(rate);
        let time = |row: &&Row| {
            Ok(Some(Stated::Span(Span::of(
                table.time_at_rate(row, rate)?,
                unit,
            ))))
        };
        let values = table.rows.iter().map(time).collect::<Result<_>>()?;
        columns.push(TimeColumn {
            role: Role::P,
            column: rate,
            values,
        });
    }
    for role in TIME_ROLES {
        let is_dated =
            matches!(role, Role::D | Role::Release) && table.dated_column(role).is_some();
        if let Some(column) = table.column(role).filter(|_| !is_dated) {
            columns.push(TimeColumn::read(table, role, column)?);
        }
    }
    check_vague_units(&columns, has_calendar)?;
    let is_due_bare = columns.iter().any(|it| it.role == Role::D && it.has_bare());
    give_units_to_bare(table, &mut columns, findings);
    let unit = common_unit(table, &columns);
    report_conversion(table, &columns, unit, has_calendar, findings);
    let mut by_role = BTreeMap::new();
    for column in &columns {
        by_role.insert(column.role, column.converted(table, unit)?);
    }
    let unit = unit.or(table.config.unit);
    Ok(Times {
        by_role,
        is_due_bare,
        unit,
    })
}

/// Returns the unit that every cell of the first column with units starts with, if they agree on one.
pub fn unit_of_cells(table: &SheetTable<'_>) -> Option<Unit> {
    let units_of = |role: Role| {
        let column = table
            .column(role)
            .filter(|_| table.dated_column(role).is_none())?;
        let unit = |cell: &Cell| {
            table
                .span(cell, column.title.unit)
                .map(|it| it.leading_unit())
        };
        let cells = table.cells(column).filter(|cell| !cell.says_nothing());
        let units: BTreeSet<Option<Unit>> = cells.map(unit).collect();
        units.iter().any(Option::is_some).then_some(units)
    };
    let units = TIME_ROLES.into_iter().find_map(units_of)?;
    units
        .first()
        .copied()
        .flatten()
        .filter(|_| units.len() == 1)
}

impl<'a> TimeColumn<'a> {
    fn read(table: &SheetTable<'_>, role: Role, column: &'a Column) -> Result<Self> {
        let may_lack_due_dates = table.may_lack_due_dates();
        let is_none = |cell: Option<&Cell>| match role {
            Role::Setup | Role::Remaining => cell.is_none_or(Cell::says_nothing),
            Role::Sd => cell.is_none() && !table.config.context.needs_every_sd,
            Role::D if !may_lack_due_dates => false,
            Role::D | Role::Release => cell.is_none_or(|cell| is_unset(cell, role)),
            _ => false,
        };
        let units = table.column(Role::DueUnit).filter(|_| role == Role::D);
        let units = units.or(table
            .column(Role::Unit)
            .filter(|_| column.title.unit.is_none()));
        // People enter Jira's estimates in hours, and would not know them in the seconds that it exports.
        let is_jiras =
            column.title.unit == Some(Unit::Seconds) && has(JIRA_SECONDS, &column.title.spelling());
        let mut values = Vec::new();
        for row in &table.rows {
            let read = |cell: &Cell| match table.number(cell) {
                Ok(seconds) if is_jiras => Ok(Stated::Span(Span::of_milliseconds(
                    seconds.saturating_mul(SECOND),
                ))),
                _ => stated(
                    table,
                    role,
                    column,
                    cell,
                    row_unit(row, units)?.or(column.title.unit),
                ),
            };
            let is_filled = !is_none(row.get(column.index));
            values.push(
                is_filled
                    .then(|| table.value(row, role, column, read))
                    .transpose()?,
            );
        }
        let read = Self {
            role,
            column,
            values,
        };
        // A due date of 14:30 is far more often a time of day than a count from the start.
        let has_unit = column.title.unit.is_some() && !column.title.shows_clock()
            || table.config.unit.is_some();
        if matches!(role, Role::D | Role::Release) && !has_unit && table.holds_times_of_day(column)
        {
            bail!(
                "{} holds a time of day with no date; write it as in 2026-12-21 14:30, give its day with --start, \
                 or give --unit h if it counts from the start",
                column.quoted()
            );
        }
        Ok(read)
    }

    fn spans(&self) -> impl Iterator<Item = &Span> {
        self.values.iter().filter_map(|value| match value {
            Some(Stated::Span(span)) => Some(span),
            _ => None,
        })
    }

    /// Returns whether some number needs a unit. Zero needs none.
    fn has_bare(&self) -> bool {
        let mut values = self.values.iter().flatten();
        values.any(|it| matches!(it, Stated::Bare(Amount::Time(time)) if *time != Decimal::ZERO))
    }

    fn converted(&self, table: &SheetTable<'_>, unit: Option<Unit>) -> Result<Vec<Option<Amount>>> {
        let convert = |(row, value): (&&Row, &Option<Stated>)| match value {
            None => Ok(None),
            Some(Stated::Bare(amount)) => Ok(Some(*amount)),
            Some(Stated::Span(span)) => {
                let time = span.in_unit(unit.unwrap_or(span.leading_unit()), table.day);
                let place = || {
                    format!(
                        "{}: it is past the limit on any time; correct it",
                        table.place(row, self.column)
                    )
                };
                Ok(Some(Amount::Time(time.with_context(place)?)))
            }
        };
        table.rows.iter().zip(&self.values).map(convert).collect()
    }
}

fn row_unit(row: &Row, units: Option<&Column>) -> Result<Option<Unit>> {
    let text = units
        .and_then(|units| row.get(units.index))
        .map(Cell::shown);
    let parse = |text: String| {
        text.parse()
            .map_err(|advice| anyhow!("its unit {text:?} is no unit of time; {advice}"))
    };
    text.map(parse).transpose()
}

/// Reads one cell, in which a plain number counts `unit`.
fn stated(
    table: &SheetTable<'_>,
    role: Role,
    column: &Column,
    cell: &Cell,
    unit: Option<Unit>,
) -> Result<Stated> {
    let share = |share: Decimal| Ok(Stated::Bare(Amount::Share(share)));
    if let Some(percent) = cell.shown().strip_suffix('%') {
        ensure!(role == Role::Sd, "a percentage is not a time; correct it");
        let mark = cell
            .as_text()
            .map_or(Some(DecimalMark::Point), |_| table.mark);
        return share(number::parse(percent.trim(), mark)?.divided_by(100));
    }
    let number = match table.number(cell) {
        Ok(number) => number,
        Err(_) if !cell.is_number() && cell.is_amount() => {
            return table.span(cell, unit).map(Stated::Span).context(
                "this could be read in two ways; say which mark is the decimal one with --decimal point or --decimal comma",
            );
        }
        Err(error) => return Err(error),
    };
    match unit {
        _ if role == Role::Sd && column.title.is_percent() => {
            ensure!(
                number == Decimal::ZERO || number >= 1.into(),
                "this may be a fraction or a percentage; write it with a percent sign"
            );
            share(number.divided_by(100))
        }
        _ if role == Role::Sd && has(RELATIVE_SD, &column.title.spelling()) => share(number),
        Some(unit) => Ok(Stated::Span(Span::of(number, unit))),
        None => Ok(Stated::Bare(Amount::Time(number))),
    }
}

/// Refuses months, shifts and story points beside a calendar or another unit, since they have no fixed length.
fn check_vague_units(columns: &[TimeColumn<'_>], has_calendar: bool) -> Result<()> {
    let unit_of = |it: &TimeColumn<'_>| {
        let word = it
            .column
            .title
            .vague_unit()
            .filter(|_| it.column.title.unit.is_none());
        word.map(|word| word.trim_end_matches('s').to_owned())
    };
    let Some(vague) = columns.iter().find(|column| unit_of(column).is_some()) else {
        return Ok(());
    };
    let conflicts = |other: &TimeColumn<'_>| {
        other.spans().next().is_some()
            || unit_of(other).is_some_and(|unit| Some(unit) != unit_of(vague))
    };
    ensure!(
        !has_calendar && !columns.iter().any(conflicts),
        "the unit of {} has no fixed length, so it cannot be compared with a calendar or another unit; write it in hours or days",
        vague.column.quoted()
    );
    Ok(())
}

/// Gives bare numbers the config's unit, or else that of the first header. Where no time states a unit, none is needed.
fn give_units_to_bare(
    table: &SheetTable<'_>,
    columns: &mut [TimeColumn<'_>],
    findings: &mut Findings,
) {
    let Some(first) = columns.iter().find(|it| it.spans().next().is_some()) else {
        return;
    };
    let written: BTreeSet<Unit> = first.spans().map(Span::leading_unit).collect();
    let title = &first.column.title;
    let is_rate = table.has(Role::Rate) && first.role == Role::P;
    let of_header = if is_rate {
        Some(table.unit_of_rate(first.column))
    } else {
        title.unit
    };
    // Only a list of jobs has a step that proposes its config.
    let has_config = table.config.context.subject == Subject::Jobs;
    let known = table
        .config
        .unit
        .or(of_header)
        .or_else(|| (!has_config).then(|| unit_of_cells(table))?);
    let unit = known.unwrap_or(Unit::Hours);
    for column in columns.iter_mut().filter(|it| it.has_bare()) {
        let title = column.column.quoted();
        if known.is_none() {
            let text = format!(
                "{title} has numbers with no unit, beside times in {}, and they are taken as {unit}; give their unit with --unit",
                listed(&written)
            );
            findings.suggest("unit", "h", text);
        } else if column.role != Role::P || !has_config {
            findings.note(format!("{title} states no unit, and is taken as {unit}"));
        }
        for value in column.values.iter_mut().flatten() {
            if let Stated::Bare(Amount::Time(number)) = *value {
                *value = Stated::Span(Span::of(number, unit));
            }
        }
    }
}

/// Returns the smallest unit that any time starts with, or a smaller one if only that keeps the times exact.
fn common_unit(table: &SheetTable<'_>, columns: &[TimeColumn<'_>]) -> Option<Unit> {
    let spans = || columns.iter().flat_map(TimeColumn::spans);
    let smallest = spans().flat_map(Span::units).min()?;
    // Times that give their own units follow a header, or else the due dates.
    let of_header = |it: &TimeColumn<'_>| {
        it.column
            .title
            .unit
            .filter(|&unit| it.spans().any(|span| span.leading_unit() <= unit))
    };
    let of_due_dates = columns
        .iter()
        .filter(|it| it.role == Role::D)
        .flat_map(TimeColumn::spans);
    let of_due_dates = of_due_dates
        .map(Span::leading_unit)
        .filter(|&unit| unit <= Unit::Hours);
    let stated = columns
        .iter()
        .filter_map(of_header)
        .chain(table.config.unit);
    let preferred = stated.chain(of_due_dates).min();
    let preferred = preferred.or_else(|| spans().map(Span::leading_unit).min())?;
    let is_exact = |unit: &Unit| {
        spans().all(|span| {
            span.in_unit(*unit, table.day)
                .is_some_and(|time| time.places() <= EXACT_PLACES)
        })
    };
    let mut candidates = Unit::ALL
        .into_iter()
        .rev()
        .filter(|unit| (smallest..=preferred).contains(unit));
    Some(candidates.find(is_exact).unwrap_or(preferred))
}

fn report_conversion(
    table: &SheetTable<'_>,
    columns: &[TimeColumn<'_>],
    unit: Option<Unit>,
    has_calendar: bool,
    findings: &mut Findings,
) {
    let units: BTreeSet<Unit> = columns
        .iter()
        .flat_map(TimeColumn::spans)
        .flat_map(Span::units)
        .collect();
    if let Some(unit) = unit.filter(|&unit| units.iter().ne([&unit])) {
        findings.note(format!("all times are converted to {unit}"));
    }
    if table.config.day.is_some() || units.last() < Some(&Unit::Days) {
        return;
    }
    let meaning = format!(
        "a day is taken as {} hours of work and a week as {} days",
        table.day.hours(),
        table.day.days_a_week
    );
    if has_calendar || table.config.hours_of(None).is_some() {
        findings.note(format!(
            "{meaning}, by the working hours; --day sets another"
        ));
    } else if units.len() > 1 {
        let text = format!(
            "the times mix {}, and {meaning}; confirm it with --day 8h, or give another length such as --day 24h",
            listed(&units)
        );
        findings.suggest("day", "8h", text);
    }
}
