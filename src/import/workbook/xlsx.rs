//! The sheets of an xlsx workbook.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;

use anyhow::{Result, ensure};
use calamine::{Data, DataRef, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, attribute, damaged, whole_attribute};
use super::marks::{Marks, Position, Values, Visible, position, sums_column};
use crate::import::grid::{
    Cell, KEPT_CHARACTERS, MAX_CELLS, READ_CHARACTERS, start_of, too_many_cells,
};

/// The built-in formats 0% and 0.00%.
const PERCENT_FORMATS: [usize; 2] = [9, 10];
/// Many cells may share one long string, so after so much text only the start of each is copied.
const WHOLE_TEXT_BYTES: usize = 64 << 20;

/// What the workbook says of all its sheets.
pub(super) struct Index {
    /// By a sheet's name.
    parts: HashMap<String, String>,
    /// By a cell's style.
    is_percentage: Vec<bool>,
}

impl Index {
    pub fn read(archive: &mut Archive<'_>) -> Result<Self> {
        let mut targets = HashMap::new();
        each_tag(archive, "xl/_rels/workbook.xml.rels", |tag| {
            targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
        })?;

        let mut parts = HashMap::new();
        each_tag(archive, "xl/workbook.xml", |tag| {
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
            is_percentage: percentage_styles(archive)?,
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
        let mut values = Values::default();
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
        let mut scan = Scan::default();
        archive.walk(part, |event| scan.visit(event, &self.is_percentage))?;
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

fn percentage_styles(archive: &mut Archive<'_>) -> Result<Vec<bool>> {
    let mut formats = HashSet::from(PERCENT_FORMATS);
    let mut styles = Vec::new();
    let mut is_in_cell_styles = false;

    each_tag(archive, "xl/styles.xml", |tag| {
        let format = whole_attribute(tag, "numFmtId");
        match tag.local_name().as_ref() {
            "numFmt" => {
                // A % in quotation marks or after a backslash is only text.
                let code = attribute(tag, "formatCode")
                    .unwrap_or_default()
                    .replace("\\%", "");
                let is_percentage = code.split('"').step_by(2).any(|part| part.contains('%'));
                formats.extend(format.filter(|_| is_percentage));
            }
            "cellXfs" => is_in_cell_styles = true,
            "cellStyleXfs" => is_in_cell_styles = false,
            "xf" if is_in_cell_styles => {
                styles.push(format.is_some_and(|format| formats.contains(&format)))
            }
            _ => {}
        }
    })?;
    Ok(styles)
}

#[derive(Default)]
struct Scan {
    marks: Marks,
    /// Where a row or a cell is if it does not say.
    next: Position,
    row: usize,
    cell: OpenCell,
}

#[derive(Default)]
struct OpenCell {
    position: Position,
    is_percentage: bool,
    /// A formula of this type may rightly have an empty value.
    is_text: bool,
    formula: Option<String>,
    is_in_formula: bool,
    has_value: bool,
}

impl Scan {
    fn visit(&mut self, event: &Event<'_>, is_percentage: &[bool]) -> Result<()> {
        match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "row" => self.start_row(tag),
                "c" => self.start_cell(tag, is_percentage),
                "f" => {
                    self.cell.formula = Some(String::new());
                    self.cell.is_in_formula = true;
                }
                _ => {}
            },
            Event::Text(text) => match &mut self.cell.formula {
                Some(formula) if self.cell.is_in_formula => formula.push_str(text),
                _ => self.cell.has_value |= !text.trim().is_empty(),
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

        if attribute(tag, "hidden").is_some_and(|hidden| hidden == "1" || hidden == "true") {
            self.marks.hidden_rows.push(self.row..self.row + 1);
        }
    }

    fn start_cell(&mut self, tag: &BytesStart<'_>, is_percentage: &[bool]) {
        let stated = attribute(tag, "r").and_then(|reference| position(&reference));
        let position = stated.unwrap_or(Position {
            row: self.row,
            column: self.next.column,
        });
        self.next.column = position.column.saturating_add(1);

        let style = whole_attribute(tag, "s").unwrap_or(0);
        self.cell = OpenCell {
            position,
            is_percentage: is_percentage.get(style) == Some(&true),
            is_text: attribute(tag, "t").is_some_and(|kind| kind == "str"),
            ..OpenCell::default()
        };
    }

    fn end_cell(&mut self) -> Result<()> {
        let cell = std::mem::take(&mut self.cell);
        if cell.is_percentage && cell.has_value {
            self.marks.percentages.insert(cell.position);
        }

        if let Some(formula) = cell.formula {
            if sums_column(&formula, cell.position.column) {
                self.marks.sums.insert(cell.position);
            }
            if !cell.has_value && !cell.is_text {
                self.marks.broken.insert(cell.position, Cell::Uncalculated);
            }
        }
        ensure!(self.marks.broken.len() <= MAX_CELLS, too_many_cells());
        Ok(())
    }
}
