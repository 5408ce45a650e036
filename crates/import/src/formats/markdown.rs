//! Markdown's tables, among other text.

use anyhow::{Result, ensure};

use crate::grid::{Cell, Grid, GridOrigin, MAX_COLUMNS, too_many_cells};

/// Stands for `\|` while a line is split.
const ESCAPED_BAR: &str = "\0";
const EMPHASES: [&str; 4] = ["**", "__", "*", "`"];

/// The line under a table's header, such as `|---|--:|`.
fn is_rule(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-: \t".contains(c))
}

/// `None` if the text has no table.
pub fn read(text: &str) -> Result<Option<Grid>> {
    if !text.lines().any(is_rule) {
        return Ok(None);
    }

    let mut grid = Grid::new(GridOrigin::Delimited(b'|'));
    for (line, number) in text.lines().zip(1..) {
        if !line.contains('|') || is_rule(line) {
            continue;
        }
        ensure!(line.matches('|').count() <= MAX_COLUMNS, too_many_cells());

        // The outer bars are optional, line by line. Columns count as if the first were there.
        let line = line.trim().replace("\\|", ESCAPED_BAR);
        let inner = line.strip_prefix('|').unwrap_or(&line);
        let fields: Vec<&str> = inner
            .strip_suffix('|')
            .unwrap_or(inner)
            .split('|')
            .collect();
        for (column, field) in fields.iter().enumerate() {
            if let Some(cell) = Cell::text(&plain(field).replace(ESCAPED_BAR, "|")) {
                grid.push(number, fields.len() + 1, column + 1, cell)?;
            }
        }
    }
    Ok(Some(grid))
}

fn plain(field: &str) -> &str {
    let field = field.trim();
    let inside = |mark: &&str| field.strip_prefix(mark)?.strip_suffix(mark);
    EMPHASES.iter().find_map(inside).unwrap_or(field)
}
