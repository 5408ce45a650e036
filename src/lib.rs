//! `tracker`: a database-backed experiment tracker for studies of schedule stability.
//!
//! The product is the `tracker` command and the SQL views of its study files, which the README and `docs/` describe.
//! This library exports the command's entry point and, on purpose, nothing else.

#![warn(
    missing_docs,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::print_stdout,
    clippy::print_stderr
)]
#![cfg_attr(test, allow(clippy::unwrap_used))]

mod calendar;
mod cli;
mod host;
mod import;
mod model;
mod plan;
mod planning;
mod program;
mod report;
mod simd;
mod solvers;
mod stats;
mod store;
mod study;
#[cfg(test)]
mod testing;
mod uncertainty;

pub use cli::main;
