//! The one importer: job lists and benchmark files, as people save them.
//!
//! Bytes become text or a workbook's sheet. That is either a table with a header (`table`) or bare
//! numbers (`numbers`), or an instance of a shop (`shops`). Each step reports what it used, skipped, assumed or doubted as a finding.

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

pub(crate) use cells::dates::{DateOrder, Downtime, Start};
pub(crate) use cells::number::DecimalMark;
pub(crate) use cells::units::{DayLength, Unit, WorkLength};
pub(crate) use details::{Carried, Due, ListDetails};
pub(crate) use earlier_plan::{EarlierPlan, EarlierStep, PlannedTime};
pub(crate) use files::{read_bytes, read_text};
pub(crate) use findings::{Finding, listed, quoted};
pub(crate) use formats::non_finite::without_non_finite;
pub(crate) use formats::workbook::WORK_SHEET_TITLE;
pub(crate) use jobs::JobList;
pub(crate) use log::{Log, LogEntry};
pub(crate) use machine_name::key_of;
pub(crate) use options::{
    Fields, ForMachine, ImportOptions, Layout, PlanOptions, RowFilter, Subject, Weights,
};
pub(crate) use paths::expand;
pub(crate) use published::{Published, is_table_of_values, read_published};
pub(crate) use read::{
    REVISION, parse_file, parse_scenarios, read, read_changeovers, read_earlier_plan, read_history,
    stem,
};
pub(crate) use results::{ResultRow, parse_results};
pub(crate) use role::{HistoryKey, Role, ScenarioKey};
pub(crate) use scenarios::ScenarioTable;
pub(crate) use shops::json::{has_steps, instance_from_json};
pub(crate) use timeline::Timeline;
