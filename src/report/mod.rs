//! Stored results as tables, data and pages of plots. Aggregates come from `queries/`.

pub(crate) mod format;
mod measure;
mod named;
pub(crate) mod output;
pub(crate) mod overview;
pub(crate) mod page;
mod published;
mod ranking;
pub(crate) mod rows;
mod run;
mod selection;
pub(crate) mod status;
pub(crate) mod table;
pub(crate) mod verdict;
pub(crate) mod versions;

pub(crate) use format::{Format, RowWriter, write_tables};
pub(crate) use measure::Measure;
pub(crate) use named::{REPORTS, Report};
pub(crate) use output::Output;
pub(crate) use overview::overview;
pub(crate) use run::RunWriter;
pub(crate) use selection::{Filter, Selection};
pub(crate) use table::{Table, TableCell};
pub(crate) mod instance;
