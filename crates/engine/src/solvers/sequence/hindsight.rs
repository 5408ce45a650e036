//! Computes the reference schedules of one random draw, on one machine with no release dates or set-ups.

use fearless_simd::Level;

use super::tabu::TabuSettings;
use crate::model::{Cost, DueCost, Halt, Sequence, SingleMachine, Stop};
use crate::solvers::late_weight::{ad, dp};
use crate::solvers::tardiness;

pub struct SequenceHindsight<'a> {
    /// The instance with the drawn durations.
    instance: SingleMachine,
    objective: DueCost,
    search: TabuSettings,
    level: Level,
    stop: &'a Stop,
    optimum: Option<Result<Sequence, Halt>>,
}

impl<'a> SequenceHindsight<'a> {
    pub fn new(
        instance: SingleMachine,
        objective: DueCost,
        search: TabuSettings,
        level: Level,
        stop: &'a Stop,
    ) -> Self {
        Self {
            instance,
            objective,
            search,
            level,
            stop,
            optimum: None,
        }
    }

    pub fn cost(&self, sequence: &Sequence) -> f64 {
        self.objective.cost(&self.instance, sequence)
    }

    pub fn cold(&mut self) -> Result<Sequence, Halt> {
        self.warm(&Sequence::natural(self.instance.n()))
    }

    pub fn warm(&mut self, start: &Sequence) -> Result<Sequence, Halt> {
        let level = self.level;
        let found = match self.objective {
            DueCost::Late => {
                let floor = self.floor()?;
                ad::solve(&self.instance, start, &self.search, floor, level, self.stop)
            }
            DueCost::Tardiness => {
                tardiness::ad::solve(&self.instance, start, &self.search, level, self.stop)
            }
        };
        Ok(found?.sequence)
    }

    /// Returns the optimal late weight if it is cheap to compute, and otherwise 0. A search stops on reaching it.
    fn floor(&mut self) -> Result<Cost, Halt> {
        if !dp::is_cheap(&self.instance) {
            return Ok(Cost(0));
        }
        let optimum = self.optimum()?.clone();
        Ok(Cost(DueCost::Late.ticks(&self.instance, &optimum) as i64))
    }

    /// Returns the best sequence that can be found. `length` scales the search's budget under tardiness.
    pub fn best(&mut self, length: f64) -> Result<Sequence, Halt> {
        match self.objective {
            DueCost::Late => self.optimum().cloned(),
            DueCost::Tardiness => {
                tardiness::best::solve(&self.instance, length, self.level, self.stop)
            }
        }
    }

    /// Returns the sequence of minimum late weight, computing it on first use.
    pub fn optimum(&mut self) -> Result<&Sequence, Halt> {
        self.optimum
            .get_or_insert_with(|| dp::solve(&self.instance, self.level, self.stop))
            .as_ref()
            .map_err(Halt::clone)
    }
}
