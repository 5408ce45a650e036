//! Scenarios, alone and in bulk.

use std::sync::Arc;

use engine::model::{self, Block, NamedInstance};

/// So many exact times fill the widest vector.
const LANES: usize = 8;

/// What really happens to an instance: its nominal data, or one draw from a noise.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(super) named: Arc<NamedInstance>,
    pub(super) times: model::Scenario,
}

/// Draws of one instance, laid out so that a schedule can run in several at once.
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

    /// The scenarios, from the first draw on.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Scenario> + '_ {
        self.each.iter().map(|times| Scenario {
            named: Arc::clone(&self.named),
            times: times.clone(),
        })
    }
}
