//! A grid of completion times that is small enough for a dynamic programme, with each job's gain in each cell.

mod fold;
mod grid;
mod window;

pub use grid::{Lattice, LatticeJob, Rounding};
pub use window::Window;
