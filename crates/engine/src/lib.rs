//! The computing core of `tracker`: the scheduling model, its uncertainty, the solvers and the statistics.
//!
//! This crate does no I/O. It is an internal part of `stability-tracker`, and its API may change in any release.

#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::print_stdout,
    clippy::print_stderr
)]
#![cfg_attr(test, allow(clippy::unwrap_used))]

pub mod model;
mod names;
mod simd;
pub mod solvers;
mod sort;
pub mod stats;
#[cfg(any(test, feature = "testing"))]
#[expect(clippy::unwrap_used, reason = "only tests and benchmarks use it")]
pub mod testing;
pub mod text;
pub mod uncertainty;
