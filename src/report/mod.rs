//! Stored results as tables, data and pages of plots. Aggregates come from `queries/`.

pub(crate) mod calibration;
mod format;
mod friedman;
mod measure;
mod named;
mod output;
mod overview;
pub(crate) mod page;
mod published;
mod ranking;
mod rows;
mod run;
pub(crate) mod schedule;
mod selection;
mod statistics;
pub(crate) mod status;
mod table;

pub(crate) use format::{Format, RowWriter, write_tables};
pub(crate) use measure::Measure;
pub(crate) use named::REPORTS;
pub(crate) use overview::overview;
pub(crate) use run::RunWriter;
pub(crate) use selection::{Filter, Selection};
pub(crate) use table::{Cell, Table};
