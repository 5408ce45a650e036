//! A lower bound, over all sequences, on any sum of costs of completion times.
//!
//! Let a job *gain* its worst cost less its cost where it ends, or nothing if it is left out. A
//! sequence is then a path through time that takes each job at most once. That rule is priced by
//! Lagrange multipliers: first over all paths with no immediate repeat, then over those whose
//! neighbouring jobs are in their better order. Finally it is enforced for one job after another
//! (successive sublimation: Ibaraki and Nakamura 1994), until the bound meets the incumbent or the budget ends.

mod cost;
mod graph;
mod incumbent;
mod multipliers;
mod paths;
mod prove;
mod time_prices;

pub use cost::CompletionCost;
pub use prove::{prove, rounding_margin};
