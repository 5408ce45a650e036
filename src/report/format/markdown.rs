//! Markdown output, using GitHub's pipe tables.

use crate::host::printable;
use crate::report::table::{Table, TableCell};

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

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
}

fn cell(cell: &TableCell) -> String {
    let text = escaped(&cell.text);
    if cell.is_best {
        format!("**{text}**")
    } else {
        text
    }
}

pub(super) fn table(table: &Table) -> String {
    let mut text = String::new();
    if !table.title.is_empty() {
        text += &format!("### {}\n\n", escaped(&table.title));
    }

    let rule = |is_numeric: bool| String::from(if is_numeric { "--:" } else { ":--" });
    text += &line(table.headers.iter().map(|header| escaped(header)));
    text += &line(table.columns().map(|(_, is_numeric)| rule(is_numeric)));
    text.extend(table.rows.iter().map(|row| line(row.iter().map(cell))));

    text.extend(
        table
            .notes
            .iter()
            .map(|note| format!("\n{}", paragraph(note))),
    );
    text
}
