//! A report's result in two forms: rows for CSV and JSON, and tables for reading.

use std::io::Write;

use anyhow::Result;

use super::format::{Format, RowWriter, table_cell, write_tables};
use super::ranking::INSTANCE_RESULTS_COLUMN;
use super::rows::remove_column;
use super::table::Table;
use crate::host::say;
use crate::store::Rows;

pub(crate) struct Output {
    pub rows: Rows,
    pub tables: Vec<Table>,
    /// Messages that are shown in every format, such as that the study is incomplete.
    pub warnings: Vec<String>,
}

impl Output {
    /// Creates an output with no warnings.
    pub fn new(rows: Rows, tables: Vec<Table>) -> Self {
        Self {
            rows,
            tables,
            warnings: Vec::new(),
        }
    }

    /// Wraps a query's rows, and shows them unchanged in one table.
    pub fn of_query(title: &str, rows: Rows) -> Self {
        let cells = |row: &Vec<_>| row.iter().map(table_cell).collect();
        let table = Table {
            title: title.into(),
            headers: rows.columns.clone(),
            rows: rows.rows.iter().map(cells).collect(),
            keys: rows.columns.len(),
            ..Table::default()
        };
        Self::new(rows, vec![table])
    }

    /// Appends the rows, tables and new warnings of `other`, which must have the same columns.
    pub fn followed_by(mut self, other: Self) -> Self {
        self.rows.rows.extend(other.rows.rows);
        self.tables.extend(other.tables);
        for warning in other.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self
    }

    pub fn write(mut self, out: &mut impl Write, format: Format) -> Result<()> {
        if !format.is_data() {
            return write_tables(out, format, &self.tables, &self.warnings);
        }
        self.warnings.iter().for_each(say);

        remove_column(&mut self.rows, INSTANCE_RESULTS_COLUMN);
        let mut writer = RowWriter::new(out, format, self.rows.columns)?;
        for row in self.rows.rows {
            writer.write(row)?;
        }
        writer.finish()
    }
}
