//! Terminal output: uncoloured tables that fit in 100 columns. A wider table is split into panels of columns.

use comfy_table::{
    CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, TableStyle, Width,
};
use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

use crate::host::printable;
use crate::report::table::Table;

const WIDTH: usize = 100;
const GAP: usize = 2;
/// The width down to which a text column is wrapped before the table is split into panels.
const MIN_TEXT_WIDTH: usize = 25;
const MIN_UNSPLIT_TEXT_WIDTH: usize = 8;

pub(super) fn paragraph(text: &str) -> String {
    let options = Options::new(WIDTH).word_splitter(WordSplitter::NoHyphenation);
    textwrap::fill(&printable(text), options) + "\n"
}

#[derive(Clone, Copy)]
struct ColumnLayout {
    /// The column's index in the table.
    index: usize,
    width: usize,
    /// The smallest width to which the column may be narrowed.
    narrowest: usize,
    /// Whether the column is narrowed only after all the others have reached their smallest width.
    is_protected: bool,
}

impl ColumnLayout {
    fn measure(table: &Table, index: usize) -> Self {
        let header = printable(&table.headers[index]);
        let longest_word = header
            .split(' ')
            .map(UnicodeWidthStr::width)
            .max()
            .unwrap_or(0);
        let cells = table
            .rows
            .iter()
            .map(|row| printable(&row[index].text).width());
        let widest_cell = cells.max().unwrap_or(0).min(WIDTH);

        // Numbers and dates are never wrapped.
        let has_dates = table.rows.iter().any(|row| row[index].is_date);
        let narrowest_cell = if table.is_numeric(index) || has_dates {
            widest_cell
        } else if table.avoids_panels {
            widest_cell.min(MIN_UNSPLIT_TEXT_WIDTH)
        } else {
            widest_cell.min(MIN_TEXT_WIDTH)
        };
        Self {
            index,
            width: widest_cell.max(header.width()).clamp(1, WIDTH),
            narrowest: narrowest_cell.max(longest_word.min(MIN_TEXT_WIDTH)).max(1),
            is_protected: table.avoids_panels && index < table.keys,
        }
    }

    fn slack(&self) -> usize {
        self.width.saturating_sub(self.narrowest)
    }
}

/// Repeatedly narrows the column with the most slack, until the panel fits the terminal or no slack is left.
fn narrow(panel: &mut [ColumnLayout]) {
    while panel.iter().map(|column| column.width + GAP).sum::<usize>() > WIDTH + GAP {
        let shrinkable = panel.iter_mut().filter(|column| column.slack() > 0);
        match shrinkable.max_by_key(|column| (!column.is_protected, column.slack())) {
            Some(widest) => widest.width -= 1,
            None => break,
        }
    }
}

fn draw(table: &Table, mut panel: Vec<ColumnLayout>) -> String {
    narrow(&mut panel);

    let mut drawn = comfy_table::Table::new();
    drawn.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
    drawn.set_content_arrangement(ContentArrangement::Disabled);
    drawn.set_header(
        panel
            .iter()
            .map(|column| printable(&table.headers[column.index])),
    );
    for row in &table.rows {
        drawn.add_row(
            panel
                .iter()
                .map(|column| printable(&row[column.index].text)),
        );
    }

    for (place, (drawn, column)) in drawn.column_iter_mut().zip(&panel).enumerate() {
        let gap = if place == 0 { 0 } else { GAP as u16 };
        let width = Width::Fixed(column.width as u16 + gap);
        drawn
            .set_padding((gap, 0))
            .set_constraint(ColumnConstraint::Absolute(width));
        if table.is_numeric(column.index) {
            drawn.set_cell_alignment(CellAlignment::Right);
        }
    }
    drawn.trim_fmt() + "\n"
}

/// Splits the columns into groups that fit the terminal. Each has the key columns and, if possible, one more.
fn panels(table: &Table) -> Vec<Vec<ColumnLayout>> {
    let columns: Vec<ColumnLayout> = (0..table.headers.len())
        .map(|index| ColumnLayout::measure(table, index))
        .collect();
    let (keys, others) = columns.split_at(table.keys.min(columns.len()));

    let mut panels = Vec::new();
    let mut panel = keys.to_vec();
    for &column in others {
        let used: usize = panel.iter().map(|earlier| earlier.narrowest + GAP).sum();
        if panel.len() > keys.len() && used + column.narrowest > WIDTH {
            panels.push(std::mem::replace(&mut panel, keys.to_vec()));
        }
        panel.push(column);
    }
    panels.push(panel);
    panels
}

pub(super) fn table(table: &Table) -> String {
    let mut parts = Vec::new();
    if !table.title.is_empty() {
        parts.push(paragraph(&table.title));
    }
    parts.extend(panels(table).into_iter().map(|panel| draw(table, panel)));
    if !table.notes.is_empty() {
        parts.push(table.notes.iter().map(|note| paragraph(note)).collect());
    }
    parts.join("\n")
}
