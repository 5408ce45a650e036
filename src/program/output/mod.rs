//! Reading answers and metrics from a program's stdout.

pub(crate) mod listener;
pub(crate) mod metric;
mod referee;
pub(crate) mod reply;
pub(crate) mod tail;
mod terminal_codes;
