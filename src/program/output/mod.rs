//! Reading answers and metrics from a program's stdout.

pub(crate) mod listener;
pub(crate) mod metric;
mod recorded;
mod referee;
pub(crate) mod reply;
mod tables;
pub(crate) mod tail;
mod terminal_codes;
