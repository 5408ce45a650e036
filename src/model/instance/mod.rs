//! Instances: jobs, their steps, and the machines that can do each step.

pub(crate) mod job;
pub(crate) mod named;
pub(crate) mod single_machine;
