//! A grid of completion times small enough for a dynamic programme, with what each job gains by
//! ending in each cell.

mod fold;
mod grid;
mod window;

pub use grid::{Lattice, LatticeJob, Rounding};
pub use window::Window;
