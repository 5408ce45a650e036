//! Reading answers and metrics from a program's stdout.

mod answer_tracker;
mod captured_text;
pub(crate) mod metric;
mod recorded;
pub(crate) mod reply;
pub(crate) mod stdout_reader;
pub(crate) mod tail;
mod terminal_codes;
