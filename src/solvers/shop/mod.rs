//! The searches that serve every shop and objective.

mod flow;
mod general;
mod makespan;
pub(crate) mod neh;
pub(crate) mod packing;
mod queues;
pub(crate) mod revision;
pub(crate) mod robust;
mod scenarios;
mod search;
pub(crate) mod task;
#[cfg(test)]
mod tests;
