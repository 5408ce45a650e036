//! Rows that are not jobs, and rows whose fields have slipped.

use anyhow::{Context, Result, ensure};

use crate::findings::{Findings, listed, quoted};
use crate::grid::{Cell, GridOrigin, Row};
use crate::options::Assumption;
use crate::shops::steps::StepRow;
use crate::table::sheet::{SheetTable, check_not_broken};

/// So many rows show whether a file's rows differ in width.
const COMPARED_ROWS: usize = 50;

impl SheetTable<'_> {
    /// Before any row is dropped for what it says, each must say it under the right titles.
    pub fn check_shape(&self) -> Result<()> {
        let widths = || self.rows.iter().take(COMPARED_ROWS).map(|row| row.width);
        let is_ragged = widths().min() != widths().max();

        for row in &self.rows {
            check_width(self, row, is_ragged)?;
            if row.cells().all(Cell::is_broken) {
                let place = || {
                    format!(
                        "{} starts with {} and has no values",
                        self.grid.name_of(row),
                        row.first().shown()
                    )
                };
                check_not_broken(row.first()).with_context(place)?;
            }
        }
        Ok(())
    }
}

fn check_width(table: &SheetTable<'_>, row: &Row, is_ragged: bool) -> Result<()> {
    let GridOrigin::Delimited(delimiter) = table.grid.origin else {
        return Ok(());
    };
    let width = table.header_row().width;

    let is_last_read = table.roles.values().any(|column| column.index + 1 == width);
    let has_spilled = row.entries().next_back().is_some_and(|(index, cell)| {
        index >= width || (index + 1 == width && is_ragged && !is_last_read && cell.is_number())
    });
    // Spaces cannot show which field is the empty one.
    let is_short = delimiter == b' '
        && row.width < width
        && !table
            .header
            .columns
            .iter()
            .skip(row.width)
            .all(|column| column.title.role.is_none());

    ensure!(
        !(is_short || (row.width > width && has_spilled)),
        "row {} has {} fields under a header of {width}; put quotation marks around names and \
         numbers that hold the delimiter",
        row.number,
        row.width
    );
    Ok(())
}

/// A row that starts with "# " and has values is read as a job.
pub fn check_commented(table: &SheetTable<'_>, findings: &mut Findings) {
    let is_commented = |row: &&&Row| {
        row.first()
            .as_text()
            .is_some_and(|text| text.starts_with("# "))
    };
    let numbers: Vec<usize> = table
        .rows
        .iter()
        .filter(is_commented)
        .map(|row| row.number)
        .collect();

    if !numbers.is_empty() {
        findings.assume(
            Assumption::OddRows,
            format!(
                "a # starts {} {}, whose values still count as a job",
                table.grid.row_noun(),
                listed(numbers)
            ),
        );
    }
}

pub fn note_repeated(rows: &[StepRow], findings: &mut Findings) {
    let mut seen = std::collections::HashSet::new();
    if let Some(repeated) = rows.iter().find(|row| !seen.insert(&row.name)) {
        findings.note(format!(
            "the name {} is on more than one row, and each row counts as a job",
            quoted(&repeated.name)
        ));
    }
}

/// tracker's own CSV puts an apostrophe before what a spreadsheet would take for a formula.
pub fn without_formula_guard(name: String) -> String {
    match name.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@']) => rest.to_owned(),
        _ => name,
    }
}
