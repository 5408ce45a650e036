//! The filled cells of a sheet or of delimited text, within the limits of size.

use anyhow::{Result, ensure};

use crate::problem::{Decimal, MAX_JOBS};

/// Room for titles and notes around the jobs.
pub(super) const MAX_ROWS: usize = MAX_JOBS + 200;
pub(super) const MAX_COLUMNS: usize = 1_000;
pub(super) const MAX_CELLS: usize = 500_000;
/// Longer text is a note, of which nothing is needed.
const KEPT_CHARACTERS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cell {
    Text(String),
    Number(Decimal),
    /// A date or a time of day, as a workbook marks it.
    Date,
}

impl Cell {
    /// `None` for a blank.
    pub fn text(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{200B}' | '\u{200E}' | '\u{FEFF}')
        });
        (!text.is_empty()).then(|| Self::Text(text.chars().take(KEPT_CHARACTERS).collect()))
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Date => "a date or time".into(),
        }
    }
}

pub(super) fn shortened(text: &str) -> String {
    if text.chars().count() > 40 {
        text.chars().take(39).chain(['…']).collect()
    } else {
        text.to_owned()
    }
}

#[derive(Debug)]
pub(super) struct Row {
    /// As the user's editor or spreadsheet counts.
    pub number: usize,
    /// In delimited text, the number of fields, empty ones too.
    pub width: usize,
    pub cells: Vec<(usize, Cell)>,
}

impl Row {
    pub fn get(&self, column: usize) -> Option<&Cell> {
        self.cells
            .iter()
            .find(|cell| cell.0 == column)
            .map(|cell| &cell.1)
    }
}

#[derive(Debug, Default)]
pub(super) struct Grid {
    pub rows: Vec<Row>,
    /// `None` in a workbook.
    pub delimiter: Option<u8>,
    cells: usize,
}

pub(super) fn too_many_rows() -> String {
    format!("there are more rows than the limit of {MAX_JOBS} jobs; split the list")
}

pub(super) fn too_many_cells() -> String {
    format!(
        "the table is past the limits of {MAX_COLUMNS} columns and {MAX_CELLS} cells; copy the columns needed to a new file"
    )
}

impl Grid {
    pub fn delimited_by(delimiter: u8) -> Self {
        Self {
            delimiter: Some(delimiter),
            ..Self::default()
        }
    }

    /// Cells come row by row.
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
            }),
        }
        ensure!(self.rows.len() <= MAX_ROWS, too_many_rows());
        Ok(())
    }
}
