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
mod cluster;
mod host;
mod import;
mod plan;
mod problem;
mod report;
mod runner;
mod schedule;
mod simd;
mod solvers;
mod store;
mod study;
#[cfg(test)]
mod testing;
mod uncertainty;

pub use cli::main;
