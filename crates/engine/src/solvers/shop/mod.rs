//! The searches that support every kind of shop and every objective.

mod flow;
mod general;
mod makespan;
pub mod neh;
pub mod packing;
mod queues;
pub mod replanning;
pub mod robust;
mod scenarios;
mod search;
pub mod task;
#[cfg(test)]
mod tests;
