//! The searches that serve every shop and objective.

mod flow;
mod general;
mod makespan;
pub(crate) mod neh;
mod queues;
pub(crate) mod robust;
mod search;
pub(crate) mod task;
#[cfg(test)]
mod tests;
