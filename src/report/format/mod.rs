//! The output formats: terminal, CSV, JSON, Markdown and LaTeX. Each escapes the text that users supply.

mod choice;
mod data;
mod latex;
mod markdown;
mod terminal;

pub(crate) use choice::{Format, write_tables};
pub(crate) use data::{RowWriter, escape_cell, starts_formula, table_cell};
