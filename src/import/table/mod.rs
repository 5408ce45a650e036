//! A table with a header, as one list of jobs: the header, then the columns, the rows that are
//! jobs, their values, and checks on the whole.

mod appearance;
mod assemble;
mod carried;
mod columns;
mod common_unit;
mod date_order;
mod dates;
mod disguises;
mod filters;
mod header;
mod history;
mod history_columns;
mod machines;
mod outline;
mod progress;
mod read;
mod releases;
mod rows;
mod sheet;
mod status;
mod time_column;
mod times;
mod totals;
mod transposed;
mod unit_columns;
mod unused;
mod weights;
mod whole;

pub(super) use header::{Likeness, SEARCHED_ROWS};
pub(super) use history::read_log;
pub(super) use read::{likeness, read};
