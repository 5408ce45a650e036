//! Plain tables that fit 100 columns. They use no colour.

use comfy_table::{
    CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, TableStyle, Width,
};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::host::printable;
use crate::report::Table;

const WIDTH: usize = 100;
const GAP: usize = 2;
/// Text is wrapped down to this width before a table is cut into panels.
const NARROWEST_TEXT: usize = 25;

pub(super) fn paragraph(text: &str) -> String {
    let (mut wrapped, mut used) = (String::new(), 0);
    for word in printable(text).split(' ') {
        if used > 0 {
            let fits = used + 1 + word.width() <= WIDTH;
            wrapped.push(if fits { ' ' } else { '\n' });
            used = if fits { used + 1 } else { 0 };
        }
        for c in word.chars() {
            let width = c.width().unwrap_or(0);
            // Only a word longer than a line is broken.
            if used + width > WIDTH {
                wrapped.push('\n');
                used = 0;
            }
            wrapped.push(c);
            used += width;
        }
    }
    wrapped + "\n"
}

/// The width that a column would like, and the least that it can bear.
fn widths(table: &Table, column: usize) -> (usize, usize) {
    let header = printable(&table.headers[column]);
    let cells = table
        .rows
        .iter()
        .map(|row| printable(&row[column].text).width())
        .max()
        .unwrap_or(0)
        .min(WIDTH);
    let word = header
        .split(' ')
        .map(UnicodeWidthStr::width)
        .max()
        .unwrap_or(0)
        .min(NARROWEST_TEXT);
    let least = if table.is_numeric(column) {
        cells
    } else {
        cells.min(NARROWEST_TEXT)
    };
    (
        cells.max(header.width()).clamp(1, WIDTH),
        least.max(word).max(1),
    )
}

fn panel(table: &Table, columns: &[usize], widths: &[(usize, usize)]) -> String {
    let mut given: Vec<usize> = columns.iter().map(|&column| widths[column].0).collect();
    // Narrow whichever column has most to spare, until the panel fits.
    while given.iter().map(|width| width + GAP).sum::<usize>() > WIDTH + GAP {
        let spare = |index: &usize| given[*index].saturating_sub(widths[columns[*index]].1);
        let Some(index) = (0..given.len())
            .max_by_key(spare)
            .filter(|index| spare(index) > 0)
        else {
            break;
        };
        given[index] -= 1;
    }
    let mut drawn = comfy_table::Table::new();
    drawn.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
    drawn.set_content_arrangement(ContentArrangement::Disabled);
    drawn.set_header(
        columns
            .iter()
            .map(|&column| printable(&table.headers[column])),
    );
    drawn.add_rows(
        table
            .rows
            .iter()
            .map(|row| columns.iter().map(|&column| printable(&row[column].text))),
    );
    for (index, drawn) in drawn.column_iter_mut().enumerate() {
        let gap = if index == 0 { 0 } else { GAP as u16 };
        drawn
            .set_padding((gap, 0))
            .set_constraint(ColumnConstraint::Absolute(Width::Fixed(
                given[index] as u16 + gap,
            )));
        drawn.set_cell_alignment(if table.is_numeric(columns[index]) {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
    }
    drawn.trim_fmt() + "\n"
}

pub(super) fn table(table: &Table) -> String {
    let widths: Vec<_> = (0..table.headers.len())
        .map(|column| widths(table, column))
        .collect();
    let keys: Vec<usize> = (0..table.keys.min(widths.len())).collect();
    let mut panels = vec![keys.clone()];
    for column in keys.len()..widths.len() {
        let needed = |panel: &Vec<usize>| {
            panel.iter().map(|&it| widths[it].1 + GAP).sum::<usize>() + widths[column].1
        };
        match panels
            .last_mut()
            .filter(|panel| panel.len() == keys.len() || needed(panel) <= WIDTH)
        {
            Some(panel) => panel.push(column),
            None => panels.push([&keys[..], &[column]].concat()),
        }
    }
    let title = if table.title.is_empty() {
        String::new()
    } else {
        paragraph(&table.title) + "\n"
    };
    let panels: Vec<String> = panels
        .iter()
        .map(|columns| panel(table, columns, &widths))
        .collect();
    let notes: String = table.notes.iter().map(|note| paragraph(note)).collect();
    format!(
        "{title}{}{}{notes}",
        panels.join("\n"),
        if notes.is_empty() { "" } else { "\n" }
    )
}
