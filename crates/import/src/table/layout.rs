//! Whether a grid is a table, and rewriting it so that each row is a job or a step.

use anyhow::Result;

use super::changeovers;
use super::columns::header::{Header, Likeness};
use super::columns::{transposed, wide};
use super::sheet::SheetTable;
use crate::config::Config;
use crate::findings::Findings;
use crate::grid::Grid;
use crate::options::Subject;

/// Returns how much of a header the grid has, along its top or down its side.
pub fn likeness(grid: &Grid, config: &Config) -> Likeness {
    let subject = config.context.subject;
    if subject == Subject::Changeovers {
        return changeovers::likeness(grid, config);
    }
    let header = Header::find(grid, config);
    transposed::likeness(grid, header.as_ref(), config)
        .filter(|_| !matches!(subject, Subject::History | Subject::EarlierPlan))
        .or(header.map(|header| header.likeness))
        .unwrap_or(Likeness::None)
}

/// Returns whether the grid has a whole header, or a row of titles that names some role and covers the row below.
pub fn has_header(grid: &Grid, config: &Config) -> bool {
    let covers_next_row = |header: Header| {
        let row = &grid.rows[header.at];
        let titles = header.columns.len();
        let known = header.columns.iter().filter(|it| it.title.role.is_some());
        let next = grid.rows.get(header.end).map_or(0, |it| it.cells().len());
        titles == row.cells().len()
            && !row.is_decoration()
            && known.count() >= if titles > 2 { 1 } else { 2 }
            && (titles.div_ceil(2).max(2)..=titles).contains(&next)
    };
    likeness(grid, config).is_whole() || Header::find(grid, config).is_some_and(covers_next_row)
}

/// Turns a table with a job in each column upright, and gives each of the config's `steps` a row.
pub fn prepare(mut grid: Grid, config: &Config, findings: &mut Findings) -> Result<Grid> {
    let header = Header::find(&grid, config);
    if transposed::likeness(&grid, header.as_ref(), config).is_some() {
        findings.note("each column is a job".into());
        grid = transposed::transpose(&grid)?;
    }
    if config.steps.is_empty() {
        return Ok(grid);
    }
    let table = SheetTable::below_header(&grid, config)?;
    table.check_shape()?;
    wide::as_rows(table, findings)
}
