//! AD: tabu search on the nominal weight of the late jobs (Bożejko, Rajba and Wodecki). A move swaps a late job.
//!
//! A swap shifts the jobs between its ends by the difference of two durations. Only *critical*
//! jobs, whose slack is within that spread, can change state, so a move is scored from its two ends
//! and those few, for a vector of moves at a time.

mod choice;
mod scoring;
mod swaps;
mod timetable;

pub use swaps::solve;
