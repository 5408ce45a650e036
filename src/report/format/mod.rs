//! The output formats: terminal, CSV, JSON, Markdown and LaTeX. Each escapes the text that users supply.

mod choice;
mod data;
mod latex;
mod markdown;
mod terminal;

pub(crate) use choice::{Format, write_tables};
pub(crate) use data::{RowWriter, harmless, starts_formula, table_cell};
