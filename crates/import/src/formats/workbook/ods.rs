//! The sheets of an ods workbook.
//!
//! A cell can say "repeat me a million times", and calamine would fill the rectangle that this
//! spans. So the pass that finds the marks comes first, and also measures the sheets.

use std::io::Cursor;

use anyhow::{Result, ensure};
use calamine::{Ods, Reader};
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, MAX_UNPACKED_BYTES, attribute, damaged, whole_attribute};
use super::marks::{CellValues, MergedCells, Position, SheetMarks, Visible, sums_column};
use crate::grid::{Cell, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_cells, too_many_rows};

pub(super) const CONTENT: &str = "content.xml";
/// There may be blank rows between the jobs.
const MAX_HEIGHT: usize = 3 * MAX_ROWS;
/// A tag no longer than this holds no text of the cell's.
const PLAIN_TAG_BYTES: usize = 100;

/// The marks of each sheet, in order.
pub(super) fn scan(archive: &mut Archive<'_>) -> Result<Vec<SheetMarks>> {
    let mut scan = OdsScan::default();
    archive.walk(CONTENT, |event| scan.visit(event))?;
    Ok(scan.sheets)
}

pub(super) fn sheet(
    book: &mut Ods<Cursor<&[u8]>>,
    name: &str,
    marks: &SheetMarks,
) -> Result<Visible> {
    let range = book.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();

    let mut values = CellValues::default();
    for (row, column, data) in range.used_cells() {
        values.add(
            Position {
                row: top as usize + row,
                column: left as usize + column,
            },
            data,
        )?;
    }
    values.with(marks)
}

#[derive(Default)]
struct OdsScan {
    sheets: Vec<SheetMarks>,
    cells_of_earlier_sheets: usize,
    /// The rectangle of the open sheet's filled cells.
    height: usize,
    width: usize,
    /// The rows and the columns that the open cell fills, with its copies.
    rows: std::ops::Range<usize>,
    columns: std::ops::Range<usize>,
    is_filled: bool,
    /// Whether the open cell holds a date, and has shown no time of day so far.
    is_date: bool,
    /// How many of the open sheet's columns have been described.
    described_columns: usize,
    /// Each copy of a cell gets its own copy of the text.
    text_bytes: usize,
}

impl OdsScan {
    fn visit(&mut self, event: &Event<'_>) -> Result<()> {
        let mut bytes = event.len().saturating_sub(PLAIN_TAG_BYTES);
        if let Event::Start(tag) = event {
            match tag.name().as_ref() {
                "table:table" => self.start_sheet(),
                "table:table-column" => self.describe_columns(tag),
                "table:table-row" => self.start_row(tag),
                "table:table-cell" | "table:covered-table-cell" => self.start_cell(tag)?,
                "text:s" => bytes += repeats(tag, "c"),
                _ => {}
            }
        }

        if let Event::Text(text) = event
            && text.contains(':')
            && std::mem::take(&mut self.is_date)
        {
            let positions = self.positions();
            if let Some(marks) = self.sheets.last_mut() {
                marks.clocks.extend(positions);
            }
        }

        if self.is_filled {
            let copies = self.rows.len().saturating_mul(self.columns.len());
            self.text_bytes = self.text_bytes.saturating_add(bytes.saturating_mul(copies));
        }
        ensure!(
            self.text_bytes as u64 <= MAX_UNPACKED_BYTES,
            too_many_cells()
        );
        Ok(())
    }

    /// Where the open cell and its copies are.
    fn positions(&self) -> impl Iterator<Item = Position> + use<> {
        let columns = self.columns.clone();
        let of_row = move |row| columns.clone().map(move |column| Position { row, column });
        self.rows.clone().flat_map(of_row)
    }

    fn describe_columns(&mut self, tag: &BytesStart<'_>) {
        let first = self.described_columns;
        self.described_columns += repeats(tag, "number-columns-repeated");
        if let Some(marks) = self.sheets.last_mut().filter(|_| is_hidden(tag)) {
            marks.hidden_columns.push(first..self.described_columns);
        }
    }

    fn start_sheet(&mut self) {
        self.described_columns = 0;
        self.cells_of_earlier_sheets += self.height * self.width;
        self.height = 0;
        self.width = 0;
        self.rows = 0..0;
        self.sheets.push(SheetMarks::default());
    }

    fn start_row(&mut self, tag: &BytesStart<'_>) {
        self.rows = self.rows.end..self.rows.end + repeats(tag, "number-rows-repeated");
        self.columns = 0..0;
        self.is_filled = false;

        self.is_date = false;
        if let Some(marks) = self.sheets.last_mut().filter(|_| is_hidden(tag)) {
            marks.hidden_rows.push(self.rows.clone());
        }
    }

    fn start_cell(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        self.columns = self.columns.end..self.columns.end + repeats(tag, "number-columns-repeated");
        let has = |word: &str| {
            tag.attributes()
                .with_checks(false)
                .flatten()
                .any(|it| it.key.as_ref().contains(word))
        };
        self.is_filled = has("value") || has("formula");
        self.is_date = has("date-value");
        if let Some(marks) = self.sheets.last_mut().filter(|_| has("spanned")) {
            let span = |first: usize, name: &str| first..first + repeats(tag, name);
            marks.merges.push(MergedCells {
                rows: span(self.rows.start, "number-rows-spanned"),
                columns: span(self.columns.start, "number-columns-spanned"),
            });
        }
        if !self.is_filled {
            return Ok(());
        }

        self.height = self.rows.end;
        self.width = self.width.max(self.columns.end);
        ensure!(self.height <= MAX_HEIGHT, too_many_rows());
        let fits = self.width <= MAX_COLUMNS
            && self.cells_of_earlier_sheets + self.height * self.width <= MAX_CELLS;
        ensure!(fits, too_many_cells());

        self.mark(tag, has("value"));
        Ok(())
    }

    fn mark(&mut self, tag: &BytesStart<'_>, has_value: bool) {
        let positions = self.positions();
        let Some(marks) = self.sheets.last_mut() else {
            return;
        };
        let is_percentage = attribute(tag, "value-type").is_some_and(|kind| kind == "percentage");
        let is_error = tag
            .try_get_attribute("calcext:value-type")
            .ok()
            .flatten()
            .is_some_and(|kind| kind.value == "error");
        let formula = attribute(tag, "formula").unwrap_or_default();
        let is_sum = sums_column(&formula, self.columns.start);
        // LibreOffice stores no value for a formula that gives the empty text.
        let is_uncalculated = !has_value && !formula.contains("\"\"");

        for position in positions {
            marks.percentages.extend(is_percentage.then_some(position));
            marks.sums.extend(is_sum.then_some(position));
            if is_error {
                marks
                    .broken
                    .insert(position, Cell::Error("an error".into()));
            } else if is_uncalculated {
                marks.broken.insert(position, Cell::Uncalculated);
            }
        }
    }
}

fn is_hidden(tag: &BytesStart<'_>) -> bool {
    attribute(tag, "visibility").is_some_and(|state| state != "visible")
}

fn repeats(tag: &BytesStart<'_>, name: &str) -> usize {
    whole_attribute(tag, name).unwrap_or(1)
}
