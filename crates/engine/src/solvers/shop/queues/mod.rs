//! Searches for single-step jobs on one machine or parallel machines, with any release dates and set-ups. The
//! machines are independent, so a move is evaluated from its first change on, and abandoned early.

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
