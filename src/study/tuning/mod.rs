//! Tuning a solver's parameters by iterated racing (López-Ibáñez et al., 2016). docs/explanation/tuning.md has the method.

mod configurations;
mod iterated_race;
mod proposals;
mod race;
pub(crate) mod request;
mod surrogate;
mod trial;
mod trial_runner;

pub(crate) use iterated_race::{Tuned, tune};
