//! The one importer: job lists and benchmark files, as people save them.
//!
//! Bytes become text or a workbook's sheet. That is either a table with a header (`table`) or bare
//! numbers (`numbers`). Each step reports what it used, skipped, assumed or doubted as a finding.

mod dates;
mod delimited;
mod files;
mod findings;
mod foreign;
mod grid;
mod jobs;
mod json;
mod log;
mod markdown;
mod number;
mod numbers;
mod options;
mod paths;
mod plausibility;
mod published;
mod read;
mod role;
mod shop;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod title;
mod units;
mod vocabulary;
mod workbook;

pub(crate) use dates::{DateOrder, Start};
pub(crate) use files::{read_bytes, read_text};
pub(crate) use findings::Finding;
pub(crate) use jobs::JobList;
pub(crate) use log::{Entry, Log};
pub(crate) use number::DecimalMark;
pub(crate) use options::{Fields, Filter, Layout, Options, Subject, Weights};
pub(crate) use paths::expand;
pub(crate) use published::{Published, read_published};
pub(crate) use read::{REVISION, parse_file, read, read_history, stem};
pub(crate) use role::{HistoryKey, Role};
pub(crate) use shop::{Carried, Due, Shop};
pub(crate) use timeline::Timeline;
pub(crate) use units::{DayLength, Unit};
