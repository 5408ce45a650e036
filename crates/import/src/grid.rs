//! The filled cells of a sheet or of delimited text, within the limits of size.

use std::ops::Range;

use anyhow::{Result, ensure};
use engine::model::{Decimal, MAX_JOBS};
use engine::uncertainty::MAX_RECORDS;

use super::cells::dates::{Written, time_of_day};
use super::cells::number;
use super::cells::units::Span;
use super::cells::vocabulary::{ERROR_VALUES, NOTHING, has};
use super::cells::words::words;
use crate::calendar::{DAY, Moment};

/// Room for titles and notes around the records of a history, or the rows that jobs are chosen from.
pub(super) const MAX_ROWS: usize = MAX_RECORDS + 200;
/// Jobs may run across as well as down.
pub(super) const MAX_COLUMNS: usize = MAX_JOBS + 200;
pub(super) const MAX_CELLS: usize = 2_500_000;
/// Longer text is a note, of which only the start is read.
pub(super) const READ_CHARACTERS: usize = 200;
/// What a workbook's cell holds. A note is kept for the plan's workbook.
pub(super) const KEPT_CHARACTERS: usize = 32_767;
const INVISIBLE: [char; 3] = ['\u{200B}', '\u{200E}', '\u{FEFF}'];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cell {
    Text(String),
    Number(Decimal),
    /// A number that a workbook shows as a percentage, so 0.3 for 30%.
    Percent(Decimal),
    /// A workbook's time without a date, in days of 24 hours.
    Time {
        days: Decimal,
        is_elapsed: bool,
    },
    Date(Moment),
    /// What a spreadsheet shows for a formula that failed.
    Error(String),
    /// A formula whose value the workbook does not hold.
    Uncalculated,
}

impl Cell {
    /// A blank text gives no cell.
    pub fn text(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || INVISIBLE.contains(&c));
        let kept = start_of(text, KEPT_CHARACTERS).to_owned();

        let is_error =
            (text.starts_with('#') && has(ERROR_VALUES, text)) || text.starts_with("Err:5");
        match text {
            "" => None,
            _ if is_error => Some(Self::Error(kept)),
            _ => Some(Self::Text(kept)),
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(start_of(text, READ_CHARACTERS)),
            _ => None,
        }
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Text(text) | Self::Error(text) => start_of(text, READ_CHARACTERS).into(),
            Self::Number(number) => number.to_string(),
            Self::Percent(share) => format!("{}%", share.saturating_mul(100)),
            Self::Time { .. } => "a time".into(),
            Self::Date(moment) => moment.to_string(),
            Self::Uncalculated => "a formula".into(),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Percent(_))
            || self.as_text().is_some_and(number::is_number)
    }

    /// A number, with or without a unit of time.
    pub fn is_amount(&self) -> bool {
        let is_span = |text| Span::parse(text, Some(number::DecimalMark::Point), None).is_some();
        self.is_number() || matches!(self, Self::Time { .. }) || self.as_text().is_some_and(is_span)
    }

    pub fn is_date(&self) -> bool {
        matches!(self, Self::Date(_)) || self.as_text().and_then(Written::parse).is_some()
    }

    /// The cell as seconds since midnight, if it may be a time of day with no date.
    pub fn time_of_day(&self) -> Option<i64> {
        match self {
            Self::Time { days, is_elapsed } if !is_elapsed => {
                let seconds = days.saturating_mul(DAY).round(0);
                seconds.try_into().ok().filter(|it| (0..=DAY).contains(it))
            }
            other => time_of_day(other.as_text()?),
        }
    }

    /// Whether the cell holds only a dash, "none" or "n/a".
    pub fn says_nothing(&self) -> bool {
        self.as_text().is_some_and(|text| {
            let phrase = words(text).concat();
            phrase.is_empty() || has(NOTHING, &phrase)
        })
    }

    /// Returns whether the cell's words, joined, are in a list of the vocabulary.
    pub fn says(&self, list: &str) -> bool {
        has(list, &words(&self.shown()).concat())
    }

    pub fn is_broken(&self) -> bool {
        matches!(self, Self::Error(_) | Self::Uncalculated)
    }
}

pub(super) fn start_of(text: &str, characters: usize) -> &str {
    if text.len() <= characters {
        return text;
    }
    let end = text.char_indices().nth(characters);
    end.map_or(text, |(end, _)| &text[..end])
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// As the user's editor or spreadsheet counts.
    pub number: usize,
    /// The number of fields in a row of delimited text, with the empty ones.
    pub width: usize,
    /// The filled cells with their columns, in order.
    cells: Vec<(usize, Cell)>,
    /// The columns whose formulas add up other rows.
    pub sums: Vec<usize>,
    /// The columns in which it shares a merged cell that begins further up or left.
    pub merged: Vec<usize>,
}

impl Row {
    /// There must be at least one cell.
    pub fn of_cells(number: usize, cells: impl IntoIterator<Item = Cell>) -> Self {
        Self {
            number,
            width: 0,
            cells: cells.into_iter().enumerate().collect(),
            sums: Vec::new(),
            merged: Vec::new(),
        }
    }
    pub fn get(&self, column: usize) -> Option<&Cell> {
        let index = self
            .cells
            .binary_search_by_key(&column, |&(column, _)| column)
            .ok()?;
        Some(&self.cells[index].1)
    }

    /// Each filled cell with its column. There is at least one.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (usize, &Cell)> {
        self.cells.iter().map(|(column, cell)| (*column, cell))
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = &Cell> {
        self.cells.iter().map(|(_, cell)| cell)
    }

    /// Whether it is a comment, or a rule under a header. A job may be named "#101".
    pub fn is_decoration(&self) -> bool {
        let is_rule = |cell: &Cell| cell.shown().chars().all(|c| "-=:+_`".contains(c));
        let is_remark = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_digit());
        let has_mark = self
            .first()
            .as_text()
            .and_then(|text| text.strip_prefix('#'))
            .is_some_and(is_remark);
        let has_value = self
            .cells()
            .any(|cell| cell.is_amount() || cell.is_broken());

        (has_mark && !has_value) || self.cells().all(is_rule)
    }

    /// Fills a cell, or empties it. The row must keep one.
    pub fn set(&mut self, column: usize, cell: Option<Cell>) {
        self.cells.retain(|&(own, _)| own != column);
        let place = self.cells.partition_point(|&(own, _)| own < column);
        self.cells
            .splice(place..place, cell.map(|cell| (column, cell)));
    }

    pub fn first_column(&self) -> usize {
        self.cells[0].0
    }

    pub fn first(&self) -> &Cell {
        &self.cells[0].1
    }
}

/// What a grid was made from, which decides how a place in it is named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum GridOrigin {
    Delimited(u8),
    #[default]
    Sheet,
    /// The file's columns are the grid's rows.
    Transposed {
        is_comma_delimited: bool,
    },
    /// Row 0 has the keys.
    Json,
}

#[derive(Debug, Default)]
pub(super) struct Grid {
    pub rows: Vec<Row>,
    pub origin: GridOrigin,
    pub hidden_columns: Vec<Range<usize>>,
    cells: usize,
}

pub(super) fn too_many_rows() -> String {
    format!(
        "there are more rows than the limit of {MAX_JOBS} jobs, or {MAX_RECORDS} past records; split the list"
    )
}

pub(super) fn too_many_cells() -> String {
    format!(
        "the table is past the limits of {MAX_COLUMNS} columns and {MAX_CELLS} cells; copy the \
         columns needed to a new file"
    )
}

impl Grid {
    pub fn new(origin: GridOrigin) -> Self {
        Self {
            origin,
            ..Self::default()
        }
    }

    /// Cells come row by row, and from left to right.
    pub fn push(&mut self, number: usize, width: usize, column: usize, cell: Cell) -> Result<()> {
        self.cells += 1;
        ensure!(
            self.cells <= MAX_CELLS && column < MAX_COLUMNS,
            too_many_cells()
        );

        match self.rows.last_mut() {
            Some(row) if row.number == number => row.cells.push((column, cell)),
            _ => self.rows.push(Row {
                number,
                width,
                cells: vec![(column, cell)],
                sums: Vec::new(),
                merged: Vec::new(),
            }),
        }
        ensure!(self.rows.len() <= MAX_ROWS, too_many_rows());
        Ok(())
    }

    /// Adds a row whose cells start in the first column, with `None` for each blank.
    pub fn push_row(
        &mut self,
        number: usize,
        width: usize,
        cells: impl IntoIterator<Item = Option<Cell>>,
    ) -> Result<()> {
        let mut filled = cells
            .into_iter()
            .zip(0..)
            .filter_map(|(cell, column)| Some((cell?, column)));
        filled.try_for_each(|(cell, column)| self.push(number, width, column, cell))
    }

    /// A grid of the same file with other rows, several of which may have one number.
    pub fn with_rows(&self, rows: impl IntoIterator<Item = Result<Row>>) -> Result<Self> {
        let mut grid = Self {
            hidden_columns: self.hidden_columns.clone(),
            ..Self::new(self.origin)
        };
        for row in rows {
            let row = row?;
            grid.cells += row.cells.len();
            grid.rows.push(row);
            ensure!(grid.cells <= MAX_CELLS, too_many_cells());
        }
        Ok(grid)
    }

    pub fn is_comma_delimited(&self) -> bool {
        match self.origin {
            GridOrigin::Delimited(delimiter) => delimiter == b',',
            GridOrigin::Transposed { is_comma_delimited } => is_comma_delimited,
            GridOrigin::Sheet | GridOrigin::Json => false,
        }
    }

    /// What the user calls one of the grid's rows.
    pub fn row_noun(&self) -> &'static str {
        match self.origin {
            GridOrigin::Delimited(_) | GridOrigin::Sheet => "row",
            GridOrigin::Transposed { .. } => "column",
            GridOrigin::Json => "job",
        }
    }

    /// Names a row for a message, as in "row 7".
    pub fn name_of(&self, row: &Row) -> String {
        match self.origin {
            GridOrigin::Json if row.number == 0 => "the JSON".into(),
            _ => format!("{} {}", self.row_noun(), row.number),
        }
    }

    /// Names a column for a message, as in "column 3".
    pub fn name_of_column(&self, column: usize) -> String {
        let noun = match self.origin {
            GridOrigin::Delimited(_) | GridOrigin::Sheet => "column",
            GridOrigin::Transposed { .. } => "row",
            GridOrigin::Json => "key",
        };
        format!("{noun} {}", column + 1)
    }

    /// The cells as lines of text with tabs between them, each on the line of its row's number.
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        let mut line = 1;
        for row in &self.rows {
            text += &"\n".repeat(row.number.saturating_sub(line));
            line = line.max(row.number);

            let mut next = row.first_column();
            for (column, cell) in row.entries() {
                // A gap must not let the cells after it slide left.
                text += if column > next { "(blank)\t" } else { "" };
                text += &cell.shown().replace(char::is_whitespace, "_");
                text.push('\t');
                next = column + 1;
            }
        }
        text
    }
}
