//! Which runs and references are computed again. Everything else is checked every time.

use crate::definition::{InstanceId, Noise, StudyDefinition};
use crate::store::Run;

/// A sample holds about this many runs of each solver, and the references of this many draws.
const SAMPLED_RUNS: i64 = 20;
const SAMPLED_DRAWS: i64 = 1000;
/// One in this many of a solver's later repeats joins the sample.
const REPEAT_STRIDE: i64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coverage {
    Sample,
    All,
}

/// Every k-th run and draw, from an offset that differs between invocations.
pub(super) struct Sample {
    run_stride: i64,
    draw_stride: i64,
    offset: i64,
}

impl Sample {
    pub fn new(coverage: Coverage, study: &StudyDefinition, instances: i64) -> Self {
        // An odd stride does not keep step with the usual, even numbers of draws.
        let stride = |total: i64, wanted: i64| match coverage {
            Coverage::Sample => (total / wanted) | 1,
            Coverage::All => 1,
        };

        Self {
            run_stride: stride(instances, SAMPLED_RUNS),
            draw_stride: stride(instances * study.draws_per_instance(), SAMPLED_DRAWS),
            offset: std::process::id().into(),
        }
    }

    pub fn has_run(&self, run: &Run) -> bool {
        let in_stride = (run.instance_id.0 + run.repeat + self.offset) % self.run_stride == 0;
        in_stride && (run.repeat == 1 || self.run_stride == 1 || run.id.0 % REPEAT_STRIDE == 0)
    }

    pub fn has_draw(&self, instance_id: InstanceId, noise: &Noise, draw: i64) -> bool {
        (instance_id.0 * noise.draws + draw + self.offset) % self.draw_stride == 0
    }
}
