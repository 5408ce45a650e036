//! The searches that serve every shop and objective.

mod flow;
mod general;
mod makespan;
pub(crate) mod neh;
mod queues;
pub(crate) mod robust;
pub(crate) mod search;
#[cfg(test)]
mod tests;
