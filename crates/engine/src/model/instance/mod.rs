//! Instances: jobs, their steps, and the machines that can do each step.

pub mod bound;
pub mod data;
pub mod general;
pub mod job;
pub mod json;
pub mod named;
pub mod routing;
pub mod shop;
pub mod single_machine;
pub mod workplace;
