//! The one importer: job lists and benchmark files, as people save them.
//!
//! Bytes become a table with a header (`table`), bare numbers (`numbers`) or the instances of a shop (`shops`).
//! A table is read in two steps with a [`Config`] between them. `table::propose` guesses what the columns mean, and
//! `table::read` follows the config. Where another reading could change the answer, either step records a doubt,
//! and the import stops with all of them. [`propose`] then gives a draft of the config that settles them.
//!
//! This crate is an internal part of `stability-tracker`, and its API may change in any release.

#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::print_stdout,
    clippy::print_stderr
)]
#![cfg_attr(test, allow(clippy::unwrap_used))]

pub mod calendar;
mod cells;
mod changeovers;
mod config;
mod details;
mod draft;
mod earlier_plan;
mod files;
mod findings;
mod formats;
mod grid;
mod jobs;
mod log;
mod machine_name;
mod numbers;
mod options;
mod paths;
mod published;
mod query;
mod read;
mod results;
mod role;
mod scenarios;
mod shops;
mod source;
mod sql;
mod table;
#[cfg(test)]
mod tests;
mod timeline;

pub use cells::dates::{DateOrder, Downtime, Start};
pub use cells::number::DecimalMark;
pub use cells::units::{DayLength, Unit, WorkLength};
pub use config::{Config, Context, flag_values};
pub use details::{Carried, Due, ListDetails};
pub use draft::{Draft, Stopped, column_table, read_config};
pub use earlier_plan::{EarlierPlan, EarlierStep, PlannedTime};
pub use files::{read_bytes, read_text};
pub use findings::{Finding, listed, quoted};
pub use formats::non_finite::without_non_finite;
pub use formats::workbook::WORK_SHEET_TITLE;
pub use jobs::JobList;
pub use log::{Log, LogEntry};
pub use machine_name::key_of;
pub use options::{
    Assumption, Fields, ForMachine, JobState, Layout, RowFilter, RowKind, ShareScale, Spelt,
    Subject, Weights,
};
pub use paths::expand;
pub use published::{Published, is_table_of_values, read_published};
pub use read::{parse_scenarios, propose, read, read_earlier_plan, read_history, stem};
pub use results::{ResultRow, parse_results};
pub use role::{HistoryKey, Role, ScenarioKey};
pub use scenarios::ScenarioTable;
pub use shops::json::{has_steps, instance_from_json};
pub use sql::{SqlColumn, SqlEngine, SqlTable, SqlValue};
pub use timeline::Timeline;
