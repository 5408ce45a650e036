//! A table with a header, as one list of jobs: the header, then the columns, the rows that are
//! jobs, their values, and checks on the whole.

mod assemble;
mod changeovers;
mod columns;
mod earlier_plan;
mod history;
mod quantities;
mod read;
mod rows;
mod scenarios;
mod sheet;
mod values;

pub(super) use changeovers::read_changeovers;
pub(super) use columns::header::{Likeness, SEARCHED_ROWS};
pub(super) use earlier_plan::read_earlier_steps;
pub(super) use history::read_log;
pub(super) use read::{likeness, read};
pub(super) use rows::shape::without_formula_guard;
pub(super) use scenarios::read_scenarios;
