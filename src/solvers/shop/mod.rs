//! The searches that serve every shop and objective.

mod anneal;
mod arrangement;
pub(crate) mod flow;
mod flow_lanes;
mod judge;
mod makespan;
pub(crate) mod neh;
mod queues;
pub(crate) mod robust;
pub(crate) mod search;
#[cfg(test)]
mod tests;
