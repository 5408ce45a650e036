//! What a list owes to the plan before it, and to the work that has begun.

mod inheritance;
mod matching;
mod order;
mod pins;

pub(super) use inheritance::Inheritance;
pub(super) use pins::pins_of_begun_work;
