//! A table with a header, as one list of jobs.
//!
//! `layout` rewrites the grid with a row for each job or step, `propose` guesses a config for it, and `read` follows
//! a config. Histories, changeovers, scenarios and earlier plans use the same headers, rows and values.

mod assemble;
mod changeovers;
mod columns;
mod earlier_plan;
mod history;
mod layout;
mod propose;
mod quantities;
mod read;
mod rows;
mod scenarios;
mod sheet;
mod values;

pub(super) use changeovers::read_changeovers;
pub(super) use columns::header::{Column, Header, Likeness, SEARCHED_ROWS};
pub(super) use earlier_plan::read_earlier_steps;
pub(super) use history::read_log;
pub(super) use layout::{has_header, likeness, prepare};
pub(super) use propose::propose;
pub(super) use read::{Unsettled, read};
pub(super) use rows::shape::without_formula_guard;
pub(super) use scenarios::read_scenarios;
pub(super) use sheet::{SheetTable, check_not_broken};
