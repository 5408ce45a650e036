//! Finds the best reinsertion of sixteen flow shop jobs at once. Each SIMD lane runs Taillard's (1990) method on
//! the order without its own job, in the narrowest integer type that holds every time.

use std::array::from_fn;
use std::ops::Add;

use fearless_simd::{Level, dispatch};

use super::line::longest_path;
use crate::model::gcd;
use crate::simd::MAX_LANES as LANES;

pub(super) trait LaneInteger:
    Copy + Default + Ord + Add<Output = Self> + Into<i64> + TryFrom<i64>
{
}

impl LaneInteger for i16 {}
impl LaneInteger for i32 {}
impl LaneInteger for i64 {}

/// The best position to reinsert a job at, and the resulting makespan in ticks.
#[derive(Clone, Copy)]
pub(super) struct Reinsertion {
    pub makespan: i64,
    pub from: usize,
    pub to: usize,
}

pub(super) trait Reinserter {
    /// Returns the best reinsertion of the job at each of `places`. Ties go to the earliest position.
    fn best_of(&mut self, order: &[usize], places: [usize; LANES]) -> [Reinsertion; LANES];
}

struct LaneTables<T> {
    machines: usize,
    /// The durations in multiples of `unit` ticks, job after job.
    durations: Vec<T>,
    unit: i64,
    /// For each machine, the duration of the job that each lane has removed.
    own: Vec<[T; LANES]>,
    heads: Vec<[T; LANES]>,
    tails: Vec<[T; LANES]>,
    level: Level,
}

pub(super) fn reinserter(durations: &[i64], machines: usize, level: Level) -> Box<dyn Reinserter> {
    let unit = gcd(durations.iter().copied());
    let longest = longest_path(durations, machines) / unit;

    if longest < i16::MAX.into() {
        Box::new(LaneTables::<i16>::new(durations, machines, unit, level))
    } else if longest < i32::MAX.into() {
        Box::new(LaneTables::<i32>::new(durations, machines, unit, level))
    } else {
        Box::new(LaneTables::<i64>::new(durations, machines, unit, level))
    }
}

fn narrow<T: LaneInteger>(value: i64) -> T {
    T::try_from(value).unwrap_or_default()
}

#[inline(always)]
fn each<T: LaneInteger>(a: [T; LANES], b: [T; LANES], combine: impl Fn(T, T) -> T) -> [T; LANES] {
    from_fn(|lane| combine(a[lane], b[lane]))
}

impl<T: LaneInteger> LaneTables<T> {
    fn new(durations: &[i64], machines: usize, unit: i64, level: Level) -> Self {
        let zeros = |count: usize| vec![[T::default(); LANES]; count];
        Self {
            machines,
            durations: durations.iter().map(|&p| narrow(p / unit)).collect(),
            unit,
            own: zeros(machines),
            heads: zeros(machines),
            tails: zeros(durations.len()),
            level,
        }
    }

    /// Returns each lane's minimum makespan, and the insertion position that gives it.
    #[inline(always)]
    fn scan(&mut self, order: &[usize], removed: [T; LANES]) -> ([T; LANES], [T; LANES]) {
        let m = self.machines;
        let zero = [T::default(); LANES];
        let last = order.len() - 1;
        let durations = &self.durations;

        // From its own job's place on, a lane has the next job of the order.
        let at = |place: usize| {
            let here: T = narrow(place as i64);
            let pairs = durations[order[place] * m..][..m]
                .iter()
                .zip(&durations[order[place + 1] * m..][..m]);
            pairs.map(move |(&same, &next)| removed.map(|own| if here < own { same } else { next }))
        };

        self.tails[last * m..].fill(zero);
        for place in (0..last).rev() {
            let (row, later) = self.tails[place * m..][..2 * m].split_at_mut(m);
            let mut rest = zero;
            for ((tail, later), p) in row.iter_mut().zip(&*later).zip(at(place)).rev() {
                rest = each(each(rest, *later, T::max), p, T::add);
                *tail = rest;
            }
        }

        self.heads.fill(zero);
        let mut least = zero;
        let mut places = zero;
        for (place, tails) in self.tails.chunks(m).enumerate() {
            let mut end = zero;
            let mut makespan = zero;
            for ((head, tail), own) in self.heads.iter().zip(tails).zip(&self.own) {
                end = each(each(end, *head, T::max), *own, T::add);
                makespan = each(makespan, each(end, *tail, T::add), T::max);
            }
            let here: T = narrow(place as i64);
            least = if place == 0 { makespan } else { least };
            places = from_fn(|lane| {
                if makespan[lane] < least[lane] {
                    here
                } else {
                    places[lane]
                }
            });
            least = each(least, makespan, T::min);

            if place < last {
                let mut end = zero;
                for (head, p) in self.heads.iter_mut().zip(at(place)) {
                    end = each(each(end, *head, T::max), p, T::add);
                    *head = end;
                }
            }
        }
        (least, places)
    }
}

impl<T: LaneInteger> Reinserter for LaneTables<T> {
    fn best_of(&mut self, order: &[usize], places: [usize; LANES]) -> [Reinsertion; LANES] {
        for (machine, own) in self.own.iter_mut().enumerate() {
            *own = places.map(|place| self.durations[order[place] * self.machines + machine]);
        }
        let removed = places.map(|place| narrow(place as i64));
        let (makespans, best) = dispatch!(self.level, _simd => self.scan(order, removed));

        from_fn(|lane| Reinsertion {
            makespan: makespans[lane].into() * self.unit,
            from: places[lane],
            to: best[lane].into() as usize,
        })
    }
}
