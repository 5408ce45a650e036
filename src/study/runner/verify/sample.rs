//! Choosing the runs and references that `verify` computes again. Everything else is checked every time.

use crate::definition::{InstanceId, Noise, StudyDefinition};
use crate::store::Run;

/// The approximate number of runs of each solver in a sample.
const SAMPLED_RUNS: i64 = 20;
/// The approximate number of draws in a sample, whose references are searched for again.
const SAMPLED_DRAWS: i64 = 1000;
/// Of a solver's repeats after the first, one in this many is sampled.
const REPEAT_STRIDE: i64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coverage {
    Sample,
    All,
}

/// A systematic sample of every k-th run and draw, from an offset that differs between invocations.
pub(super) struct Sample {
    run_stride: i64,
    draw_stride: i64,
    offset: i64,
}

impl Sample {
    pub fn new(coverage: Coverage, study: &StudyDefinition, instances: i64) -> Self {
        // An odd stride avoids hitting the same draws of every instance, as draw counts are usually even.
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
        in_stride
            && (run.repeat == 1
                || self.run_stride == 1
                || (run.id.0 + self.offset) % REPEAT_STRIDE == 0)
    }

    pub fn has_draw(&self, instance_id: InstanceId, noise: &Noise, draw: i64) -> bool {
        (instance_id.0 * noise.draws + draw + self.offset) % self.draw_stride == 0
    }
}
