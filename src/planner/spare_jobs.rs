//! A sensible place for the jobs whose place the cost does not decide.

use engine::model::{DueCost, Evaluator, Instance, Random, Schedule, Sequence, Time};
use engine::uncertainty::{Erlang, Sampler, Simulation};
use rand::SeedableRng;

/// A job that is late in all of these has no chance worth planning for.
const SCENARIOS: usize = 2000;
/// The same where chances are exact. It is too small to open a certified gap.
const NO_CHANCE: f64 = 1e-9;

pub(super) struct SpareJobs<'a> {
    /// The jobs of one machine.
    pub instance: &'a Instance,
    pub objective: DueCost,
    pub sampler: &'a Sampler,
    pub exact_model: Option<&'a Erlang>,
    pub is_undated: &'a dyn Fn(usize) -> bool,
}

impl SpareJobs<'_> {
    /// Moves the lost jobs to the end by due date, and those with no due date after them. That
    /// delays no other job.
    pub fn put_spare_jobs_last(&self, order: &mut Vec<usize>, seed: u64) {
        let is_lost = self.lost(order, seed);
        let mut spare: Vec<usize> = order
            .extract_if(.., |job| is_lost[*job] || (self.is_undated)(*job))
            .collect();
        spare.sort_by_key(|&job| (self.instance.jobs()[job].d, job));
        order.extend(spare);
    }

    /// Whether each job is late however lucky the week, where being later costs no more.
    fn lost(&self, order: &[usize], seed: u64) -> Vec<bool> {
        let mut is_lost = vec![false; order.len()];
        if self.objective == DueCost::Late {
            let chances = self.chances(order, seed);
            let evaluator = Evaluator::new(self.instance, &as_schedule(order));
            let timetable = evaluator.timetable(self.instance.nominal());
            for (job, &end) in timetable.completions.iter().enumerate() {
                let is_planned_late = self.instance.jobs()[job].is_late(Time(end));
                is_lost[job] = is_planned_late && chances[job] >= 1.0 - NO_CHANCE;
            }
        }
        is_lost
    }

    /// Each job's chance of being late.
    fn chances(&self, order: &[usize], seed: u64) -> Vec<f64> {
        let Some(model) = self.exact_model else {
            let simulation = Simulation {
                instance: self.instance,
                objective: self.objective.objective(),
                sampler: self.sampler,
                scenarios: SCENARIOS,
            };
            let mut random = Random::seed_from_u64(seed);
            let mut simulated = simulation.run(&[as_schedule(order)], &mut random);
            return simulated.swap_remove(0).late;
        };

        let mut chances = vec![0.0; order.len()];
        for placed in model.chances(order) {
            chances[placed.job] = placed.late;
        }
        chances
    }
}

fn as_schedule(order: &[usize]) -> Schedule {
    Sequence::from_order(order.to_vec()).into()
}
