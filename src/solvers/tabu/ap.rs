//! AP's neighbourhood: every swap, scored exactly unless an O(1) lower bound rejects it.

use fearless_simd::{Level, dispatch};

use super::shifts::ShiftTable;
use super::{ApSettings, Move, Moves, Neighbourhood, TabuList};
use crate::problem::{Halt, Instance, Stop};
use crate::solvers::objective::{Change, Objective, Share};
use crate::uncertainty::Erlang;

pub(super) struct Swaps<'a> {
    instance: &'a Instance,
    level: Level,
    moves: Moves,
    order: Vec<usize>,
    objective: Objective<'a>,
    tolerance: f64,
    shifts: ShiftTable,
    ends: Vec<End>,
    /// Swaps that were forbidden as (k, l) with k < l, and may yet be allowed as (l, k).
    mirrored: Vec<(usize, usize)>,
}

/// A position as one end of a swap.
struct End {
    job: usize,
    steps: i64,
    start: i64,
    share: Share,
    /// The job's window and its share of the bound on either side of it, which saves most look-ups.
    safe: i64,
    lost: i64,
    if_safe: f64,
    if_lost: f64,
}

impl End {
    #[inline(always)]
    fn bound(&self, model: &Erlang, end: i64) -> f64 {
        if end <= self.safe {
            self.if_safe
        } else if end >= self.lost {
            self.if_lost
        } else {
            self.share.at(model.late(self.job, end))
        }
    }
}

impl<'a> Swaps<'a> {
    pub fn new(
        instance: &'a Instance,
        model: &'a Erlang,
        settings: &ApSettings,
        level: Level,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let objective = Objective::new(model, settings.c, settings.variance, level);
        let mut swaps = Self {
            instance,
            level,
            moves: settings.moves,
            order: (0..instance.n()).collect(),
            tolerance: objective.tolerance(),
            shifts: ShiftTable::new(&objective),
            objective,
            ends: Vec::new(),
            mirrored: Vec::new(),
        };
        swaps.refresh(stop)?;
        Ok(swaps)
    }

    fn refresh(&mut self, stop: &Stop) -> Result<(), Halt> {
        self.objective.place(&self.order, stop)?;
        dispatch!(self.level, _ => self.shifts.rebuild(&self.objective));
        self.ends.clear();
        self.ends.extend(self.objective.placed.iter().enumerate().map(|(position, one)| {
            let (job, share) = (&self.objective.model.jobs()[one.job], self.objective.share(position));
            let (steps, safe, lost) = (job.steps, job.safe, job.lost);
            let (if_safe, if_lost) = (share.at(0.0), share.at(1.0));
            End { job: one.job, steps, start: one.end - steps, share, safe, lost, if_safe, if_lost }
        }));
        Ok(())
    }

    /// A lower bound on the change of W, for `first` < `last`.
    #[inline(always)]
    pub fn bound(&self, first: usize, last: usize) -> f64 {
        let (a, b, model) = (&self.ends[first], &self.ends[last], self.objective.model);
        a.bound(model, b.start + b.steps)
            + b.bound(model, a.start + b.steps)
            + self.shifts.bound(first, last, b.steps - a.steps)
    }

    /// W after the swap, if it is below `limit`.
    pub fn score(&mut self, first: usize, last: usize, limit: f64, stop: &Stop) -> Result<Option<f64>, Halt> {
        let (a, b) = (&self.ends[first], &self.ends[last]);
        let change = Change {
            first,
            first_end: b.start + b.steps,
            last,
            last_end: a.start + b.steps,
            shifted: self.shifts.sensitive_between(first, last),
            shift: b.steps - a.steps,
        };
        self.objective.value_after(&change, limit, stop)
    }

    /// The paper's scan of the moves in order, over those below `limit`.
    fn scan(&mut self, tabu: &TabuList, mut limit: f64, stop: &Stop) -> Result<Option<Move>, Halt> {
        let (n, now) = (self.order.len(), self.value());
        let mut best = None;
        let mut time = 0;
        self.mirrored.clear();
        for k in 0..n {
            stop.check()?;
            let job = self.instance.jobs()[self.order[k]];
            time += job.p.0;
            let mut try_move = |swaps: &mut Self, l: usize, limit: &mut f64| {
                let Some(value) = swaps.score(k.min(l), k.max(l), *limit, stop)? else { return Ok(()) };
                if tabu.forbids(swaps.order[k], l, value) {
                    swaps.mirrored.push((l, k));
                } else {
                    (best, *limit) = (Some(Move { k, l, value }), value - swaps.tolerance);
                }
                Ok(())
            };
            match self.moves {
                Moves::Late if time <= job.d.0 => continue,
                Moves::Late => {
                    for l in 0..k {
                        if now + self.bound(l, k) < limit {
                            try_move(self, l, &mut limit)?;
                        }
                    }
                }
                Moves::All => {
                    for index in 0..self.mirrored.len() {
                        if let (row, l) = self.mirrored[index]
                            && row == k
                        {
                            try_move(self, l, &mut limit)?;
                        }
                    }
                }
            }
            let mut next = k + 1;
            while let Some(l) = (next..n).find(|&l| self.bound(k, l) < limit - now) {
                try_move(self, l, &mut limit)?;
                next = l + 1;
            }
        }
        Ok(best)
    }
}

impl Neighbourhood for Swaps<'_> {
    fn order(&self) -> &[usize] {
        &self.order
    }

    fn value(&self) -> f64 {
        self.objective.value()
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn best_move(&mut self, tabu: &TabuList, stop: &Stop) -> Result<Option<Move>, Halt> {
        // Some move nearly always leaves W as it is, and assuming so spares scoring the many that raise it.
        match self.scan(tabu, self.value() + 1000.0 * self.tolerance, stop)? {
            None => self.scan(tabu, f64::INFINITY, stop),
            found => Ok(found),
        }
    }

    fn apply(&mut self, chosen: Move, stop: &Stop) -> Result<(), Halt> {
        self.order.swap(chosen.k, chosen.l);
        self.refresh(stop)?;
        debug_assert!((self.value() - chosen.value).abs() < 1000.0 * self.tolerance);
        Ok(())
    }
}
