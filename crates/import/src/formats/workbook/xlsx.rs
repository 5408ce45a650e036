//! The sheets of an xlsx workbook.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::ops::Range;

use anyhow::{Result, ensure};
use calamine::{Data, DataRef, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, attribute, damaged, whole_attribute};
use super::marks::{CellValues, MergedCells, Position, SheetMarks, Visible, position, sums_column};
use crate::grid::{Cell, KEPT_CHARACTERS, MAX_CELLS, READ_CHARACTERS, start_of, too_many_cells};

/// These are the numbers of the built-in formats 0% and 0.00%.
const PERCENT_FORMATS: [usize; 2] = [9, 10];
/// The built-in format with a date and a time of day.
const CLOCK_FORMAT: usize = 22;
/// Many cells may share one long string, so after so much text only the start of each is copied.
const WHOLE_TEXT_BYTES: usize = 64 << 20;

/// What the workbook says of all its sheets.
pub(super) struct Index {
    /// The part of the archive that holds each sheet, by the sheet's name.
    parts: HashMap<String, String>,
    /// A cell names its style by an index into this list.
    styles: Vec<Style>,
    /// Whether the program that wrote it has left the formulas for a spreadsheet to calculate.
    awaits_calculation: bool,
}

/// What a number format shows that the value does not say.
#[derive(Clone, Copy, Default)]
struct Style {
    is_percentage: bool,
    has_clock: bool,
}

impl Index {
    pub fn read(archive: &mut Archive<'_>) -> Result<Self> {
        let mut targets = HashMap::new();
        each_tag(archive, "xl/_rels/workbook.xml.rels", |tag| {
            targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
        })?;

        let mut parts = HashMap::new();
        let mut awaits_calculation = false;
        each_tag(archive, "xl/workbook.xml", |tag| {
            awaits_calculation |= is_set(tag, "fullCalcOnLoad");
            let target = attribute(tag, "id").and_then(|id| targets.remove(&id));
            let part = target.map(|target| match target.strip_prefix('/') {
                Some(absolute) => absolute.to_owned(),
                None if target.starts_with("xl/") => target,
                None => format!("xl/{target}"),
            });
            parts.extend(attribute(tag, "name").zip(part));
        })?;

        Ok(Self {
            parts,
            styles: styles(archive)?,
            awaits_calculation,
        })
    }

    pub fn sheet(
        &self,
        book: &mut Xlsx<Cursor<&[u8]>>,
        archive: &mut Archive<'_>,
        name: &str,
    ) -> Result<Visible> {
        // Cell by cell, since a range would allocate the whole rectangle up to the farthest cell.
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        let mut values = CellValues::default();
        let mut copied = 0;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let data = match cell.get_value() {
                DataRef::SharedString(text) => {
                    let characters = match copied {
                        ..WHOLE_TEXT_BYTES => KEPT_CHARACTERS,
                        _ => READ_CHARACTERS,
                    };
                    let copy = start_of(text, characters);
                    copied += copy.len();
                    Data::String(copy.into())
                }
                other => other.clone().into(),
            };
            values.add(
                Position {
                    row: row as usize,
                    column: column as usize,
                },
                &data,
            )?;
        }

        let part = self
            .parts
            .get(name)
            .ok_or_else(|| damaged("a sheet has no part"))?;
        let mut scan = XlsxScan::default();
        archive.walk(part, |event| scan.visit(event, &self.styles))?;
        if self.awaits_calculation {
            scan.mark_placeholders();
        }
        values.with(&scan.marks)
    }
}

/// A part that is missing has no tags.
fn each_tag(
    archive: &mut Archive<'_>,
    part: &str,
    mut visit: impl FnMut(&BytesStart<'_>),
) -> Result<()> {
    if !archive.has(part) {
        return Ok(());
    }
    archive.walk(part, |event| {
        if let Event::Start(tag) = event {
            visit(tag);
        }
        Ok(())
    })
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

impl Style {
    fn built_in(format: usize) -> Self {
        Self {
            is_percentage: PERCENT_FORMATS.contains(&format),
            has_clock: format == CLOCK_FORMAT,
        }
    }

    /// A character in quotation marks or after a backslash is only text, and brackets hold a
    /// colour or a locale.
    fn of_code(code: &str) -> Self {
        let unquoted: String = code.replace("\\%", "").split('"').step_by(2).collect();
        let mut outside_brackets = unquoted.split(['[', ']']).step_by(2);
        Self {
            is_percentage: unquoted.contains('%'),
            has_clock: outside_brackets.any(|part| part.contains(['h', 'H'])),
        }
    }
}

fn styles(archive: &mut Archive<'_>) -> Result<Vec<Style>> {
    let mut own_formats = HashMap::new();
    let mut styles = Vec::new();
    let mut is_in_cell_styles = false;

    each_tag(archive, "xl/styles.xml", |tag| {
        let format = whole_attribute(tag, "numFmtId").unwrap_or(0);
        match tag.local_name().as_ref() {
            "numFmt" => {
                let code = attribute(tag, "formatCode").unwrap_or_default();
                own_formats.insert(format, Style::of_code(&code));
            }
            "cellXfs" => is_in_cell_styles = true,
            "cellStyleXfs" => is_in_cell_styles = false,
            "xf" if is_in_cell_styles => {
                let own = own_formats.get(&format).copied();
                styles.push(own.unwrap_or(Style::built_in(format)));
            }
            _ => {}
        }
    })?;
    Ok(styles)
}

#[derive(Default)]
struct XlsxScan {
    marks: SheetMarks,
    /// Where a row or a cell is if it does not say.
    next: Position,
    row: usize,
    cell: OpenCell,
    /// The formulas whose stored value is 0, and the columns in which some formula has another.
    zeros: Vec<Position>,
    calculated_columns: HashSet<usize>,
}

#[derive(Default)]
struct OpenCell {
    position: Position,
    style: Style,
    /// A formula of this type may rightly have an empty value.
    is_text: bool,
    formula: Option<String>,
    is_in_formula: bool,
    has_value: bool,
    is_zero: bool,
}

impl XlsxScan {
    /// Libraries that cannot calculate store 0 for every formula.
    fn mark_placeholders(&mut self) {
        let zeros = self.zeros.iter();
        let placeholders = zeros.filter(|zero| !self.calculated_columns.contains(&zero.column));
        self.marks
            .broken
            .extend(placeholders.map(|&position| (position, Cell::Uncalculated)));
    }

    fn visit(&mut self, event: &Event<'_>, styles: &[Style]) -> Result<()> {
        match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "row" => self.start_row(tag),
                "c" => self.start_cell(tag, styles),
                "col" => self.marks.hidden_columns.extend(hidden_columns(tag)),
                "mergeCell" => self.marks.merges.extend(merge(tag)),
                "f" => {
                    self.cell.formula = Some(String::new());
                    self.cell.is_in_formula = true;
                }
                _ => {}
            },
            Event::Text(text) => match &mut self.cell.formula {
                Some(formula) if self.cell.is_in_formula => formula.push_str(text),
                _ if text.trim().is_empty() => {}
                _ => {
                    self.cell.has_value = true;
                    self.cell.is_zero = text.trim() == "0";
                }
            },
            Event::End(tag) => match tag.local_name().as_ref() {
                "f" => self.cell.is_in_formula = false,
                "c" => self.end_cell()?,
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn start_row(&mut self, tag: &BytesStart<'_>) {
        self.row =
            whole_attribute(tag, "r").map_or(self.next.row, |number| number.saturating_sub(1));
        self.next = Position {
            row: self.row + 1,
            column: 0,
        };

        if is_set(tag, "hidden") {
            self.marks.hidden_rows.push(self.row..self.row + 1);
        }
    }

    fn start_cell(&mut self, tag: &BytesStart<'_>, styles: &[Style]) {
        let stated = attribute(tag, "r").and_then(|reference| position(&reference));
        let position = stated.unwrap_or(Position {
            row: self.row,
            column: self.next.column,
        });
        self.next.column = position.column.saturating_add(1);

        let style = whole_attribute(tag, "s").unwrap_or(0);
        self.cell = OpenCell {
            position,
            style: styles.get(style).copied().unwrap_or_default(),
            is_text: attribute(tag, "t").is_some_and(|kind| kind == "str"),
            ..OpenCell::default()
        };
    }

    fn end_cell(&mut self) -> Result<()> {
        let cell = std::mem::take(&mut self.cell);
        if cell.style.has_clock && cell.has_value {
            self.marks.clocks.insert(cell.position);
        }
        if cell.style.is_percentage && cell.has_value {
            self.marks.percentages.insert(cell.position);
        }

        if let Some(formula) = cell.formula {
            if sums_column(&formula, cell.position.column) {
                self.marks.sums.insert(cell.position);
            }
            if cell.is_zero {
                self.zeros.push(cell.position);
            } else if cell.has_value {
                self.calculated_columns.insert(cell.position.column);
            } else if !cell.is_text {
                self.marks.broken.insert(cell.position, Cell::Uncalculated);
            }
        }
        ensure!(self.marks.broken.len() <= MAX_CELLS, too_many_cells());
        Ok(())
    }
}

/// A width of 0 hides a column too.
fn hidden_columns(tag: &BytesStart<'_>) -> Option<Range<usize>> {
    let first = whole_attribute(tag, "min")?.checked_sub(1)?;
    let is_hidden = is_set(tag, "hidden") || whole_attribute(tag, "width") == Some(0);
    is_hidden.then_some(first..whole_attribute(tag, "max")?)
}

fn merge(tag: &BytesStart<'_>) -> Option<MergedCells> {
    let range = attribute(tag, "ref")?;
    let (first, last) = range.split_once(':')?;
    let first = position(first)?;
    let last = position(last)?;
    Some(MergedCells {
        rows: first.row..last.row + 1,
        columns: first.column..last.column.saturating_add(1),
    })
}
