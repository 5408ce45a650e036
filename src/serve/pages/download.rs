//! One of a view's tables or plots as a file.

use anyhow::{Context, Result, bail};
use hyper::StatusCode;

use crate::report::{Format, Output, write_tables};
use crate::serve::layout::{Content, ShownTable, View};
use crate::serve::message::{PageResponse, TEXT};
use crate::store::{Rows, Value};

pub(super) const CSV: &str = "text/csv; charset=utf-8";
const MAX_NAME_CHARACTERS: usize = 60;

/// `item` counts the view's tables, or its plots, from 0.
pub(super) fn download(view: &View, item: &str, format: &str) -> Result<PageResponse> {
    let contents = view.parts.iter().flat_map(|part| &part.contents);
    if let Some(Content::Error(error_message)) =
        contents.clone().find(|it| matches!(it, Content::Error(_)))
    {
        bail!("{error_message}");
    }

    let mut tables = Vec::new();
    let mut figures = Vec::new();
    for content in contents {
        match content {
            Content::Table(table) => tables.push(table),
            Content::Figures(own) => figures.extend(own),
            _ => {}
        }
    }
    // A page may show its parts in another order than they were made in.
    let is_wanted = |address: &str| address.ends_with(&format!("item={item}&download="));
    let gone = "the page no longer has that; load it again";

    if format == "svg" {
        let figure = figures
            .iter()
            .find(|it| is_wanted(&it.download))
            .context(gone)?;
        return Ok(file(
            &figure.name,
            "svg",
            "image/svg+xml",
            figure.svg.clone(),
        ));
    }
    let shown = tables
        .iter()
        .find(|it| is_wanted(&it.download))
        .context(gone)?;
    let mut bytes = Vec::new();
    let (extension, content_type) = match format {
        "csv" => {
            as_data(shown).write(&mut bytes, Format::Csv)?;
            ("csv", CSV)
        }
        "latex" => {
            write_tables(
                &mut bytes,
                Format::Latex,
                std::slice::from_ref(&shown.table),
                &[],
            )?;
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

/// A table with no rows of data behind it gives its own text.
fn as_data(shown: &ShownTable) -> Output {
    let of_text = || {
        let rows = shown.table.rows.iter();
        Rows {
            columns: shown.table.headers.clone(),
            rows: rows
                .map(|row| row.iter().map(|it| Value::Text(it.text.clone())).collect())
                .collect(),
        }
    };
    Output {
        rows: shown.data.as_deref().cloned().unwrap_or_else(of_text),
        tables: Vec::new(),
        warnings: Vec::new(),
    }
}

fn file(title: &str, extension: &str, content_type: &str, body: String) -> PageResponse {
    let words = title
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut name = words.collect::<Vec<_>>().join("-").to_lowercase();
    name.truncate(MAX_NAME_CHARACTERS);

    PageResponse {
        file_name: Some(format!("{name}.{extension}")),
        ..PageResponse::new(StatusCode::OK, content_type, body)
    }
}
