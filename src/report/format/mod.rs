//! The five formats. In each of them, a user's text stays text.

mod choice;
mod data;
mod latex;
mod markdown;
mod terminal;

pub(crate) use choice::{Format, write_tables};
pub(crate) use data::{RowWriter, harmless, starts_formula, table_cell};
