//! The plots of a study, with their titles, captions and data.

mod collection;
mod errors;
mod grids;
mod ranges;
mod searches;
mod solvers;
mod tuning;

pub(super) use collection::Gallery;
pub(crate) use collection::Plots;
