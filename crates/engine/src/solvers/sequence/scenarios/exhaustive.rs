//! Finds the best few orders of a small instance, by branch and bound on sampled scenarios.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::estimate::ScenarioEstimate;
use super::lanes::{Lanes, total};
use crate::model::{DueCost, Halt, Stop};
use crate::simd::MAX_LANES as LANES;
use crate::uncertainty::Moments;

/// The relative gap to the best order within which an order is kept, since it could win on other scenarios.
const MARGIN: f64 = 0.04;
const MAX_FINALISTS: usize = 16;
/// The relative difference in cost below which two orders count as equivalent.
const SAME: f64 = 1e-6;

/// The machine's finish time and the cost so far, in each scenario of a block, after a prefix of the order.
#[derive(Clone, Copy, Default)]
struct BlockState {
    free: Lanes,
    cost: Lanes,
}

struct Finalist {
    order: Vec<usize>,
    /// The order's risk-adjusted cost, without the constant part.
    value: f64,
}

struct Tree<'a> {
    scenarios: &'a ScenarioEstimate,
    /// The state of each block after each prefix, indexed by the prefix's length and then by block.
    states: Vec<Vec<BlockState>>,
    /// The best orders found so far, sorted by cost.
    finalists: Vec<Finalist>,
    stop: &'a Stop,
}

/// Returns the orders whose cost is near the minimum, best first. Among equals it keeps the one most like `start`.
pub fn finalists(
    scenarios: &ScenarioEstimate,
    start: &[usize],
    stop: &Stop,
) -> Result<Vec<Vec<usize>>, Halt> {
    let blocks = scenarios.durations.len() / start.len();
    let mut tree = Tree {
        scenarios,
        states: vec![vec![BlockState::default(); blocks]; start.len() + 1],
        finalists: Vec::new(),
        stop,
    };
    tree.visit(&mut start.to_vec(), 0, 0.0)?;
    Ok(tree.finalists.into_iter().map(|it| it.order).collect())
}

impl Tree<'_> {
    /// Searches all orders that begin with the first `placed` jobs, whose mean cost is `mean`.
    fn visit(&mut self, order: &mut [usize], placed: usize, mean: f64) -> Result<(), Halt> {
        self.stop.check()?;
        if let [last] = order[placed..] {
            let moments = self.append(placed, last);
            self.offer(order, self.value(moments));
            return Ok(());
        }

        // No job costs less than it would if it came next.
        let mut least = mean;
        for &job in &order[placed..] {
            least += self.append(placed, job).mean - mean;
        }
        let bound = self.value(Moments {
            mean: least,
            sd: 0.0,
        });

        for next in placed..order.len() {
            if bound >= self.worst_kept() {
                break;
            }
            order[placed..=next].rotate_right(1);
            let mean = self.append(placed, order[placed]).mean;
            self.visit(order, placed + 1, mean)?;
            order[placed..=next].rotate_left(1);
        }
        Ok(())
    }

    fn value(&self, moments: Moments) -> f64 {
        (self.scenarios.value(moments.mean, moments.sd) - self.scenarios.offset()).max(0.0)
    }

    /// Returns the cost that an order must be below to become a finalist.
    fn worst_kept(&self) -> f64 {
        match &self.finalists[..] {
            [] => f64::INFINITY,
            [.., last] if self.finalists.len() == MAX_FINALISTS => last.value,
            [best, ..] => best.value * (1.0 + MARGIN),
        }
    }

    fn offer(&mut self, order: &[usize], value: f64) {
        let is_same = |other: &Finalist| (other.value - value).abs() <= SAME * value;
        if value >= self.worst_kept() || self.finalists.iter().any(is_same) {
            return;
        }

        let place = self.finalists.partition_point(|other| other.value < value);
        let order = order.to_vec();
        self.finalists.insert(place, Finalist { order, value });

        let most = self.finalists[0].value * (1.0 + MARGIN);
        self.finalists.retain(|finalist| finalist.value <= most);
        self.finalists.truncate(MAX_FINALISTS);
    }

    /// Appends `job` to the prefix of `placed` jobs, and returns the mean and standard deviation of the cost so far.
    fn append(&mut self, placed: usize, job: usize) -> Moments {
        dispatch!(self.scenarios.level, simd => match self.scenarios.objective {
            DueCost::Late => self.fill::<_, false>(simd, placed, job),
            DueCost::Tardiness => self.fill::<_, true>(simd, placed, job),
        })
    }

    #[inline(always)]
    fn fill<S: Simd, const TARDINESS: bool>(
        &mut self,
        simd: S,
        placed: usize,
        index: usize,
    ) -> Moments {
        let job = self.scenarios.jobs[index];
        let blocks = self.scenarios.durations.chunks(self.scenarios.jobs.len());
        let count = (blocks.len() * LANES) as f64;
        let (before, after) = self.states.split_at_mut(placed + 1);

        // Sums of deviations from one scenario's cost keep their precision.
        let mut typical = None;
        let mut sum = f32x16::splat(simd, 0.0);
        let mut squares = f32x16::splat(simd, 0.0);
        for ((before, after), block) in before[placed].iter().zip(&mut after[0]).zip(blocks) {
            let free = f32x16::load_array_ref(simd, &before.free);
            let end = job.end(simd, free, &block[index]);
            let cost =
                f32x16::load_array_ref(simd, &before.cost) + job.cost::<S, TARDINESS>(simd, end);
            after.free = end.to_array();
            after.cost = cost.to_array();

            let deviation = cost - *typical.get_or_insert(after.cost[0]);
            sum += deviation;
            squares += deviation * deviation;
        }

        let shift = total(&sum.to_array()) / count;
        let variance = total(&squares.to_array()) / count - shift * shift;
        Moments {
            mean: f64::from(typical.unwrap_or(0.0)) + shift,
            sd: variance.max(0.0).sqrt(),
        }
    }
}
