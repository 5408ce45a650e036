//! The one unit that a table's times are converted to.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use engine::model::Decimal;

use super::time_column::{StatedTime, TimeColumn};
use crate::cells::units::{DayLength, Span, Unit};
use crate::findings::{Findings, listed};
use crate::options::Subject;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// An instance keeps so many decimals, so a unit in which no time has more is exact.
const EXACT_PLACES: u32 = 9;

/// Months, shifts and story points can be compared only with their own kind.
pub(super) fn check_vague_units(
    table: &SheetTable<'_>,
    columns: &[TimeColumn<'_>],
    has_calendar: bool,
) -> Result<()> {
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

    ensure!(
        !has_calendar,
        "{}: the unit of {} has no fixed length, so it has no place on a calendar; write it in hours or days",
        table.grid.name_of(table.header_row()),
        vague.column.quoted()
    );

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

/// Where no time states a unit, none is needed.
pub(super) fn give_units_to_bare(
    table: &SheetTable<'_>,
    columns: &mut [TimeColumn<'_>],
    findings: &mut Findings,
) {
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
        } else if column.has_bare()
            && (matches!(column.role, Role::D | Role::Release) || is_history)
        {
            findings.assumed(format!(
                "{} states no unit, and is taken as {unit}",
                column.column.quoted()
            ));
        }

        for value in column.values.iter_mut().flatten() {
            if let StatedTime::Bare(number) = *value
                && number != Decimal::ZERO
            {
                *value = StatedTime::Span(Span::of(number, unit));
            }
        }
    }
}

/// The smallest unit that any time starts with, or a smaller one if only that keeps them exact.
pub(super) fn common_unit(
    table: &SheetTable<'_>,
    columns: &[TimeColumn<'_>],
    day: DayLength,
) -> Option<Unit> {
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

pub(super) fn report_conversion(
    table: &SheetTable<'_>,
    columns: &[TimeColumn<'_>],
    unit: Option<Unit>,
    has_calendar: bool,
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
    let day = table.options.day();
    let meaning = format!(
        "a day is taken as {} hours of work and a week as {} days",
        day.hours(),
        day.days_a_week
    );
    match columns.iter().find(is_long) {
        _ if table.options.day.is_some() => {}
        Some(_) if has_calendar || table.options.hours.is_some() => {
            findings.assumed(format!(
                "{meaning}, by the working hours; --day sets another"
            ));
        }
        Some(long) if units.len() > 1 => findings.doubted(format!(
            "the times mix {}, and in {} {meaning}; confirm it with --day 8h, or give another \
             length such as --day 24h",
            listed(&units),
            long.column.quoted()
        )),
        _ => {}
    }
}
