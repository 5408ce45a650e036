//! Jobs of one step on one machine or on several in parallel, with any release dates and set-ups.
//! Machines do not wait for each other there, so a move is costed from its first change on, and is
//! dropped as soon as it cannot be taken.

mod annealer;
mod exchanges;
mod iterated;
mod moves;
mod queue;

pub(super) use annealer::serves;

use super::task::SearchTask;
use crate::model::{Halt, Schedule};

pub(super) fn improve(task: &mut SearchTask<'_>, start: &Schedule) -> Result<Schedule, Halt> {
    match start.as_sequence().filter(|_| iterated::serves(task)) {
        Some(sequence) => Ok(iterated::improve(task, sequence)?.into()),
        None => annealer::improve(task, start),
    }
}
