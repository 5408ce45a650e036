//! Presents stored results as tables, data and pages of plots. The aggregates come from the SQL in `queries/`.

pub(crate) mod drill;
pub(crate) mod filter;
pub(crate) mod format;
pub(crate) mod instance;
mod measure;
mod named;
pub(crate) mod output;
pub(crate) mod overview;
pub(crate) mod page;
mod published;
mod ranking;
pub(crate) mod rows;
pub(crate) mod run_details;
mod run_writer;
mod selection;
pub(crate) mod status;
pub(crate) mod table;
mod timetables;
pub(crate) mod verdict;
pub(crate) mod versions;

pub(crate) use filter::Filter;
pub(crate) use format::{Format, RowWriter, write_tables};
pub(crate) use measure::Measure;
pub(crate) use named::{REPORTS, Report};
pub(crate) use output::Output;
pub(crate) use overview::overview;
pub(crate) use run_writer::RunWriter;
pub(crate) use selection::{Selection, metric_names, solver_names};
pub(crate) use table::{Table, TableCell};
