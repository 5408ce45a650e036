//! GitHub's pipe tables.

use crate::host::printable;
use crate::report::Table;
use crate::report::table::Cell;

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

pub(super) fn paragraph(text: &str) -> String {
    escaped(text) + "\n"
}

pub(super) fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cell = |cell: &Cell| {
        if cell.is_best {
            format!("**{}**", escaped(&cell.text))
        } else {
            escaped(&cell.text)
        }
    };
    let mut text = if table.title.is_empty() {
        String::new()
    } else {
        format!("### {}\n\n", escaped(&table.title))
    };
    text += &line(table.headers.iter().map(|header| escaped(header)).collect());
    text += &line(
        (0..table.headers.len())
            .map(|column| {
                if table.is_numeric(column) {
                    "--:"
                } else {
                    ":--"
                }
                .into()
            })
            .collect(),
    );
    text.extend(
        table
            .rows
            .iter()
            .map(|row| line(row.iter().map(cell).collect())),
    );
    text.extend(
        table
            .notes
            .iter()
            .map(|note| format!("\n{}", paragraph(note))),
    );
    text
}
