//! Minimises a flow shop's makespan without release dates, set-ups or outages: beam search, then iterated greedy.

mod beam;
mod greedy;
mod lanes;
pub(super) mod line;
mod partial;

use line::FlowLine;

use super::task::SearchTask;
use crate::model::{Halt, Sequence};

/// The work budget at effort 1 for 50 jobs on 5 machines, in vectorised step timings. It takes under a second.
const WORK_PER_UNIT: f64 = 1.6e8;
const REFERENCE_STEPS: usize = 250;
/// The fraction of the budget for the beam search, which is the stronger method. Iterated greedy polishes its result.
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
