//! What a sheet says of its cells beside their values, and the grid that both make.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::{Result, ensure};
use calamine::{Data, ExcelDateTime};
use engine::model::Decimal;
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use crate::calendar::{DAY, Moment, WallTime};
use crate::cells::units::{SECOND, iso_milliseconds};
use crate::grid::{Cell, Grid, MAX_CELLS, too_many_cells};

/// A cell's row and column, both counted from 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub row: usize,
    pub column: usize,
}

/// Cells that show as one, with the value of the first.
pub(super) struct MergedCells {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

#[derive(Default)]
pub(super) struct SheetMarks {
    /// The ranges of hidden rows, in order.
    pub hidden_rows: Vec<Range<usize>>,
    pub hidden_columns: Vec<Range<usize>>,
    pub merges: Vec<MergedCells>,
    /// Cells that show a time of day, if they hold a date.
    pub clocks: BTreeSet<Position>,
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
pub(super) struct CellValues(BTreeMap<Position, Cell>);

impl CellValues {
    pub fn add(&mut self, position: Position, data: &Data) -> Result<()> {
        self.0.extend(cell(data).map(|cell| (position, cell)));
        ensure!(self.0.len() <= MAX_CELLS, too_many_cells());
        Ok(())
    }

    /// A spreadsheet stores a date with no time as its midnight. So midnight is meant only where
    /// the cell shows 00:00, and others in its column have times.
    fn mark_midnights(&mut self, clocks: &BTreeSet<Position>) {
        let timed = self
            .0
            .iter()
            .filter(|(_, cell)| matches!(cell, Cell::Date(Moment::At(_))));
        let timed_columns: BTreeSet<usize> = timed.map(|(position, _)| position.column).collect();

        for position in clocks
            .iter()
            .filter(|it| timed_columns.contains(&it.column))
        {
            if let Some(Cell::Date(moment)) = self.0.get_mut(position) {
                *moment = Moment::At(moment.beginning());
            }
        }
    }

    /// Gives a merged cell's value to each row that it spans, and a date to each column too. Text
    /// across columns is a title. Returns where the copies are.
    fn spread(&mut self, merges: &[MergedCells]) -> Result<BTreeSet<Position>> {
        // A row with nothing of its own is only the lower half of a tall row.
        let filled_rows: BTreeSet<usize> = self.0.keys().map(|position| position.row).collect();
        let mut copies = BTreeSet::new();
        let mut visited = 0;

        for MergedCells { rows, columns } in merges.iter().filter(|merge| !merge.rows.is_empty()) {
            let first = Position {
                row: rows.start,
                column: columns.start,
            };
            let cell = self.0.get(&first).map(|cell| match cell {
                Cell::Text(_) => Cell::Text(cell.shown()),
                other => other.clone(),
            });
            let width = if cell.as_ref().is_some_and(Cell::is_date) {
                columns.len()
            } else {
                1
            };

            for &row in filled_rows.range(rows.clone()) {
                visited += width;
                ensure!(visited <= MAX_CELLS, too_many_cells());
                let places = columns
                    .clone()
                    .take(width)
                    .map(|column| Position { row, column });
                for position in places.filter(|&position| position != first) {
                    // A covered cell may still hold an old value, which nobody sees.
                    self.0.remove(&position);
                    self.0.extend(cell.clone().map(|cell| (position, cell)));
                    copies.insert(position);
                }
            }
        }
        Ok(copies)
    }

    pub fn with(mut self, marks: &SheetMarks) -> Result<Visible> {
        self.0.extend(marks.broken.clone());
        for position in &marks.percentages {
            if let Some(cell) = self.0.get_mut(position)
                && let Cell::Number(share) = *cell
            {
                *cell = Cell::Percent(share);
            }
        }
        self.mark_midnights(&marks.clocks);
        let copies = self.spread(&marks.merges)?;
        let mut visible = Visible {
            grid: Grid::default(),
            hidden_rows: BTreeSet::new(),
        };

        visible.grid.hidden_columns = marks.hidden_columns.clone();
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

            visible
                .grid
                .push(position.row + 1, 0, position.column, cell)?;
            if let Some(row) = visible.grid.rows.last_mut() {
                row.sums
                    .extend(marks.sums.contains(&position).then_some(position.column));
                row.merged
                    .extend(copies.contains(&position).then_some(position.column));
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
        Data::DateTimeIso(text) => iso_date(text),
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

/// Makes a cell of a date, to the second. A spreadsheet stores a date with no time as its midnight.
fn date(day: Date, time: SignedDuration) -> Cell {
    let time = WallTime::on(day, time.as_secs_f64().round() as i64);
    Cell::Date(match time.time_of_day() {
        0 => Moment::Day(time),
        _ => Moment::At(time),
    })
}

/// A time with a zone stays text, where the zone gets its warning. A whole day has no use for one.
fn iso_date(text: &str) -> Option<Cell> {
    let bare = match text.split_once('T') {
        Some((_, time)) if time.contains(['+', '-']) => return Cell::text(text),
        Some(_) => text,
        None => text.get(.."2027-01-04".len()).unwrap_or(text),
    };
    match bare.parse::<DateTime>() {
        Ok(time) => Some(date(time.date(), time.time().duration_since(Time::MIN))),
        Err(_) => Cell::text(text),
    }
}

fn iso_days(text: &str) -> Option<Decimal> {
    Some(iso_milliseconds(&text.to_lowercase())?.divided_by(DAY * SECOND))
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

/// Reads a reference such as "B7".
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
