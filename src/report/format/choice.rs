//! Choosing a format, and writing tables in it.

use std::io::Write;

use anyhow::Result;

use super::{latex, markdown, terminal};
use crate::report::table::Table;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
}

impl Format {
    /// Whether it carries rows at full precision, with no decoration.
    pub fn is_data(self) -> bool {
        matches!(self, Self::Csv | Self::Json)
    }
}

/// Tables, and then some closing remarks, in one of the formats for people.
pub(crate) fn write_tables(
    out: &mut impl Write,
    format: Format,
    tables: &[Table],
    remarks: &[String],
) -> Result<()> {
    let table = |table: &Table| match format {
        Format::Markdown => markdown::table(table),
        Format::Latex => latex::table(table),
        _ => terminal::table(table),
    };
    let remark = |text: &String| match format {
        Format::Markdown => markdown::paragraph(text),
        Format::Latex => latex::paragraph(text),
        _ => terminal::paragraph(text),
    };

    let parts: Vec<String> = tables
        .iter()
        .map(table)
        .chain(remarks.iter().map(remark))
        .collect();
    Ok(out.write_all(parts.join("\n").as_bytes())?)
}
