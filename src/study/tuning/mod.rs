//! Tuning a solver's parameters by iterated racing (López-Ibáñez et al., 2016). docs/explanation/tuning.md has the method.

mod course;
mod field;
mod proposals;
mod race;
mod surrogate;
pub(crate) mod terms;
mod track;
mod trial;

pub(crate) use course::{Tuned, tune};
