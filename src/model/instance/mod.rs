//! Instances: jobs, their steps, and the machines that can do each step.

pub(crate) mod bound;
pub(crate) mod data;
pub(crate) mod general;
pub(crate) mod job;
pub(crate) mod json;
pub(crate) mod named;
pub(crate) mod routing;
pub(crate) mod shop;
pub(crate) mod single_machine;
pub(crate) mod workplace;
