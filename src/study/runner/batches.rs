//! How much is read or handed to a worker at once.

use crate::definition::{InstanceSize, Reference, StudyDefinition, Work};
use crate::store::{DrawBlock, StoredInstance};

/// Long enough to hide the cost of handing a block over, and short enough to keep all workers busy
/// at the end.
const BLOCK_SECONDS: f64 = 0.01;
/// Bounds a block's memory where draws take almost no time.
const MAX_BLOCK_DRAWS: i64 = 128;

/// A page's runs are in memory together. More instances than this save no further time.
const MAX_PAGE_RUNS: usize = 4096;
const MAX_PAGE_INSTANCES: usize = 64;

/// Every draw of an instance, in blocks sized for scoring this many runs.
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

/// How many instances to read at once.
pub(super) fn page_size(study: &StudyDefinition) -> usize {
    (MAX_PAGE_RUNS / study.runs_per_instance().max(1) as usize).clamp(1, MAX_PAGE_INSTANCES)
}
