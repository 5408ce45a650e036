//! Durations, due dates and deviations, brought to one unit.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::header::Column;
use super::sheet::Table;
use super::unit_columns;
use crate::import::findings::{Findings, listed};
use crate::import::grid::{Cell, Row};
use crate::import::number::{self, DecimalMark, NOT_A_COUNT};
use crate::import::options::Subject;
use crate::import::role::Role;
use crate::import::units::{DayLength, Span, Unit};
use crate::import::vocabulary::{RELATIVE_SD, has};
use crate::problem::Decimal;

/// An instance keeps so many decimals, so a unit in which no time has more is exact.
const EXACT_PLACES: u32 = 9;
/// No time of day reaches this many hours.
const HOURS_A_DAY: i64 = 24;

/// What one cell says.
#[derive(Clone)]
enum Stated {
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

struct TimeColumn<'a> {
    role: Role,
    column: &'a Column,
    /// By row. Only a deviation or a set-up time may be blank.
    values: Vec<Option<Stated>>,
}

pub(super) struct Times {
    by_role: BTreeMap<Role, Vec<Option<Amount>>>,
    /// Whether the file or the user says what the due dates count.
    pub has_due_unit: bool,
    /// `None` if no time states one.
    pub unit: Option<Unit>,
}

impl Times {
    pub fn get(&self, role: Role, row: usize) -> Option<Amount> {
        self.by_role.get(&role)?[row]
    }

    /// Zero where there is none.
    pub fn time(&self, role: Role, row: usize) -> Decimal {
        match self.get(role, row) {
            Some(Amount::Time(time)) => time,
            _ => Decimal::ZERO,
        }
    }
}

pub(super) fn read(table: &Table<'_>, findings: &mut Findings) -> Result<Times> {
    let mut columns = Vec::new();
    for role in [Role::P, Role::D, Role::Sd, Role::Setup, Role::Actual] {
        let column = if role == Role::Setup {
            table.named_column(role)
        } else {
            table.column(role)
        };
        if let Some(column) = column {
            columns.push(TimeColumn::read(table, role, column)?);
        }
    }
    check_vague_units(table, &columns)?;
    doubt_shares(&columns, findings);

    let is_due_bare = columns
        .iter()
        .any(|column| column.role == Role::D && column.has_bare());
    let has_due_unit = !is_due_bare || table.options.unit.is_some();
    give_units_to_bare(table, &mut columns, findings);

    let day = table.options.day.unwrap_or_default();
    let unit = common_unit(table, &columns, day);
    report_conversion(table, &columns, unit, findings);

    let mut by_role = BTreeMap::new();
    for column in &columns {
        by_role.insert(column.role, column.converted(table, unit, day)?);
    }
    Ok(Times {
        by_role,
        has_due_unit,
        unit: unit.or(table.options.unit),
    })
}

impl<'a> TimeColumn<'a> {
    fn read(table: &Table<'_>, role: Role, column: &'a Column) -> Result<Self> {
        let units = unit_columns::of(table, role, column);
        let may_be_blank =
            role == Role::Setup || (role == Role::Sd && !table.options.needs_every_sd);

        let mut values = Vec::new();
        for row in &table.rows {
            if may_be_blank && row.get(column.index).is_none() {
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

    fn spans(&self) -> impl Iterator<Item = &Span> {
        self.values.iter().filter_map(|value| match value {
            Some(Stated::Span(span)) => Some(span),
            _ => None,
        })
    }

    /// Zero needs no unit.
    fn has_bare(&self) -> bool {
        self.values
            .iter()
            .any(|value| matches!(value, Some(Stated::Bare(number)) if *number != Decimal::ZERO))
    }

    /// A due date of 14:30 is far more often a time of day than a count from the start.
    fn check_not_times_of_day(&self, table: &Table<'_>) -> Result<()> {
        let is_past_a_day = |span: &Span| {
            span.in_unit(Unit::Hours, DayLength::default()) >= Some(HOURS_A_DAY.into())
        };
        if self.role != Role::D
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
                    bail!("{NOT_A_COUNT}, or give --unit h if it is such a time already")
                })?;
            }
        }
        Ok(())
    }

    fn converted(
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

/// Months, shifts and story points can be compared only with their own kind.
fn check_vague_units(table: &Table<'_>, columns: &[TimeColumn<'_>]) -> Result<()> {
    let unit_of = |column: &TimeColumn<'_>| {
        let word = column
            .column
            .title
            .vague_unit()
            .filter(|_| column.column.title.unit.is_none());
        word.map(|word| word.trim_end_matches('s').to_owned())
    };
    let Some(vague) = columns.iter().find(|column| unit_of(column).is_some()) else {
        return Ok(());
    };

    let conflicts = |other: &&TimeColumn<'_>| {
        other.spans().next().is_some()
            || unit_of(other).is_some_and(|unit| Some(unit) != unit_of(vague))
    };
    if let Some(other) = columns.iter().find(conflicts) {
        bail!(
            "{}: the unit of {} has no fixed length, so it cannot be compared with {}; write both \
             in one unit",
            table.grid.name_of(table.header_row()),
            vague.column.quoted(),
            other.column.quoted()
        );
    }
    Ok(())
}

/// Under "sd (%)", 0.3 is more often 30% than 0.3%.
fn doubt_shares(columns: &[TimeColumn<'_>], findings: &mut Findings) {
    const ONE_PERCENT: Decimal = Decimal::new(1, 2);
    for sd in columns
        .iter()
        .filter(|column| column.role == Role::Sd && column.column.title.is_percent())
    {
        let shares = sd.values.iter().filter_map(|value| match value {
            Some(Stated::Share(share)) => Some(*share),
            _ => None,
        });
        if shares
            .max()
            .is_some_and(|most| Decimal::ZERO < most && most < ONE_PERCENT)
        {
            findings.doubted(format!(
                "every deviation in {} is under 1%; if 0.3 means 30%, write 30, or give --column \
                 sd=none and --cv",
                sd.column.quoted()
            ));
        }
    }
}

/// Where no time states a unit, none is needed.
fn give_units_to_bare(table: &Table<'_>, columns: &mut [TimeColumn<'_>], findings: &mut Findings) {
    let units_of = |column: &TimeColumn<'_>| -> BTreeSet<Unit> {
        let written = |span: &Span| -> Vec<Unit> {
            let is_one_number = span.is_clock || span.units().eq([Unit::Hours, Unit::Milliseconds]);
            if is_one_number {
                vec![span.leading_unit()]
            } else {
                span.units().collect()
            }
        };
        column.spans().flat_map(written).collect()
    };
    let is_history = table.options.subject == Subject::History;

    // A bare time follows the durations, or else the due dates.
    let Some(stated) = columns.iter().map(units_of).find(|units| !units.is_empty()) else {
        return;
    };

    for column in columns.iter_mut() {
        let only = stated.first().copied().filter(|_| stated.len() == 1);
        let unit = table.options.unit.or(only).unwrap_or(Unit::Hours);
        let is_mixed = column.spans().next().is_some();

        if column.has_bare() && table.options.unit.is_none() && (only.is_none() || is_mixed) {
            findings.doubted(format!(
                "{} has numbers with no unit, beside times in {}, and they are taken as {unit}; \
                 give their unit with --unit",
                column.column.quoted(),
                listed(&stated)
            ));
        } else if column.has_bare() && (column.role == Role::D || is_history) {
            findings.assumed(format!(
                "{} states no unit, and is taken as {unit}",
                column.column.quoted()
            ));
        }

        for value in column.values.iter_mut().flatten() {
            if let Stated::Bare(number) = *value
                && number != Decimal::ZERO
            {
                *value = Stated::Span(Span::of(number, unit));
            }
        }
    }
}

/// The smallest unit that any time starts with, or a smaller one if only that keeps them exact.
fn common_unit(table: &Table<'_>, columns: &[TimeColumn<'_>], day: DayLength) -> Option<Unit> {
    let spans = || columns.iter().flat_map(TimeColumn::spans);
    let of_headers = columns
        .iter()
        .filter(|column| column.spans().next().is_some());
    let of_headers = of_headers
        .filter_map(|column| column.column.title.unit)
        .chain(table.options.unit);
    let smallest = spans().flat_map(Span::units).min()?;

    // Times that give their own units follow a header, or else the due dates.
    let of_due_dates = columns
        .iter()
        .filter(|column| column.role == Role::D)
        .flat_map(TimeColumn::spans);
    let of_plain = of_due_dates
        .map(Span::leading_unit)
        .filter(|&unit| unit <= Unit::Hours);
    let preferred = of_headers
        .chain(of_plain)
        .min()
        .or(spans().map(Span::leading_unit).min())?;

    let is_exact = |unit: &Unit| {
        spans().all(|span| {
            span.in_unit(*unit, day)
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
    table: &Table<'_>,
    columns: &[TimeColumn<'_>],
    unit: Option<Unit>,
    findings: &mut Findings,
) {
    let spans = || columns.iter().flat_map(TimeColumn::spans);
    let Some(unit) = unit else {
        return;
    };
    if spans().any(|span| span.units().ne([unit])) {
        findings.assumed(format!("all times are converted to {unit}"));
    }

    let units: BTreeSet<Unit> = spans().flat_map(Span::units).collect();
    let is_long =
        |column: &&TimeColumn<'_>| column.spans().any(|span| span.leading_unit() >= Unit::Days);
    if units.len() > 1
        && table.options.day.is_none()
        && let Some(long) = columns.iter().find(is_long)
    {
        let day = DayLength::default();
        findings.doubted(format!(
            "the times mix {}, and in {} a day is taken as {day} of work and a week as {} days; \
             confirm it with --day 8h, or give another length such as --day 24h",
            listed(&units),
            long.column.quoted(),
            day.days_a_week()
        ));
    }
}
