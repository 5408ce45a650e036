//! Draws the training scenarios on which a search evaluates schedules.

use std::sync::Arc;

use crate::model::{Block, Halt, Instance, Random};
use crate::simd::MAX_LANES as LANES;
use crate::uncertainty::{Reach, Sampler};

/// The maximum number of stored times, about 48 MB. Very large instances therefore get fewer scenarios.
const MAX_NUMBERS: usize = 12_000_000;

pub(super) struct ScenarioSource<'a> {
    pub instance: &'a Instance,
    pub sampler: &'a Sampler,
    pub reach: Reach,
    pub random: Random,
    pub drawn: usize,
}

impl ScenarioSource<'_> {
    pub fn blocks(&mut self, wanted: usize) -> Result<Vec<Block<f32, LANES>>, Halt> {
        let nominal = self.instance.nominal();
        let as_float = |ticks: i64| ticks as f32;
        let in_floats = nominal.map(as_float);
        let setups = Arc::clone(&in_floats.setups);
        // Where only the durations vary, the blocks share the rest, such as years of closed hours.
        let template = self
            .sampler
            .has_only_factors()
            .then(|| Block::new(&[in_floats]));

        let mut blocks = Vec::new();
        let mut numbers = 0;
        while blocks.len() < wanted && numbers < MAX_NUMBERS {
            let mut lanes = Vec::new();
            let mut durations = Vec::new();
            for number in self.drawn..self.drawn + LANES {
                let drawn =
                    self.sampler
                        .scenario(self.instance, number, self.reach, &mut self.random)?;
                numbers += 2 * self.instance.n();
                if template.is_some() {
                    numbers += drawn.durations.len();
                    durations.push(drawn.durations.into_iter().map(as_float).collect());
                    continue;
                }

                numbers += drawn.own_numbers(nominal);
                lanes.push(match Arc::ptr_eq(&drawn.setups, &nominal.setups) {
                    true => drawn.map_with_setups(as_float, Arc::clone(&setups)),
                    false => drawn.map(as_float),
                });
            }

            self.drawn += LANES;
            blocks.push(match &template {
                Some(template) => template.with_durations(&durations),
                None => Block::new(&lanes),
            });
        }
        Ok(blocks)
    }
}
