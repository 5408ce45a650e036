//! Improving a schedule that is good already, on scenarios, and perhaps for people who have been told of an earlier one.
//!
//! Some steps may be pinned to the fronts of their machines, and each job that moves may have a price.

mod commitments;
mod moves;
mod search;

pub use commitments::{Commitments, EarlierPlace, Pin};
pub use search::Replanning;
