//! One column of times, as its cells state them.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::dates::is_unset;
use super::header::Column;
use super::sheet::Table;
use super::unit_columns;
use crate::import::grid::{Cell, Row};
use crate::import::number::{self, DecimalMark};
use crate::import::role::Role;
use crate::import::units::{DayLength, Span, Unit};
use crate::import::vocabulary::{RELATIVE_SD, has};
use crate::problem::Decimal;

/// No time of day reaches this many hours.
const HOURS_A_DAY: i64 = 24;

/// What one cell says.
#[derive(Clone)]
pub(super) enum Stated {
    Bare(Decimal),
    Span(Span),
    /// A deviation as a share of the duration.
    Share(Decimal),
}

/// A time in the table's unit, or for a deviation perhaps a share.
#[derive(Clone, Copy)]
pub(super) enum Amount {
    Time(Decimal),
    Share(Decimal),
}

pub(super) struct TimeColumn<'a> {
    pub role: Role,
    pub column: &'a Column,
    /// By row.
    pub values: Vec<Option<Stated>>,
}

impl<'a> TimeColumn<'a> {
    pub fn read(table: &Table<'_>, role: Role, column: &'a Column) -> Result<Self> {
        let units = unit_columns::of(table, role, column);
        let may_lack_due_dates = table.may_lack_due_dates();
        let is_none = |cell: Option<&Cell>| match role {
            Role::Setup => cell.is_none(),
            Role::Sd => cell.is_none() && !table.options.needs_every_sd,
            Role::D if !may_lack_due_dates => false,
            Role::D | Role::Release => cell.is_none_or(|cell| is_unset(cell, role)),
            _ => false,
        };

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
            values.push(Some(stated));
        }

        let read = Self {
            role,
            column,
            values,
        };
        read.check_not_times_of_day(table)?;
        Ok(read)
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        self.values.iter().filter_map(|value| match value {
            Some(Stated::Span(span)) => Some(span),
            _ => None,
        })
    }

    /// Zero needs no unit.
    pub fn has_bare(&self) -> bool {
        self.values
            .iter()
            .any(|value| matches!(value, Some(Stated::Bare(number)) if *number != Decimal::ZERO))
    }

    /// A due date of 14:30 is far more often a time of day than a count from the start.
    fn check_not_times_of_day(&self, table: &Table<'_>) -> Result<()> {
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
            if matches!(value, Some(Stated::Span(span)) if span.is_clock) {
                table.value(row, self.role, self.column, |_| -> Result<()> {
                    bail!(
                        "this is a time of day with no date; write it as in 2026-12-21 14:30, or \
                         give --unit h if it counts from the start"
                    )
                })?;
            }
        }
        Ok(())
    }

    pub fn converted(
        &self,
        table: &Table<'_>,
        unit: Option<Unit>,
        day: DayLength,
    ) -> Result<Vec<Option<Amount>>> {
        let convert = |(row, value): (&&Row, &Option<Stated>)| {
            Ok(match value {
                None => None,
                Some(Stated::Bare(number)) => Some(Amount::Time(*number)),
                Some(Stated::Share(share)) => Some(Amount::Share(*share)),
                Some(Stated::Span(span)) => {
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

fn row_unit(table: &Table<'_>, row: &Row, units: Option<&Column>) -> Result<Option<Unit>> {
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
    table: &Table<'_>,
    role: Role,
    column: &Column,
    cell: &Cell,
    unit: Option<Unit>,
) -> Result<Stated> {
    let text = cell.shown();
    if let Some(percent) = text.strip_suffix('%') {
        ensure!(role == Role::Sd, "a percentage is not a time; correct it");
        let mark = if cell.as_text().is_some() {
            table.mark
        } else {
            Some(DecimalMark::Point)
        };
        return Ok(Stated::Share(
            number::parse(percent.trim(), mark)?.divided_by(100),
        ));
    }
    if let Cell::Time { days, is_elapsed } = cell {
        return Ok(Stated::Span(Span::of_whole_days(*days, !is_elapsed)));
    }
    if !cell.is_number() && cell.is_amount() {
        let span = Span::parse(&text, table.mark, unit).context(
            "this could be read in two ways; say which mark is the decimal one with --decimal \
             point or --decimal comma",
        )?;
        return Ok(Stated::Span(span));
    }

    let number = table.number(cell)?;
    Ok(match unit {
        _ if role == Role::Sd && column.title.is_percent() => Stated::Share(number.divided_by(100)),
        _ if role == Role::Sd && has(RELATIVE_SD, &column.title.spelling()) => {
            Stated::Share(number)
        }
        Some(unit) => Stated::Span(Span::of(number, unit)),
        None => Stated::Bare(number),
    })
}
