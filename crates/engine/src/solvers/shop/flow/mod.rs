//! The makespan of a flow shop with no release dates, set-ups or outages: ever wider beam searches,
//! and then an iterated greedy search from the best order.

mod beam;
mod greedy;
mod lanes;
pub(super) mod line;
mod partial;

use line::FlowLine;

use super::task::SearchTask;
use crate::model::{Halt, Sequence};

/// Work is counted in steps that are timed on sixteen lanes. This much takes a little under a
/// second, and an instance of 50 jobs on 5 machines gets it for a unit of effort.
const WORK_PER_UNIT: f64 = 1.6e8;
const REFERENCE_STEPS: usize = 250;
/// The beams may take this share of the work. They find far better orders than the greedy search
/// does in the same time, but it can often polish theirs.
const BEAM_SHARE: f64 = 0.9;

pub(super) fn improve(
    task: &mut SearchTask<'_>,
    line: FlowLine<'_>,
    start: &Sequence,
) -> Result<Sequence, Halt> {
    let budget = task.budget(WORK_PER_UNIT, REFERENCE_STEPS);
    let beams = beam::search(task, start, BEAM_SHARE * budget)?;
    match beams.is_complete {
        true => Ok(beams.best),
        false => greedy::search(task, line, &beams.best, budget - beams.work),
    }
}
