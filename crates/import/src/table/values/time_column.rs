//! One column of times, as its cells state them.

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::Decimal;

use super::dates::is_unset;
use crate::cells::number::{self, DecimalMark};
use crate::cells::units::{DayLength, SECOND, Span, Unit};
use crate::cells::vocabulary::{Fit, JIRA_HEADERS, JIRA_SECONDS, LENGTHS, RELATIVE_SD, has};
use crate::findings::Findings;
use crate::grid::{Cell, Row};
use crate::options::Subject;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::columns::units;
use crate::table::sheet::SheetTable;

/// No time of day reaches this many hours.
const HOURS_A_DAY: i64 = 24;

/// What one cell says.
#[derive(Clone)]
pub(super) enum StatedTime {
    Bare(Decimal),
    Span(Span),
    /// A deviation as a share of the duration.
    Share(Decimal),
}

/// A time in the table's unit, or for a deviation perhaps a share.
#[derive(Clone, Copy)]
pub enum Amount {
    Time(Decimal),
    Share(Decimal),
}

pub(super) struct TimeColumn<'a> {
    pub role: Role,
    pub column: &'a Column,
    /// There is an entry for each row.
    pub values: Vec<Option<StatedTime>>,
}

impl<'a> TimeColumn<'a> {
    pub fn read(table: &SheetTable<'_>, role: Role, column: &'a Column) -> Result<Self> {
        let units = units::of(table, role, column);
        let may_lack_due_dates = table.may_lack_due_dates();
        let is_none = |cell: Option<&Cell>| match role {
            Role::Setup => cell.is_none(),
            Role::Remaining => cell.is_none_or(Cell::says_nothing),
            Role::Sd => cell.is_none() && !table.options.needs_every_sd,
            Role::D if !may_lack_due_dates => false,
            Role::D | Role::Release => cell.is_none_or(|cell| is_unset(cell, role)),
            _ => false,
        };

        let counts_seconds = is_jiras(table, column);
        let mut values = Vec::new();
        for row in &table.rows {
            if is_none(row.get(column.index)) {
                values.push(None);
                continue;
            }
            let unit = row_unit(table, row, units)?.or(column.title.unit);
            let stated = table.value(row, role, column, |cell| {
                stated(table, role, column, cell, unit)
            })?;
            values.push(Some(match stated {
                StatedTime::Bare(seconds) if counts_seconds => {
                    StatedTime::Span(Span::of_milliseconds(seconds.saturating_mul(SECOND)))
                }
                other => other,
            }));
        }

        let read = Self {
            role,
            column,
            values,
        };
        read.check_not_times_of_day(table)?;
        Ok(read)
    }

    /// The durations that a column of rates gives.
    pub fn at_rate(table: &SheetTable<'_>, rate: &'a Column) -> Result<Self> {
        let unit = table.unit_of_rate(rate);
        let time = |row: &&Row| {
            Ok(Some(StatedTime::Span(Span::of(
                table.time_at_rate(row, rate)?,
                unit,
            ))))
        };
        Ok(Self {
            role: Role::P,
            column: rate,
            values: table.rows.iter().map(time).collect::<Result<_>>()?,
        })
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        self.values.iter().filter_map(|value| match value {
            Some(StatedTime::Span(span)) => Some(span),
            _ => None,
        })
    }

    /// Zero needs no unit.
    pub fn has_bare(&self) -> bool {
        self.values.iter().any(
            |value| matches!(value, Some(StatedTime::Bare(number)) if *number != Decimal::ZERO),
        )
    }

    /// Says where the column may count something else than it is taken to.
    pub fn doubt_reading(
        &self,
        table: &SheetTable<'_>,
        has_calendar: bool,
        findings: &mut Findings,
    ) {
        let title = self.column.quoted();
        let is_named = table.named_column(self.role).is_some();
        let has_unit = table.options.unit.is_some();

        match self.role {
            Role::P if table.column(Role::Rate).is_some() => {}
            Role::P if is_jiras(table, self.column) => findings.assumed(format!(
                "{title} is taken as seconds, which Jira exports; --unit sets another"
            )),
            Role::P if !is_named && self.may_be_metres(table) => findings.doubted(format!(
                "the m of {title} may be metres, and is taken as minutes; confirm it with {}, or \
                 name the column of durations",
                table.flag(Role::P, self.column)
            )),
            Role::P if has_calendar && !has_unit && self.may_be_seconds() => {
                findings.doubted(format!(
                    "{title} may be in seconds; if it is, give --unit s"
                ));
            }
            Role::D | Role::Release
                if has_calendar
                    && !is_named
                    && self.column.title.unit.is_none()
                    && table.holds_times_of_day(self.column) =>
            {
                findings.doubted(format!(
                    "with --unit, the times in {title} count from the start; if they are times of \
                     day, put the durations' unit in their header and leave --unit out, or else \
                     confirm it with {}",
                    table.flag(self.role, self.column)
                ));
            }
            _ => {}
        }
    }

    fn may_be_metres(&self, table: &SheetTable<'_>) -> bool {
        let title = &self.column.title;
        let ends_in_m = |cell: &Cell| {
            cell.shown()
                .trim_start_matches(|c: char| !c.is_alphabetic())
                == "m"
        };
        let is_length = title.mentions(LENGTHS) || self.column.fit(Role::P) == Some(Fit::Vague);
        is_length && (title.mentions("m") || table.cells(self.column).all(ends_in_m))
    }

    /// People estimate in quarters of an hour, and nobody's jobs all take multiples of 900 hours.
    fn may_be_seconds(&self) -> bool {
        const QUARTER_HOUR: i64 = 900;
        let is_quarters = |value: &Option<StatedTime>| matches!(value, Some(StatedTime::Bare(number)) if is_multiple(*number, QUARTER_HOUR));
        self.values.iter().all(is_quarters)
    }

    /// A due date of 14:30 is far more often a time of day than a count from the start.
    fn check_not_times_of_day(&self, table: &SheetTable<'_>) -> Result<()> {
        let is_past_a_day = |span: &Span| {
            span.in_unit(Unit::Hours, DayLength::default()) >= Some(HOURS_A_DAY.into())
        };
        if !matches!(self.role, Role::D | Role::Release)
            || table.options.unit.is_some()
            || self
                .spans()
                .any(|span| span.is_clock && is_past_a_day(span))
        {
            return Ok(());
        }

        for (row, value) in table.rows.iter().zip(&self.values) {
            if matches!(value, Some(StatedTime::Span(span)) if span.is_clock) {
                table.value(row, self.role, self.column, |_| -> Result<()> {
                    bail!(
                        "this is a time of day with no date; write it as in 2026-12-21 14:30, give \
                         its day with --start, or give --unit h if it counts from the start"
                    )
                })?;
            }
        }
        Ok(())
    }

    pub fn converted(
        &self,
        table: &SheetTable<'_>,
        unit: Option<Unit>,
        day: DayLength,
    ) -> Result<Vec<Option<Amount>>> {
        let convert = |(row, value): (&&Row, &Option<StatedTime>)| {
            Ok(match value {
                None => None,
                Some(StatedTime::Bare(number)) => Some(Amount::Time(*number)),
                Some(StatedTime::Share(share)) => Some(Amount::Share(*share)),
                Some(StatedTime::Span(span)) => {
                    let time = span
                        .in_unit(unit.unwrap_or(span.leading_unit()), day)
                        .with_context(|| {
                            format!(
                                "{}: it is past the limit on any time; correct it",
                                table.place(row, self.column)
                            )
                        })?;
                    Some(Amount::Time(time))
                }
            })
        };
        table.rows.iter().zip(&self.values).map(convert).collect()
    }
}

fn is_multiple(number: Decimal, step: i64) -> bool {
    number.places() == 0 && number.round(0) % i128::from(step) == 0
}

/// Whether it is one of Jira's estimates, which people enter in minutes or more and Jira exports
/// in seconds.
fn is_jiras(table: &SheetTable<'_>, column: &Column) -> bool {
    const MINUTE: i64 = 60;
    let is_minutes = |cell: &Cell| table.number(cell).is_ok_and(|it| is_multiple(it, MINUTE));
    let mut columns = table.header.columns.iter();

    table.options.subject != Subject::History
        && table.options.unit.is_none()
        && column.title.unit.is_none()
        && has(JIRA_SECONDS, &column.title.spelling())
        && columns.any(|other| has(JIRA_HEADERS, &other.title.spelling()))
        && table.cells(column).all(is_minutes)
}

fn row_unit(table: &SheetTable<'_>, row: &Row, units: Option<&Column>) -> Result<Option<Unit>> {
    let Some(units) = units.filter(|units| row.get(units.index).is_some()) else {
        return Ok(None);
    };
    let parse = |cell: &Cell| {
        cell.shown()
            .parse()
            .map_err(|advice| anyhow!("this is not a unit of time; {advice}"))
    };
    table.value(row, Role::P, units, parse).map(Some)
}

/// `unit` is what a plain number in the cell counts.
fn stated(
    table: &SheetTable<'_>,
    role: Role,
    column: &Column,
    cell: &Cell,
    unit: Option<Unit>,
) -> Result<StatedTime> {
    let text = cell.shown();
    if let Some(percent) = text.strip_suffix('%') {
        ensure!(role == Role::Sd, "a percentage is not a time; correct it");
        let mark = if cell.as_text().is_some() {
            table.mark
        } else {
            Some(DecimalMark::Point)
        };
        return Ok(StatedTime::Share(
            number::parse(percent.trim(), mark)?.divided_by(100),
        ));
    }
    if let Cell::Time { days, is_elapsed } = cell {
        return Ok(StatedTime::Span(Span::of_whole_days(*days, !is_elapsed)));
    }
    if !cell.is_number() && cell.is_amount() {
        let span = Span::parse(&text, table.mark, unit).context(
            "this could be read in two ways; say which mark is the decimal one with --decimal \
             point or --decimal comma",
        )?;
        return Ok(StatedTime::Span(span));
    }

    let number = table.number(cell)?;
    Ok(match unit {
        _ if role == Role::Sd && column.title.is_percent() => {
            StatedTime::Share(number.divided_by(100))
        }
        _ if role == Role::Sd && has(RELATIVE_SD, &column.title.spelling()) => {
            StatedTime::Share(number)
        }
        Some(unit) => StatedTime::Span(Span::of(number, unit)),
        None => StatedTime::Bare(number),
    })
}
