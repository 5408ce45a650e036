//! Downloads of a page's tables and plots.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

use crate::report::page::document::{Content, PageTable};
use crate::report::{Format, Output, write_tables};
use crate::serve::layout::View;
use crate::serve::message::{PageResponse, TEXT};
use crate::store::{Rows, Value};

pub(super) const CSV: &str = "text/csv; charset=utf-8";
const MAX_NAME_CHARACTERS: usize = 60;

/// Returns one of a view's tables or plots as a file. `item` is its number among them, counted from 0.
pub(super) fn download(view: &View, item: &str, format: &str) -> Result<PageResponse> {
    let mut tables = HashMap::new();
    let mut figures = HashMap::new();
    for content in view.parts.iter().flat_map(|part| &part.contents) {
        match content {
            Content::Error(message) => bail!("{message}"),
            Content::Table(table) => _ = tables.insert(table.source.item, table),
            Content::Figures(own, source) => figures.extend((source.item..).zip(own)),
            _ => {}
        }
    }

    let gone = "the page no longer has that; load it again";
    let item: usize = item.parse().ok().context(gone)?;
    if format == "svg" {
        let figure = figures.get(&item).context(gone)?;
        let svg = figure.svg.clone();
        return Ok(file(&figure.name, "svg", "image/svg+xml", svg));
    }

    let shown = tables.get(&item).context(gone)?;
    let mut bytes = Vec::new();
    let (extension, content_type) = match format {
        "csv" => {
            as_data(shown).write(&mut bytes, Format::Csv)?;
            ("csv", CSV)
        }
        "latex" => {
            let tables = std::slice::from_ref(&shown.table);
            write_tables(&mut bytes, Format::Latex, tables, &[])?;
            ("tex", TEXT)
        }
        _ => bail!("there is no download as {format:?}; choose csv, latex or svg"),
    };
    Ok(file(
        &shown.table.title,
        extension,
        content_type,
        String::from_utf8(bytes)?,
    ))
}

/// Returns a table's rows at full precision, or its displayed text if it has no such rows.
fn as_data(shown: &PageTable) -> Output {
    let of_text = || {
        let rows = shown.table.rows.iter();
        Rows {
            columns: shown.table.headers.clone(),
            rows: rows
                .map(|row| row.iter().map(|it| Value::Text(it.text.clone())).collect())
                .collect(),
        }
    };
    let rows = shown.data.as_deref().cloned().unwrap_or_else(of_text);
    Output::new(rows, Vec::new())
}

fn file(title: &str, extension: &str, content_type: &str, body: String) -> PageResponse {
    let words = title
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut name = words.collect::<Vec<_>>().join("-").to_lowercase();
    name.truncate(MAX_NAME_CHARACTERS);

    PageResponse {
        file_name: Some(format!("{name}.{extension}")),
        ..PageResponse::ok(content_type, body)
    }
}
