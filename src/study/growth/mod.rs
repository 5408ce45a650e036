//! Adding a request to a study's stored definition, together with the instances and draws that it needs.

mod batch;
pub(super) mod design;
pub(super) mod difference;
pub(crate) mod generate;
mod given;
mod grown_definition;
mod grown_noises;
mod grown_sets;
mod grown_solvers;
mod layouts;
mod models;
mod problems;
mod register;
pub(crate) mod rereading;
mod summary;
