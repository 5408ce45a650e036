//! Whether stated chances come true: lists of held-out records are planned, and then replayed.

mod lists;
mod model;
pub(crate) mod page;
mod replay;
pub(crate) mod report;
mod tally;

pub(crate) use lists::BacktestSize;
pub(crate) use replay::{Backtest, backtest};
pub(crate) use tally::{Band, Verdict};
