//! Whether stated chances come true: lists of held-out records are planned, and then replayed.

mod lists;
mod model;
mod replay;
mod tally;

pub(crate) use lists::Design;
pub(crate) use replay::{Backtest, backtest};
pub(crate) use tally::{Band, Verdict};
