//! The exact optimum, by the dynamic programme of Lawler and Moore.
//!
//! Some optimal sequence runs its on-time jobs first, by due date. So take the jobs by due date and
//! keep, for each total on-time weight, the least total duration.

mod dense;
mod item;
mod solve;
mod sparse;

pub(crate) use solve::{is_cheap, solve, solve_once};
