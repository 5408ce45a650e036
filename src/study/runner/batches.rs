//! The sizes of the batches in which instances are read and draws are scored.

use crate::definition::{InstanceSize, Reference, StudyDefinition, Work};
use crate::store::{DrawBlock, StoredInstance};

/// The target time to score one block of draws. It is long enough to hide the overhead of a task, and short
/// enough to keep all workers busy at the end.
const BLOCK_SECONDS: f64 = 0.01;
/// The most draws in one block, which bounds its memory where draws take almost no time.
const MAX_BLOCK_DRAWS: i64 = 128;

/// The most runs in one page of instances, which are all held in memory together.
const MAX_PAGE_RUNS: usize = 4096;
const MAX_PAGE_INSTANCES: usize = 64;

/// Divides all the draws of an instance into blocks, each sized for scoring this many `runs`.
pub(super) fn draw_blocks(
    study: &StudyDefinition,
    stored: &StoredInstance,
    runs: i64,
) -> Vec<DrawBlock> {
    let one_draw = Work {
        runs: 0,
        costs: runs,
        references: 1 + runs * i64::from(study.has(Reference::Warm)),
    };
    let seconds = study.estimated_seconds(one_draw, InstanceSize::of(&stored.named.instance));
    let size = ((BLOCK_SECONDS / seconds) as i64).clamp(1, MAX_BLOCK_DRAWS);

    let mut blocks = Vec::new();
    for noise in &study.noises {
        for first in (1..=noise.draws).step_by(size as usize) {
            blocks.push(DrawBlock {
                instance_id: stored.id,
                noise_id: noise.id,
                draws: first..=noise.draws.min(first + size - 1),
            });
        }
    }
    blocks
}

/// Returns the number of instances to read from the store at once.
pub(super) fn page_size(study: &StudyDefinition) -> usize {
    (MAX_PAGE_RUNS / study.runs_per_instance().max(1) as usize).clamp(1, MAX_PAGE_INSTANCES)
}
