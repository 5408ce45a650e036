//! The swap neighbourhood of the tabu search AP. A swap is evaluated exactly unless an O(1) lower bound rejects it.

use fearless_simd::{Level, dispatch};

use super::settings::{ApSettings, Moves};
use super::shifts::ShiftTable;
use crate::model::{Halt, SingleMachine, Stop, Time};
use crate::solvers::late_weight::blended_cost::{BlendedCost, Change, RiskShare};
use crate::solvers::sequence::tabu::{Move, Neighbourhood, TabuList, search};
use crate::solvers::solution::SequenceSolution;
use crate::uncertainty::Erlang;

/// The number of lowest-bound moves that are evaluated first, to get a tight limit for the full scan.
const PROMISING_MOVES: usize = 6;
/// The number of uncertain jobs above which that first pass pays off, since exact variances are then expensive. The
/// threshold grows by one for every [`JOBS_PER_EXTRA_UNCERTAIN`] jobs.
const UNCERTAIN_JOBS_TO_GUESS: usize = 40;
const JOBS_PER_EXTRA_UNCERTAIN: usize = 25;
/// A margin, in multiples of the tie tolerance, that covers any chain of ties or of rounding errors.
const TIE_MARGIN: f64 = 1000.0;

/// Runs the tabu search AP, starting from the jobs in their input order.
pub fn solve(
    instance: &SingleMachine,
    settings: &ApSettings,
    level: Level,
    stop: &Stop,
) -> Result<SequenceSolution, Halt> {
    let model = Erlang::new(instance).tabulated();
    let swaps = BlendedSwaps::new(instance, &model, settings, level, stop)?;
    search(swaps, &settings.search, 0.0, stop)
}

pub struct BlendedSwaps<'a> {
    instance: &'a SingleMachine,
    level: Level,
    moves: Moves,
    order: Vec<usize>,
    cost: BlendedCost<'a>,
    tolerance: f64,
    shifts: ShiftTable,
    ends: Vec<SwapEnd>,
    shares: Vec<RiskShare>,
}

/// Precomputed data about the job at one position, for bounding the swaps that move it.
struct SwapEnd {
    steps: i64,
    start: i64,
    /// The completion time from which on the job is certain to be late.
    lost: i64,
    /// The job's term in the lower bound if it is certainly on time. `if_lost` is the term if certainly late.
    if_safe: f64,
    if_lost: f64,
    may_move: bool,
}

#[derive(Clone, Copy, Default)]
struct BoundedSwap {
    k: usize,
    l: usize,
    /// A lower bound on the change in the objective.
    bound: f64,
}

/// The state of a scan over the moves of the neighbourhood.
struct MoveScan<'a> {
    tabu: &'a TabuList,
    stop: &'a Stop,
    best: Option<Move>,
    /// The objective value that a move must be below to be chosen.
    limit: f64,
    /// The tabu moves met so far. A tabu swap (k, l) may still be allowed as (l, k).
    forbidden: Vec<Move>,
}

impl<'a> BlendedSwaps<'a> {
    pub fn new(
        instance: &'a SingleMachine,
        model: &'a Erlang,
        settings: &ApSettings,
        level: Level,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let cost = BlendedCost::new(model, settings.c, settings.variance, level);
        let mut swaps = Self {
            instance,
            level,
            moves: settings.moves,
            order: (0..instance.n()).collect(),
            tolerance: cost.tolerance(),
            shifts: ShiftTable::new(&cost),
            cost,
            ends: Vec::new(),
            shares: Vec::new(),
        };
        swaps.refresh(stop)?;
        Ok(swaps)
    }

    fn refresh(&mut self, stop: &Stop) -> Result<(), Halt> {
        self.cost.place(&self.order, stop)?;
        dispatch!(self.level, _ => self.shifts.rebuild(&self.cost));

        self.shares.clear();
        self.ends.clear();
        let mut time = Time(0);
        for (position, placed) in self.cost.placed.iter().enumerate() {
            let job = &self.cost.model.jobs()[placed.job];
            let nominal = self.instance.jobs()[placed.job];
            let share = self.cost.share(position);
            time.0 += nominal.p.0;

            self.shares.push(share);
            self.ends.push(SwapEnd {
                steps: job.steps,
                start: placed.end - job.steps,
                lost: job.lost,
                if_safe: share.at(0.0),
                if_lost: share.at(1.0),
                may_move: self.moves == Moves::All || nominal.is_late(time),
            });
        }
        Ok(())
    }

    /// Returns a lower bound on the objective's change from swapping the positions `first` < `last`.
    #[inline(always)]
    pub fn bound(&self, first: usize, last: usize) -> f64 {
        let delayed = &self.ends[first];
        let advanced = &self.ends[last];

        self.share(first, advanced.start + advanced.steps)
            + self.share(last, delayed.start + advanced.steps)
            + self
                .shifts
                .bound(first, last, advanced.steps - delayed.steps)
    }

    /// Returns the lower bound's term for the job at `position`, if it were to finish at `end`.
    #[inline(always)]
    fn share(&self, position: usize, end: i64) -> f64 {
        self.shares[position].at(self.cost.model.late(self.order[position], end))
    }

    /// Returns the first position from `from` on whose swap with `first` has a lower bound below `room`. A cheaper
    /// bound, which needs no probabilities, rejects most positions.
    fn next_partner(&self, first: usize, from: usize, room: f64) -> Option<usize> {
        let delayed = &self.ends[first];
        let safe = self.cost.model.jobs()[self.order[first]].safe;
        let between = self.shifts.bounds_after(first);
        // Delaying a job can lower the bound a little, by taking variance away.
        let if_uncertain = self.shares[first].over(self.cost.placed[first].late, 1.0);

        (from..)
            .zip(&self.ends[from..])
            .find_map(|(last, advanced)| {
                let of_delayed = match advanced.start + advanced.steps {
                    end if end <= safe => delayed.if_safe,
                    end if end >= delayed.lost => delayed.if_lost,
                    _ => if_uncertain,
                };
                let stays_lost = delayed.start + advanced.steps >= advanced.lost;
                let of_advanced =
                    std::hint::select_unpredictable(stays_lost, advanced.if_lost, advanced.if_safe);

                let rough =
                    of_delayed + of_advanced + between(last, advanced.steps - delayed.steps);
                (rough < room && self.bound(first, last) < room).then_some(last)
            })
    }

    /// Returns the exact objective value after swapping two positions, if it is below `limit`.
    pub fn score(
        &mut self,
        first: usize,
        last: usize,
        limit: f64,
        stop: &Stop,
    ) -> Result<Option<f64>, Halt> {
        let delayed = &self.ends[first];
        let advanced = &self.ends[last];
        let change = Change {
            first,
            first_end: advanced.start + advanced.steps,
            last,
            last_end: delayed.start + advanced.steps,
            shifted: self.shifts.sensitive_between(first, last),
            shift: advanced.steps - delayed.steps,
        };
        self.cost.value_after(&change, limit, stop)
    }

    /// Returns the best objective value among the current sequence and the few non-tabu moves of lowest bound.
    fn promising_value(&mut self, tabu: &TabuList, stop: &Stop) -> Result<f64, Halt> {
        const WORST: usize = PROMISING_MOVES - 1;
        let mut least = [BoundedSwap::default(); PROMISING_MOVES];
        for k in (0..self.order.len()).filter(|&k| self.ends[k].may_move) {
            let mut next = k + 1;
            while let Some(l) = self.next_partner(k, next, least[WORST].bound) {
                let bound = self.bound(k, l);
                let rank = least[..WORST].partition_point(|it| it.bound.total_cmp(&bound).is_le());
                least.copy_within(rank..WORST, rank + 1);
                least[rank] = BoundedSwap { k, l, bound };
                next = l + 1;
            }
        }

        let mut best = self.value();
        for BoundedSwap { k, l, bound } in least {
            if self.value() + bound < best
                && let Some(value) = self.score(k, l, best, stop)?
                && !tabu.forbids(self.order[k], l, value)
            {
                best = value;
            }
        }
        Ok(best)
    }

    /// Returns the best non-tabu move whose value is below `limit`, scanning in tie-breaking order.
    fn scan(&mut self, tabu: &TabuList, limit: f64, stop: &Stop) -> Result<Option<Move>, Halt> {
        let now = self.value();
        let mut scan = MoveScan {
            tabu,
            stop,
            best: None,
            limit,
            forbidden: Vec::new(),
        };

        for k in 0..self.order.len() {
            stop.check()?;
            if !self.ends[k].may_move {
                continue;
            }
            self.try_earlier_partners(k, &mut scan)?;

            let mut next = k + 1;
            while let Some(l) = self.next_partner(k, next, scan.limit - now) {
                self.try_move(k, l, &mut scan)?;
                next = l + 1;
            }
        }
        Ok(scan.best)
    }

    fn try_earlier_partners(&mut self, k: usize, scan: &mut MoveScan<'_>) -> Result<(), Halt> {
        match self.moves {
            Moves::Late => {
                let now = self.value();
                for l in 0..k {
                    if now + self.bound(l, k) < scan.limit {
                        self.try_move(k, l, scan)?;
                    }
                }
            }
            // Each has been tried as (l, k), which wins the tie unless it is forbidden.
            Moves::All => {
                for index in 0..scan.forbidden.len() {
                    let mirrored = scan.forbidden[index];
                    if mirrored.l == k {
                        self.try_move(k, mirrored.k, scan)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn try_move(&mut self, k: usize, l: usize, scan: &mut MoveScan<'_>) -> Result<(), Halt> {
        let Some(value) = self.score(k.min(l), k.max(l), scan.limit, scan.stop)? else {
            return Ok(());
        };

        let tried = Move { k, l, value };
        if scan.tabu.forbids(self.order[k], l, value) {
            scan.forbidden.push(tried);
        } else {
            scan.best = Some(tried);
            scan.limit = value - self.tolerance;
        }
        Ok(())
    }
}

impl Neighbourhood for BlendedSwaps<'_> {
    fn order(&self) -> &[usize] {
        &self.order
    }

    fn value(&self) -> f64 {
        self.cost.value()
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn best_move(&mut self, tabu: &TabuList, stop: &Stop) -> Result<Option<Move>, Halt> {
        // Some move nearly always leaves W as it is, and assuming so spares scoring the many that
        // raise it.
        let many = UNCERTAIN_JOBS_TO_GUESS + self.order.len() / JOBS_PER_EXTRA_UNCERTAIN;
        let guess = if self.cost.uncertain_jobs() > many {
            self.promising_value(tabu, stop)?
        } else {
            self.value()
        };

        match self.scan(tabu, guess + TIE_MARGIN * self.tolerance, stop)? {
            None => self.scan(tabu, f64::INFINITY, stop),
            found => Ok(found),
        }
    }

    fn apply(&mut self, chosen: Move, stop: &Stop) -> Result<(), Halt> {
        self.order.swap(chosen.k, chosen.l);
        self.refresh(stop)?;
        if cfg!(test) {
            assert!((self.value() - chosen.value).abs() < TIE_MARGIN * self.tolerance);
        }
        Ok(())
    }
}
