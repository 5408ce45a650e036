//! Replanning: improves an already good schedule on sampled scenarios, while staying close to an earlier one.
//!
//! Some steps may be pinned to the fronts of their machines, and each job that moves may incur a penalty.

mod commitments;
mod moves;
mod search;

pub use commitments::{Commitments, EarlierPlace, Pin};
pub use search::ReplanningSearch;
