//! Rows of any shape, written as they come.

use std::io::Write;

use anyhow::Result;

use super::{Format, write_tables};
use crate::report::records::plain;
use crate::report::table::{Cell, Table};
use crate::store::Value;

/// A table for people needs its rows at once, so long output becomes several.
const ROWS_PER_TABLE: usize = 5000;

pub(crate) enum RowWriter<W: Write> {
    Csv(Box<csv::Writer<W>>),
    Json {
        out: W,
        keys: Vec<String>,
        is_first: bool,
    },
    Tables {
        out: W,
        format: Format,
        table: Table,
    },
}

/// A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
fn csv_text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let is_number = crate::problem::Decimal::parse(text).is_some();
    let kept = |c: char| matches!(c, '\n' | '\r' | '\t') || !crate::host::is_unprintable(c);
    let text = if text.chars().all(kept) {
        text.to_owned()
    } else {
        crate::host::printable(text)
    };
    if is_formula && !is_number {
        format!("'{text}")
    } else {
        text
    }
}

pub(in crate::report) fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Null => serde_json::Value::Null,
        Value::Integer(value) => (*value).into(),
        Value::Real(value) => (*value).into(),
        Value::Text(text) => text.as_str().into(),
    }
}

impl<W: Write> RowWriter<W> {
    pub fn new(out: W, format: Format, columns: Vec<String>) -> Result<Self> {
        Ok(match format {
            Format::Csv => {
                let mut writer = csv::Writer::from_writer(out);
                writer.write_record(columns.iter().map(|name| csv_text(name)))?;
                Self::Csv(Box::new(writer))
            }
            Format::Json => {
                // An object cannot hold a key twice, so a repeated column is numbered as SQLite does it.
                let key = |(index, name): (usize, &String)| match columns[..index]
                    .iter()
                    .filter(|it| *it == name)
                    .count()
                {
                    0 => serde_json::to_string(name),
                    earlier => serde_json::to_string(&format!("{name}:{earlier}")),
                };
                Self::Json {
                    out,
                    keys: columns
                        .iter()
                        .enumerate()
                        .map(key)
                        .collect::<Result<_, _>>()?,
                    is_first: true,
                }
            }
            _ => Self::Tables {
                out,
                format,
                table: Table {
                    keys: columns.len(),
                    headers: columns,
                    ..Table::default()
                },
            },
        })
    }

    pub fn write(&mut self, row: Vec<Value>) -> Result<()> {
        match self {
            Self::Csv(writer) => {
                writer.write_record(row.iter().map(|value| {
                    if let Value::Text(text) = value {
                        csv_text(text)
                    } else {
                        plain(value)
                    }
                }))?;
            }
            Self::Json {
                out,
                keys,
                is_first,
            } => {
                out.write_all(if std::mem::take(is_first) {
                    b"[\n{"
                } else {
                    b",\n{"
                })?;
                for (index, (key, value)) in keys.iter().zip(&row).enumerate() {
                    write!(
                        out,
                        "{}{key}:{}",
                        if index == 0 { "" } else { "," },
                        to_json(value)
                    )?;
                }
                out.write_all(b"}")?;
            }
            Self::Tables { out, format, table } => {
                if table.rows.len() == ROWS_PER_TABLE {
                    write_tables(out, *format, std::slice::from_ref(table), &[String::new()])?;
                    table.rows.clear();
                }
                let cell = |value: &Value| Cell {
                    is_number: matches!(value, Value::Integer(_) | Value::Real(_)),
                    ..Cell::text(plain(value))
                };
                table.rows.push(row.iter().map(cell).collect());
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Csv(mut writer) => Ok(writer.flush()?),
            Self::Json {
                mut out, is_first, ..
            } => Ok(out.write_all(if is_first { b"[]\n" } else { b"\n]\n" })?),
            Self::Tables {
                mut out,
                format,
                table,
            } => write_tables(&mut out, format, &[table], &[]),
        }
    }
}
