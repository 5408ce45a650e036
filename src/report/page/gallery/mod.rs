//! The plots of a study, with their titles, captions and data.

mod collection;
mod errors;
mod grids;
mod searches;
mod spans;
mod standings;
mod tuning;

pub(super) use collection::{Gallery, leaders};
