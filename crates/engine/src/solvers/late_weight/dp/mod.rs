//! The exact optimum, by the dynamic programme of Lawler and Moore.
//!
//! Some optimal sequence runs its on-time jobs first, by due date. So take the jobs by due date and
//! keep, for each total on-time weight, the least total duration.
//!
//! Every form gives one answer: of the heaviest sets the shortest, which leaves out a later job
//! wherever that is as good.

mod dense;
mod item;
mod pruned;
mod solve;
mod sparse;
#[cfg(test)]
mod tests;
mod wide;

pub use solve::{is_cheap, solve, solve_once};
