//! The search for any shop and objective, in one scenario or over many.

pub(super) mod anneal;
pub(super) mod arrangement;
pub(super) mod judge;
