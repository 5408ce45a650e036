//! Single scenarios, and batches of them for fast evaluation.

use std::sync::Arc;

use engine::model::{self, Block, NamedInstance};

/// The number of scenarios that are evaluated together: eight `i64` times fill the widest SIMD vector.
const LANES: usize = 8;

/// One realisation of an instance's times: its nominal data, or one draw from a noise.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(super) named: Arc<NamedInstance>,
    pub(super) times: model::Scenario,
}

/// A batch of scenarios of one instance, stored so that a schedule can be evaluated in several at once.
pub struct Scenarios {
    pub(super) named: Arc<NamedInstance>,
    pub(super) each: Vec<model::Scenario>,
    pub(super) blocks: Vec<Block<i64, LANES>>,
}

impl Scenarios {
    pub(super) fn new(named: Arc<NamedInstance>, each: Vec<model::Scenario>) -> Self {
        Self {
            named,
            blocks: Block::all(&each),
            each,
        }
    }

    /// Iterates over the scenarios in the order in which they were drawn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Scenario> + '_ {
        self.each.iter().map(|times| Scenario {
            named: Arc::clone(&self.named),
            times: times.clone(),
        })
    }
}
