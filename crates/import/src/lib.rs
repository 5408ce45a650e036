//! The one importer: job lists and benchmark files, as people save them.
//!
//! Bytes become text or a workbook's sheet. That is either a table with a header (`table`) or bare
//! numbers (`numbers`), or an instance of a shop (`shops`). Each step reports what it used, skipped, assumed or doubted as a finding.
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
mod details;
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
mod plausibility;
mod published;
mod read;
mod results;
mod role;
mod scenarios;
mod shops;
mod table;
#[cfg(test)]
mod tests;
mod timeline;

pub use cells::dates::{DateOrder, Downtime, Start};
pub use cells::number::DecimalMark;
pub use cells::units::{DayLength, Unit, WorkLength};
pub use details::{Carried, Due, ListDetails};
pub use earlier_plan::{EarlierPlan, EarlierStep, PlannedTime};
pub use files::{read_bytes, read_text};
pub use findings::{Finding, listed, quoted};
pub use formats::non_finite::without_non_finite;
pub use formats::workbook::WORK_SHEET_TITLE;
pub use jobs::JobList;
pub use log::{Log, LogEntry};
pub use machine_name::key_of;
pub use options::{
    Fields, ForMachine, ImportOptions, Layout, PlanOptions, RowFilter, Subject, Weights,
};
pub use paths::expand;
pub use published::{Published, is_table_of_values, read_published};
pub use read::{
    REVISION, parse_file, parse_scenarios, read, read_changeovers, read_earlier_plan, read_history,
    stem,
};
pub use results::{ResultRow, parse_results};
pub use role::{HistoryKey, Role, ScenarioKey};
pub use scenarios::ScenarioTable;
pub use shops::json::{has_steps, instance_from_json};
pub use timeline::Timeline;
