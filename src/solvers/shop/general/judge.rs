//! What a search minimises: an arrangement's W over one scenario or over many.

use fearless_simd::{Level, dispatch};

use super::arrangement::Arrangement;
use crate::model::{
    Block, Clocks, Conditions, Evaluator, Instance, Objective, Schedule, TimeValue,
};
use crate::solvers::blend::Blend;

pub(crate) struct Judge<'a, T, const L: usize> {
    pub instance: &'a Instance,
    objective: Objective,
    c: Blend,
    /// Every lane of each block must hold a scenario.
    blocks: Vec<Block<T, L>>,
    evaluator: Evaluator<'a>,
    clocks: Clocks<T, L>,
    level: Level,
    /// Each step's start and finish in the first scenario, as of the latest value.
    spans: Vec<[T; 2]>,
}

impl<'a, T: TimeValue<Total: Into<f64>>, const L: usize> Judge<'a, T, L> {
    pub fn new(
        instance: &'a Instance,
        objective: Objective,
        c: Blend,
        blocks: Vec<Block<T, L>>,
    ) -> Self {
        Self {
            instance,
            objective,
            c,
            blocks,
            evaluator: Evaluator::empty(instance),
            clocks: Clocks::default(),
            level: Level::new(),
            spans: vec![[T::default(); 2]; instance.routing().step_count()],
        }
    }

    /// The arrangement's W, in ticks.
    pub fn value(&mut self, arrangement: &Arrangement) -> f64 {
        arrangement.load_into(&mut self.evaluator);

        // Sums of differences from one scenario's cost keep their precision.
        let mut typical = None;
        let mut sum = 0.0;
        let mut squares = 0.0;
        dispatch!(self.level, _simd => for block in self.blocks.iter().rev() {
            let ends = self.evaluator.run(block, &mut self.clocks, |placed, start, finish| {
                self.spans[placed.step as usize] = [start[0], finish[0]];
            });
            for cost in self.objective.total(self.instance.jobs(), block, ends) {
                let difference = cost.into() - *typical.get_or_insert(cost.into());
                sum += difference;
                squares += difference * difference;
            }
        });

        let count = (self.blocks.len() * L) as f64;
        let variance = (squares / count - (sum / count).powi(2)).max(0.0);
        self.c
            .of(typical.unwrap_or(0.0) + sum / count, variance.sqrt())
    }

    /// A value in the user's units.
    pub fn in_units(&self, value: f64) -> f64 {
        value * self.objective.in_units(self.instance.scales(), 1)
    }

    pub fn schedule(&mut self, arrangement: &Arrangement) -> Schedule {
        arrangement.load_into(&mut self.evaluator);
        self.evaluator.schedule()
    }

    /// Lists the places of the steps that hold up the jobs which cost, in the latest arrangement.
    pub fn find_critical(&self, places: &mut Vec<usize>) {
        let routing = self.instance.routing();
        let block = &self.blocks[0];
        let measure = |job: usize| {
            let [_, end] = self.spans[routing.steps_of(job).end - 1];
            self.objective
                .measure(end, block.release(job)[0], block.due(job)[0])
        };
        let worst = (1..self.instance.n())
            .map(measure)
            .fold(measure(0), T::later);
        let costs = |job: usize| match self.objective.is_sum() {
            true => measure(job) > T::default(),
            false => measure(job) == worst,
        };

        // Walking backwards, a job or a machine is marked if its previous step is critical.
        let mut jobs: Vec<bool> = (0..self.instance.n()).map(costs).collect();
        let mut machines = vec![false; self.instance.machines()];
        places.clear();
        for (place, placed) in self.evaluator.steps().iter().enumerate().rev() {
            let step = placed.step as usize;
            let job = placed.job as usize;
            let machine = placed.machine as usize;
            if jobs[job] || machines[machine] {
                places.push(place);
                jobs[job] = step > routing.steps_of(job).start
                    && self.spans[step - 1][1] == self.spans[step][0];
                machines[machine] = !jobs[job];
            }
        }
    }
}
