//! Stored results as tables, data and a page of plots. Aggregates come from `queries/`, never from here.

mod format;
mod named;
mod overview;
pub(crate) mod page;
mod records;
pub(crate) mod schedule;
mod selection;
mod statistics;
pub(crate) mod status;
mod table;

pub(crate) use format::{Format, RowWriter, write_tables};
pub(crate) use named::REPORTS;
pub(crate) use overview::overview;
pub(crate) use selection::{Filter, Selection};
pub(crate) use table::Table;

use crate::store::Rows;

/// A report in both its forms: rows for programs, and tables for people.
pub(crate) struct Output {
    pub rows: Rows,
    pub tables: Vec<Table>,
    /// What a reader must know whatever the form, such as that the study is incomplete.
    pub warnings: Vec<String>,
}
