//! Jobs of one step on one machine or on several in parallel, with any release dates and set-ups.
//! Machines do not wait for each other there, so a move is costed from its first change on, and is
//! dropped as soon as it cannot be taken.

pub(super) mod annealer;
mod queue;
