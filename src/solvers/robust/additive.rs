//! Iterated local search on a sum of per-job penalties of completion time.
//!
//! A good sequence is a set of jobs worth trying for, nearly in due-date order, followed by those given up. Each round
//! shakes a priority order, picks the best set for it exactly, and mends the order by insertions.

use rand::RngExt;

use super::relocate;
use super::selection::Selection;
use crate::problem::{Halt, Random, Stop};
use crate::solvers::Blend;
use crate::solvers::lattice::{Lattice, Rounding};
use crate::uncertainty::Erlang;

const ROUNDS: f64 = 240.0;
/// In penalty look-ups. It ends the rounds early from about 500 jobs on.
const WORK: f64 = 1.5e9;

/// w · (`mean` · q + `spread` · √(q(1 − q))) for a job that is late with chance q.
pub(super) struct Penalty<'a> {
    model: &'a Erlang,
    mean: f64,
    spread: f64,
}

impl<'a> Penalty<'a> {
    pub fn mean(model: &'a Erlang) -> Self {
        Self {
            model,
            mean: 1.0,
            spread: 0.0,
        }
    }

    /// √Var is at most Σ w√(q(1 − q)), and usually a third to two thirds of it. Empty for c = 1.
    pub fn resembling(model: &'a Erlang, c: Blend) -> impl Iterator<Item = Self> {
        let shares = [0.3, 0.6].into_iter().filter(move |_| c.get() < 1.0);
        shares.map(move |share| Self {
            model,
            mean: c.get(),
            spread: share * (1.0 - c.get()),
        })
    }

    #[inline(always)]
    fn of(&self, job: usize, end: i64) -> f64 {
        let late = self.model.late(job, end);
        let spread = if self.spread > 0.0 {
            self.spread * (late * (1.0 - late)).sqrt()
        } else {
            0.0
        };
        self.model.jobs()[job].weight * (self.mean * late + spread)
    }
}

struct Descent<'a> {
    penalty: &'a Penalty<'a>,
    /// The completion and the penalty at each position.
    placed: Vec<(i64, f64)>,
    /// Gains below this are not worth another pass.
    tolerance: f64,
    work: u64,
}

impl Descent<'_> {
    fn place(&mut self, order: &[usize], from: usize, to: usize) {
        let mut end = from
            .checked_sub(1)
            .map_or(0, |before| self.placed[before].0);
        for (placed, &job) in self.placed[from..=to].iter_mut().zip(&order[from..=to]) {
            end += self.penalty.model.jobs()[job].steps;
            *placed = (end, self.penalty.of(job, end));
        }
    }

    /// Where the job at `from` does best, if that is an improvement.
    fn best_place(&mut self, order: &[usize], from: usize) -> Option<usize> {
        let (penalty, job, now) = (self.penalty, order[from], self.placed[from].1);
        let (jobs, mut best, mut least) = (penalty.model.jobs(), None, -self.tolerance);
        let steps = jobs[job].steps;
        let mut others = 0.0;
        for (to, (&other, &(end, before))) in
            order.iter().zip(&self.placed).enumerate().skip(from + 1)
        {
            if end > jobs[other].safe && end - steps < jobs[other].lost {
                others += penalty.of(other, end - steps) - before;
            } else if end > jobs[job].safe && others >= least + now {
                continue;
            }
            let change = others + penalty.of(job, end) - now;
            if change < least {
                (best, least) = (Some(to), change);
            }
        }
        others = 0.0;
        let mut to = from;
        // Going earlier delays the others, so stop once they lose more than this job can gain.
        while to > 0 && others - now < least {
            to -= 1;
            let (other, (end, before)) = (order[to], self.placed[to]);
            others += penalty.of(other, end + steps) - before;
            let change = others + penalty.of(job, end - jobs[other].steps + steps) - now;
            if change < least {
                (best, least) = (Some(to), change);
            }
        }
        self.work += (order.len() - to) as u64 * if penalty.model.is_tabulated() { 1 } else { 2 };
        best
    }

    /// Inserts jobs until none has a better place, and returns the total penalty.
    fn run(&mut self, order: &mut [usize], budget: u64, stop: &Stop) -> Result<f64, Halt> {
        let n = order.len();
        self.place(order, 0, n - 1);
        let (mut from, mut settled) = (0, 0);
        while settled < n && self.work < budget {
            stop.check()?;
            settled += 1;
            if let Some(to) = self.best_place(order, from) {
                relocate(order, from, to);
                self.place(order, from.min(to), from.max(to));
                settled = 0;
            }
            from = (from + 1) % n;
        }
        Ok(self.placed.iter().map(|placed| placed.1).sum())
    }
}

/// An order of priority: the jobs still tried for keep their order, and those given up come in near their due dates.
fn priorities(model: &Erlang, order: &[usize], noise: f64, random: &mut Random) -> Vec<usize> {
    let due = |job: usize| model.jobs()[job].due.max(0.0);
    let (tried, given_up): (Vec<_>, Vec<_>) =
        model.chances(order).partition(|placed| placed.late < 0.99);
    let mut slots: Vec<f64> = tried.iter().map(|placed| due(placed.job)).collect();
    slots.sort_by(f64::total_cmp);
    let mut keyed: Vec<(f64, usize)> = slots
        .into_iter()
        .zip(tried.iter().map(|placed| placed.job))
        .collect();
    for job in given_up.iter().map(|placed| placed.job) {
        // A completion near the due date has the standard deviation √(λd), in units of shape.
        keyed.push((
            due(job) + noise * due(job).sqrt() * random.random_range(-1.0..1.0),
            job,
        ));
    }
    keyed.sort_by(|one, other| one.0.total_cmp(&other.0));
    keyed.into_iter().map(|(_, job)| job).collect()
}

/// The best order found from `start`. `improved` sees each new best.
pub(super) fn search(
    penalty: &Penalty<'_>,
    start: &[usize],
    effort: f64,
    random: &mut Random,
    stop: &Stop,
    improved: &mut impl FnMut(&[usize]) -> Result<(), Halt>,
) -> Result<Vec<usize>, Halt> {
    let (model, n, budget) = (penalty.model, start.len(), (WORK * effort) as u64);
    let gain =
        |job: usize, end: i64| penalty.mean * model.jobs()[job].weight - penalty.of(job, end);
    let mut selection = Selection::new(Lattice::new(model, Rounding::Nearest, gain));
    let typical_weight = model.total_weight() / n as f64;
    let mut descent = Descent {
        penalty,
        placed: vec![(0, 0.0); n],
        tolerance: 1e-6 * typical_weight,
        work: 0,
    };

    let mut current = start.to_vec();
    let mut value = descent.run(&mut current, budget, stop)?;
    let (mut best, mut least) = (current.clone(), value);
    improved(&best)?;
    let mut bias = vec![0.0; n];
    for round in 0..(ROUNDS * effort).ceil() as usize {
        if descent.work + selection.work >= budget || least <= descent.tolerance {
            break;
        }
        // Two rounds in three misjudge the weights a little, to reach sets that only pay in another order.
        let doubt = if round % 3 == 0 {
            0.0
        } else {
            random.random_range(0.0..0.3) * (100.0 / n as f64).min(1.0)
        };
        for (bias, job) in bias.iter_mut().zip(model.jobs()) {
            *bias = (doubt * job.weight * random.random_range(-1.0..1.0)) as f32;
        }
        let mut order = priorities(model, &current, random.random_range(0.0..2.5), random);
        selection.choose(&mut order, &bias);
        let found = descent.run(&mut order, budget, stop)?;
        if found < value + 0.02 * typical_weight * random.random::<f64>() {
            (current, value) = (order, found);
        }
        if value < least - descent.tolerance {
            best.copy_from_slice(&current);
            least = value;
            improved(&best)?;
        }
    }
    descent.tolerance *= 1e-4;
    descent.run(&mut best, budget + budget / 8, stop)?;
    improved(&best)?;
    Ok(best)
}
