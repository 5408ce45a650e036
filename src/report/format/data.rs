//! A streaming writer for rows with any columns.

use std::io::Write;

use anyhow::Result;
use engine::model::Decimal;

use super::choice::{Format, write_tables};
use crate::host::{is_unprintable, printable};
use crate::report::rows::to_json;
use crate::report::table::{Table, TableCell};
use crate::store::Value;

/// The magnitudes of the numbers that are written without an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-7..1e16;
/// The most rows in one formatted table. A table must be held in memory, so longer output is split into several.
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

/// Returns the shortest text that parses back to the same value.
fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Integer(value) => value.to_string(),
        Value::Real(value) if *value == 0.0 || PLAIN_SIZES.contains(&value.abs()) => {
            value.to_string()
        }
        Value::Real(value) => format!("{value:e}"),
        Value::Text(text) => text.clone(),
    }
}

/// Escapes text for CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
fn csv_text(text: &str) -> String {
    let escaped = escape_cell(text);
    if starts_formula(text) && Decimal::parse(text).is_none() {
        format!("'{escaped}")
    } else {
        escaped
    }
}

pub(crate) fn starts_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r'])
}

/// Escapes the text for a spreadsheet cell if it has control characters other than line breaks and tabs.
pub(crate) fn escape_cell(text: &str) -> String {
    let is_safe = |c: char| matches!(c, '\n' | '\r' | '\t') || !is_unprintable(c);
    if text.chars().all(is_safe) {
        text.to_owned()
    } else {
        printable(text)
    }
}

fn csv_field(value: &Value) -> String {
    match value {
        Value::Text(text) => csv_text(text),
        number => plain(number),
    }
}

/// Formats a value as JSON. Infinity, which JSON lacks, is written as a number that overflows to it.
fn json_text(value: &Value) -> String {
    match value {
        Value::Real(f64::INFINITY) => "1e999".into(),
        Value::Real(f64::NEG_INFINITY) => "-1e999".into(),
        other => to_json(other).to_string(),
    }
}

/// Returns the column names as quoted JSON keys. Repeated names are numbered as in SQLite, to keep keys unique.
fn json_keys(columns: &[String]) -> Vec<String> {
    let key = |(index, name): (usize, &String)| {
        let unique = match columns[..index]
            .iter()
            .filter(|earlier| *earlier == name)
            .count()
        {
            0 => name.clone(),
            earlier => format!("{name}:{earlier}"),
        };
        serde_json::Value::from(unique).to_string()
    };
    columns.iter().enumerate().map(key).collect()
}

pub(crate) fn table_cell(value: &Value) -> TableCell {
    match value {
        Value::Integer(_) | Value::Real(_) => TableCell::number(plain(value)),
        Value::Null | Value::Text(_) => TableCell::text(plain(value)),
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
            Format::Json => Self::Json {
                out,
                keys: json_keys(&columns),
                is_first: true,
            },
            _ => {
                let table = Table {
                    keys: columns.len(),
                    headers: columns,
                    ..Table::default()
                };
                Self::Tables { out, format, table }
            }
        })
    }

    pub fn write(&mut self, row: Vec<Value>) -> Result<()> {
        match self {
            Self::Csv(writer) => writer.write_record(row.iter().map(csv_field))?,
            Self::Json {
                out,
                keys,
                is_first,
            } => {
                out.write_all(if *is_first { b"[\n{" } else { b",\n{" })?;
                *is_first = false;

                for (index, (key, value)) in keys.iter().zip(&row).enumerate() {
                    let separator = if index == 0 { "" } else { "," };
                    write!(out, "{separator}{key}:{}", json_text(value))?;
                }
                out.write_all(b"}")?;
            }
            Self::Tables { out, format, table } => {
                if table.rows.len() == ROWS_PER_TABLE {
                    write_tables(out, *format, std::slice::from_ref(table), &[String::new()])?;
                    table.rows.clear();
                }
                table.rows.push(row.iter().map(table_cell).collect());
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
