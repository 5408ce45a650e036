//! Iterated local search: dynasearch descents to a local optimum, with random perturbations (kicks) in between.

use fearless_simd::Level;
use rand::RngExt;

use super::convex::ConvexPass;
use super::crossing::flip_lateness;
use super::nominal::NominalPass;
use super::pass::Pass;
use crate::model::{Halt, Random, Stop};
use crate::solvers::sequence::incumbent::Incumbent;
use crate::solvers::tardiness::curves::Curves;

/// The smallest relative improvement that counts. Anything less is rounding error.
const MIN_RELATIVE_GAIN: f64 = 1e-12;
/// The smallest absolute improvement that counts, in reduced units of weight times time.
const MIN_GAIN: f64 = 1e-9;
/// The number of random swaps in a perturbation. It and the next value are from Congram, Potts and van de Velde.
const SWAPS_PER_KICK: usize = 6;
const KICKS_PER_RETURN: usize = 5;
/// The maximum distance of a perturbation's swaps. Longer swaps are slow to undo, and rarely help.
const KICK_REACH: usize = 100;
/// The maximum distance of the moves that a descent tries first, since most improvements are short moves.
const NEAR_REACH: usize = 100;

/// The maximum number of jobs that an annealing perturbation moves. Several may have to make room for one.
const MAX_CROSSINGS: usize = 24;
/// The acceptance threshold at the start of each cooling, in units of a job's mean cost. It falls to 0.
const FIRST_THRESHOLD: f64 = 4.0;
const COOLINGS: f64 = 4.0;

/// The limits on a search's perturbations and work. The search ends when it reaches either.
#[derive(Clone, Copy)]
pub(in crate::solvers::tardiness) struct Budget {
    pub kicks: usize,
    /// The work limit, in the units of [`Pass::work`].
    pub work: u64,
}

pub(in crate::solvers::tardiness) struct Dynasearch<'a> {
    curves: &'a Curves,
    pass: Box<dyn Pass + 'a>,
    pub level: Level,
    random: Random,
    stop: &'a Stop,
    /// The value of the pass's work counter at which the current search ends.
    most_work: u64,
}

impl<'a> Dynasearch<'a> {
    pub fn new(curves: &'a Curves, random: Random, level: Level, stop: &'a Stop) -> Self {
        Self {
            curves,
            pass: if curves.is_nominal() {
                Box::new(NominalPass::new(curves, level))
            } else {
                Box::new(ConvexPass::new(curves))
            },
            level,
            random,
            stop,
            most_work: 0,
        }
    }

    /// Runs iterated dynasearch from `start`, offering each local optimum to the incumbent. Returns the work done.
    pub fn run(
        &mut self,
        start: &[usize],
        budget: Budget,
        incumbent: &mut Incumbent,
    ) -> Result<u64, Halt> {
        let first_work = self.pass.work();
        self.most_work = first_work.saturating_add(budget.work);
        let mut order = start.to_vec();

        for kick in 0..=budget.kicks {
            if kick > 0 {
                if kick % KICKS_PER_RETURN == 0 {
                    order.copy_from_slice(incumbent.order());
                }
                self.kick(&mut order);
            }

            let cost = self.descend(&mut order)?;
            incumbent.offer(&order, cost);
            if incumbent.objective() <= MIN_GAIN || self.pass.work() >= self.most_work {
                break;
            }
        }
        Ok(self.pass.work() - first_work)
    }

    /// Improves the incumbent by threshold accepting, which suits long sequences better than random swaps do. Each
    /// perturbation changes which jobs are on time, and its local optimum is kept if within a falling threshold.
    pub fn anneal(&mut self, budget: Budget, incumbent: &mut Incumbent) -> Result<(), Halt> {
        let first_work = self.pass.work();
        self.most_work = first_work.saturating_add(budget.work);
        let mut current = incumbent.order().to_vec();
        let mut current_cost = incumbent.objective();

        for kick in 0..budget.kicks {
            if incumbent.objective() <= MIN_GAIN || self.pass.work() >= self.most_work {
                break;
            }

            let mut order = current.clone();
            self.sort_early_jobs(&mut order);
            let crossings = self.random.random_range(1..=MAX_CROSSINGS);
            flip_lateness(self.curves, &mut order, crossings, &mut self.random);
            let cost = self.descend(&mut order)?;
            incumbent.offer(&order, cost);

            let by_work = (self.pass.work() - first_work) as f64 / budget.work as f64;
            let done = by_work.max(kick as f64 / budget.kicks as f64);
            let temperature = 1.0 - (COOLINGS * done).fract();
            let threshold =
                FIRST_THRESHOLD * temperature * incumbent.objective() / order.len() as f64;
            if cost <= current_cost + threshold * self.random.random::<f64>() {
                current = order;
                current_cost = cost;
            }
        }
        Ok(())
    }

    /// Descends to a local optimum, or until the budget is spent, and returns the cost.
    fn descend(&mut self, order: &mut [usize]) -> Result<f64, Halt> {
        let n = order.len();
        let mut reach = NEAR_REACH;
        let mut cost = self.pass.place(order);

        while self.pass.work() < self.most_work {
            self.stop.check()?;
            let least_gain = MIN_GAIN + MIN_RELATIVE_GAIN * cost;
            if self.pass.improve(order, least_gain, reach) {
                cost = self.pass.place(order);
                reach = NEAR_REACH;
            } else if reach < n {
                reach = n;
            } else {
                break;
            }
        }
        Ok(cost)
    }

    fn kick(&mut self, order: &mut [usize]) {
        self.sort_early_jobs(order);

        let width = order.len().min(KICK_REACH);
        for _ in 0..SWAPS_PER_KICK {
            let window = &mut order[self.random.random_range(0..=self.curves.n() - width)..];
            window.swap(
                self.random.random_range(0..width),
                self.random.random_range(0..width),
            );
        }
    }

    /// Sorts adjacent on-time jobs by due date. That costs nothing, and creates slack that no improving move would.
    fn sort_early_jobs(&self, order: &mut [usize]) {
        let jobs = &self.curves.jobs;
        let mut end = 0.0;
        for position in 0..order.len() {
            let job = jobs[order[position]];
            end += job.duration;

            let mut at = position;
            while at > 0 && end <= job.due && jobs[order[at - 1]].due > job.due {
                order.swap(at - 1, at);
                at -= 1;
            }
        }
    }
}
