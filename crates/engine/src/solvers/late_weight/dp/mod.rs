//! The minimum total weight of late jobs, by the dynamic programme of Lawler and Moore (1969).
//!
//! Some optimal sequence runs its on-time jobs first, by due date. So take the jobs by due date and
//! keep, for each total on-time weight, the least total duration.
//!
//! Every variant returns the same set: the shortest of the heaviest ones, omitting later jobs on a tie.

mod dense;
mod item;
mod pruned;
mod solve;
mod sparse;
#[cfg(test)]
mod tests;
mod wide;

pub use solve::{is_cheap, solve, solve_once};
