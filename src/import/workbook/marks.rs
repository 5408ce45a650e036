//! What a sheet says of its cells beside their values, and the grid that both make.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::{Result, ensure};
use calamine::{Data, ExcelDateTime};
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use crate::calendar::{DAY, Moment, WallTime};
use crate::import::grid::{Cell, Grid, MAX_CELLS, too_many_cells};
use crate::problem::Decimal;

/// From 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub row: usize,
    pub column: usize,
}

#[derive(Default)]
pub(super) struct Marks {
    /// In order.
    pub hidden_rows: Vec<Range<usize>>,
    pub percentages: BTreeSet<Position>,
    /// Formulas that add up other rows of their own column.
    pub sums: BTreeSet<Position>,
    /// Cells for which calamine has no value.
    pub broken: BTreeMap<Position, Cell>,
}

/// A sheet's cells, without its hidden rows.
pub(super) struct Visible {
    pub grid: Grid,
    /// The numbers of the hidden rows that hold something.
    pub hidden_rows: BTreeSet<usize>,
}

#[derive(Default)]
pub(super) struct Values(BTreeMap<Position, Cell>);

impl Values {
    pub fn add(&mut self, position: Position, data: &Data) -> Result<()> {
        self.0.extend(cell(data).map(|cell| (position, cell)));
        ensure!(self.0.len() <= MAX_CELLS, too_many_cells());
        Ok(())
    }

    pub fn with(mut self, marks: &Marks) -> Result<Visible> {
        self.0.extend(marks.broken.clone());
        let mut visible = Visible {
            grid: Grid::default(),
            hidden_rows: BTreeSet::new(),
        };

        for (position, cell) in self.0 {
            let next_hidden = marks
                .hidden_rows
                .partition_point(|rows| rows.end <= position.row);
            if marks
                .hidden_rows
                .get(next_hidden)
                .is_some_and(|rows| rows.contains(&position.row))
            {
                visible.hidden_rows.insert(position.row + 1);
                continue;
            }

            let cell = match cell {
                Cell::Number(share) if marks.percentages.contains(&position) => {
                    Cell::Percent(share)
                }
                other => other,
            };
            visible
                .grid
                .push(position.row + 1, 0, position.column, cell)?;
            if let Some(row) = visible.grid.rows.last_mut()
                && marks.sums.contains(&position)
            {
                row.sums.push(position.column);
            }
        }
        Ok(visible)
    }
}

fn cell(data: &Data) -> Option<Cell> {
    match data {
        Data::Empty => None,
        Data::Int(number) => Some(Cell::Number((*number).into())),
        Data::Float(number) => Decimal::from_f64(*number)
            .map(Cell::Number)
            .or_else(|| Cell::text(&number.to_string())),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let days = Decimal::from_f64(time.as_f64());
            Some(days.map_or_else(unreadable, |days| Cell::Time {
                days,
                is_elapsed: time.is_duration(),
            }))
        }
        Data::DurationIso(text) => match iso_days(text) {
            Some(days) => Some(Cell::Time {
                days,
                is_elapsed: false,
            }),
            None => Cell::text(text),
        },
        Data::DateTime(time) => Some(serial_date(time).unwrap_or_else(unreadable)),
        Data::DateTimeIso(text) => match text.parse::<DateTime>() {
            Ok(time) => Some(date(time.date(), time.time().duration_since(Time::MIN))),
            Err(_) => Cell::text(text),
        },
        Data::String(text) => Cell::text(text),
        Data::Bool(truth) => Cell::text(&truth.to_string()),
        Data::Error(error) => Some(Cell::Error(error.to_string())),
    }
}

fn unreadable() -> Cell {
    Cell::Error("an impossible date or time".into())
}

/// calamine knows whether the workbook counts from 1900 or from 1904.
fn serial_date(serial: &ExcelDateTime) -> Option<Cell> {
    let (year, month, day, hours, minutes, seconds, milliseconds) = serial.to_ymd_hms_milli();
    let day = Date::new(year as i16, month as i8, day as i8).ok()?;
    let time = SignedDuration::from_hours(hours.into())
        + SignedDuration::from_mins(minutes.into())
        + SignedDuration::from_secs(seconds.into())
        + SignedDuration::from_millis(milliseconds.into());
    Some(date(day, time))
}

/// To the second. A spreadsheet stores a date with no time as its midnight.
fn date(day: Date, time: SignedDuration) -> Cell {
    let time = WallTime::on(day, time.as_secs_f64().round() as i64);
    Cell::Date(match time.time_of_day() {
        0 => Moment::Day(time),
        _ => Moment::At(time),
    })
}

/// "PT01H30M00S".
fn iso_days(text: &str) -> Option<Decimal> {
    let (hours, rest) = text.strip_prefix("PT")?.split_once('H')?;
    let (minutes, rest) = rest.split_once('M')?;

    let mut seconds = Decimal::ZERO;
    for part in [hours, minutes, rest.strip_suffix('S')?] {
        seconds = seconds
            .saturating_mul(60)
            .saturating_add(Decimal::parse(part)?);
    }
    Some(seconds.divided_by(DAY))
}

/// Whether a formula is a SUM or SUBTOTAL over a range of the column with this index.
pub(super) fn sums_column(formula: &str, column: usize) -> bool {
    let formula = formula.to_uppercase().replace(['$', '[', ']', '.'], "");
    let Some((_, arguments)) = formula
        .split_once("SUM(")
        .or(formula.split_once("SUBTOTAL("))
    else {
        return false;
    };

    let is_own = |reference: &str| position(reference).is_some_and(|cell| cell.column == column);
    let mut ranges = arguments
        .split([',', ';', ')'])
        .filter_map(|range| range.split_once(':'));
    ranges.any(|(first, last)| is_own(first.trim()) && is_own(last.trim()))
}

/// "B7".
pub(super) fn position(reference: &str) -> Option<Position> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| !c.is_ascii_uppercase())?);
    let mut column = 0usize;
    for letter in letters.bytes() {
        column = column
            .checked_mul(26)?
            .checked_add(usize::from(letter - b'A') + 1)?;
    }

    let row = digits.parse::<u32>().ok()? as usize;
    Some(Position {
        row: row.checked_sub(1)?,
        column: column.checked_sub(1)?,
    })
}
