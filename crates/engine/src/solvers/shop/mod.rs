//! The searches that serve every shop and objective.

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
