//! AP's neighbourhood: every swap, scored exactly unless an O(1) lower bound rejects it.

use fearless_simd::{Level, dispatch};

use super::shifts::ShiftTable;
use super::{ApSettings, Move, Moves, Neighbourhood, TabuList};
use crate::problem::{Halt, Instance, Stop};
use crate::solvers::objective::{Change, Objective, Share};
use crate::uncertainty::Erlang;

const PROMISING: usize = 6;

pub(super) struct Swaps<'a> {
    instance: &'a Instance,
    level: Level,
    moves: Moves,
    order: Vec<usize>,
    objective: Objective<'a>,
    tolerance: f64,
    shifts: ShiftTable,
    ends: Vec<End>,
    shares: Vec<Share>,
    /// Swaps that were forbidden as (k, l) with k < l, and may yet be allowed as (l, k).
    mirrored: Vec<(usize, usize)>,
}

/// A position as one end of a swap.
struct End {
    steps: i64,
    start: i64,
    /// From this completion on, the job is surely late.
    lost: i64,
    /// The job's share of the bound when it is surely on time, and surely late.
    if_safe: f64,
    if_lost: f64,
    may_move: bool,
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
            shares: Vec::new(),
            mirrored: Vec::new(),
        };
        swaps.refresh(stop)?;
        Ok(swaps)
    }

    fn refresh(&mut self, stop: &Stop) -> Result<(), Halt> {
        self.objective.place(&self.order, stop)?;
        dispatch!(self.level, _ => self.shifts.rebuild(&self.objective));
        self.shares.clear();
        self.shares
            .extend((0..self.order.len()).map(|position| self.objective.share(position)));
        self.ends.clear();
        let mut time = 0;
        for (one, share) in self.objective.placed.iter().zip(&self.shares) {
            let (job, nominal) = (
                &self.objective.model.jobs()[one.job],
                self.instance.jobs()[one.job],
            );
            time += nominal.p.0;
            let (steps, lost, may_move) = (
                job.steps,
                job.lost,
                self.moves == Moves::All || time > nominal.d.0,
            );
            self.ends.push(End {
                steps,
                start: one.end - steps,
                lost,
                if_safe: share.at(0.0),
                if_lost: share.at(1.0),
                may_move,
            });
        }
        Ok(())
    }

    /// A lower bound on the change of W, for `first` < `last`.
    #[inline(always)]
    pub fn bound(&self, first: usize, last: usize) -> f64 {
        let (a, b) = (&self.ends[first], &self.ends[last]);
        let share = |position: usize, end: i64| {
            self.shares[position].at(self.objective.model.late(self.order[position], end))
        };
        share(first, b.start + b.steps)
            + share(last, a.start + b.steps)
            + self.shifts.bound(first, last, b.steps - a.steps)
    }

    /// The first partner from `from` on whose bound is below `room`. Most fail a rougher bound that needs no late chance.
    fn next_partner(&self, first: usize, from: usize, room: f64) -> Option<usize> {
        let (a, share, model) = (&self.ends[first], &self.shares[first], self.objective.model);
        let (safe, between) = (
            model.jobs()[self.order[first]].safe,
            self.shifts.bounds_after(first),
        );
        // Delaying a job can lower the bound a little, by taking variance away.
        let if_uncertain = share.over(self.objective.placed[first].late, 1.0);
        (from..).zip(&self.ends[from..]).find_map(|(last, b)| {
            let delayed = match b.start + b.steps {
                end if end <= safe => a.if_safe,
                end if end >= a.lost => a.if_lost,
                _ => if_uncertain,
            };
            let advanced =
                std::hint::select_unpredictable(a.start + b.steps >= b.lost, b.if_lost, b.if_safe);
            (delayed + advanced + between(last, b.steps - a.steps) < room
                && self.bound(first, last) < room)
                .then_some(last)
        })
    }

    /// W after the swap, if it is below `limit`.
    pub fn score(
        &mut self,
        first: usize,
        last: usize,
        limit: f64,
        stop: &Stop,
    ) -> Result<Option<f64>, Halt> {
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

    /// The least value among the present one and those of the few allowed moves with the least bounds.
    fn promising_value(&mut self, tabu: &TabuList, stop: &Stop) -> Result<f64, Halt> {
        let mut least = [(0.0, 0, 0); PROMISING];
        for k in (0..self.order.len()).filter(|&k| self.ends[k].may_move) {
            let mut next = k + 1;
            while let Some(l) = self.next_partner(k, next, least[PROMISING - 1].0) {
                (least[PROMISING - 1], next) = ((self.bound(k, l), k, l), l + 1);
                least.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        let mut best = self.value();
        for (bound, k, l) in least {
            if self.value() + bound < best {
                let value = self.score(k, l, best, stop)?;
                best = value
                    .filter(|&value| !tabu.forbids(self.order[k], l, value))
                    .unwrap_or(best);
            }
        }
        Ok(best)
    }

    /// The paper's scan of the moves in order, over those below `limit`.
    fn scan(&mut self, tabu: &TabuList, mut limit: f64, stop: &Stop) -> Result<Option<Move>, Halt> {
        let (n, now) = (self.order.len(), self.value());
        let mut best = None;
        self.mirrored.clear();
        for k in 0..n {
            stop.check()?;
            let mut try_move = |swaps: &mut Self, l: usize, limit: &mut f64| {
                let Some(value) = swaps.score(k.min(l), k.max(l), *limit, stop)? else {
                    return Ok(());
                };
                if tabu.forbids(swaps.order[k], l, value) {
                    swaps.mirrored.push((l, k));
                } else {
                    (best, *limit) = (Some(Move { k, l, value }), value - swaps.tolerance);
                }
                Ok(())
            };
            match self.moves {
                Moves::Late if !self.ends[k].may_move => continue,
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
            while let Some(l) = self.next_partner(k, next, limit - now) {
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
        // Some move nearly always leaves W as it is, and assuming so spares scoring the many that raise it. Where exact
        // variances are dear, a pass over the bounds alone finds a better guess.
        let is_dear = self.objective.uncertain_jobs() > 40 + self.order.len() / 25;
        let guess = if is_dear {
            self.promising_value(tabu, stop)?
        } else {
            self.value()
        };
        match self.scan(tabu, guess + 1000.0 * self.tolerance, stop)? {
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
