//! The choice of an output format, and the writing of tables in that format.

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
    /// Returns whether the format is for programs: rows at full precision, with no titles or notes.
    pub fn is_data(self) -> bool {
        matches!(self, Self::Csv | Self::Json)
    }
}

/// Writes the tables, and then the remarks as paragraphs, as terminal text, Markdown or LaTeX.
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
