//! `exact`: the least weighted tardiness, nominal or expected, with a bound that proves it.
//!
//! The method is the successive sublimation of Tanaka, Fujikuma and Araki (2009). A sequence is a
//! path from time 0 to the total duration that takes each job once. That rule is relaxed, and priced
//! by Lagrange multipliers, over ever smaller sets of paths:
//!
//! 1. `capacity` prices the machine's time. It needs no grid, so every instance gets its bound.
//! 2. `cells` has the paths on a grid of times in which no job follows itself.
//! 3. `network` has those with no job twice in three, and no pair or triple in a worse order.
//! 4. "Exactly once" is then put back into the network for a few jobs at a time.
//!
//! Each stage drops what cannot beat the best sequence, and the proof is done when nothing is left.
//! A short list of jobs goes to `subsets`, which needs no grid either.

mod ascent;
mod capacity;
mod cells;
mod grid;
mod network;
mod prove;
mod solve;
mod state;
mod sublimation;
mod subsets;
mod tuning;

pub(super) use prove::prove;
pub use solve::solve;
pub(super) use solve::upper_bound;
