//! Tables with a job a column, as textbooks print them.

use anyhow::Result;

use super::header::{Header, Likeness, SEARCHED_ROWS};
use crate::config::Config;
use crate::grid::{Cell, Grid, GridOrigin, Row};

/// This share of the labels must be known before they outweigh a whole header in a row.
const LEAST_KNOWN_SHARE: f64 = 0.75;

/// The rows that have a label and values. Those with only one cell are titles and notes.
fn labelled_rows(grid: &Grid) -> Vec<&Row> {
    grid.rows
        .iter()
        .filter(|row| row.cells().len() > 1)
        .collect()
}

/// How much of a header the first column is, if it is a better one than any row.
pub fn likeness(grid: &Grid, upright: Option<&Header>, config: &Config) -> Option<Likeness> {
    let rows = labelled_rows(grid);
    let label_column = rows.iter().map(|row| row.first_column()).min()?;
    if rows.len() > SEARCHED_ROWS || grid.origin == GridOrigin::Json {
        return None;
    }

    let mut labels = Grid::default();
    for row in &rows {
        if let Some(label) = row.get(label_column) {
            labels
                .push(1, 0, row.number.checked_sub(1)?, label.clone())
                .ok()?;
        }
    }
    let header = Header::new(0, labels.rows.first()?, config);

    // Jobs named A to Z include a D and a P, but few of their names are headers.
    let known_share = |header: &Header| {
        let known = header
            .columns
            .iter()
            .filter(|column| column.title.role.is_some());
        known.count() as f64 / header.columns.len() as f64
    };
    let is_better = upright.is_none_or(|upright| {
        let share = known_share(&header);
        !upright.likeness.is_whole() || (share >= LEAST_KNOWN_SHARE && share > known_share(upright))
    });
    (header.likeness.is_whole() && is_better).then_some(header.likeness)
}

pub fn transpose(grid: &Grid) -> Result<Grid> {
    let rows = labelled_rows(grid);
    let label_column = rows.iter().map(|row| row.first_column()).min().unwrap_or(0);

    let mut cells = Vec::new();
    for row in &rows {
        cells.extend(
            row.entries()
                .map(|(column, cell)| (column, row.number, cell.clone())),
        );
    }
    // The jobs' names often stand beside an empty corner.
    if let Some(first) = rows
        .first()
        .filter(|first| first.get(label_column).is_none())
    {
        cells.push((label_column, first.number, Cell::Text("job".into())));
    }
    cells.sort_by_key(|&(column, number, _)| (column, number));

    let mut transposed = Grid::new(GridOrigin::Transposed {
        is_comma_delimited: grid.is_comma_delimited(),
    });
    for (column, number, cell) in cells {
        transposed.push(column + 1, 0, number.saturating_sub(1), cell)?;
    }
    Ok(transposed)
}
