//! Machine outages. Work that an outage interrupts resumes afterwards where it stopped.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use crate::model::numbers::time_value::TimeValue;

/// A time later than any step can end, used to pad the lanes of scenarios with fewer outages.
const AFTER_ALL_WORK: i64 = i64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outage<T = i64> {
    pub start: T,
    pub finish: T,
}

/// Each machine's outages, in order of time and without overlaps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outages<T = i64>(pub Vec<Vec<Outage<T>>>);

impl<T: Copy> Outages<T> {
    pub(super) fn map<U>(&self, convert: impl Fn(T) -> U) -> Outages<U> {
        let outage = |outage: &Outage<T>| Outage {
            start: convert(outage.start),
            finish: convert(outage.finish),
        };
        let machine = |own: &Vec<Outage<T>>| own.iter().map(outage).collect();
        Outages(self.0.iter().map(machine).collect())
    }
}

impl Outages {
    /// Returns the total time for which the machine is up before `time`.
    pub fn uptime(&self, machine: usize, time: i64) -> i64 {
        let begun = self.0[machine]
            .iter()
            .take_while(|outage| outage.start < time);
        time - begun
            .map(|outage| outage.finish.min(time) - outage.start)
            .sum::<i64>()
    }
}

impl<T: TimeValue> Outages<T> {
    /// Returns the start and finish of work that is ready at `ready`. It starts once the machine is up, pauses
    /// during outages, and may end just as one begins.
    #[inline]
    pub fn work(&self, machine: usize, ready: T, duration: T) -> (T, T) {
        let own = &self.0[machine];
        let mut coming = &own[own.partition_point(|outage| outage.finish <= ready)..];

        let mut start = ready;
        while let [outage, later @ ..] = coming
            && outage.start <= start
        {
            start = outage.finish;
            coming = later;
        }

        let mut finish = start + duration;
        for outage in coming {
            if outage.start >= finish {
                break;
            }
            finish = finish + (outage.finish - outage.start);
        }
        (start, finish)
    }
}

/// The outages of `L` scenarios, interleaved for SIMD: row k of a machine holds each scenario's k-th outage.
pub struct LaneOutages<T, const L: usize>(Vec<Vec<OutageRow<T, L>>>);

struct OutageRow<T, const L: usize> {
    starts: [T; L],
    finishes: [T; L],
    first_start: T,
    last_finish: T,
}

impl<T: TimeValue, const L: usize> LaneOutages<T, L> {
    /// Interleaves the scenarios' outages, or returns `None` if no scenario has any.
    pub(super) fn new(lanes: [Option<&Outages<T>>; L]) -> Option<Self> {
        let machines = lanes.iter().flatten().next()?.0.len();
        let never = T::from_ticks(AFTER_ALL_WORK);

        let rows = |machine: usize| {
            let lists = lanes.map(|lane| lane.map_or(&[][..], |outages| &outages.0[machine]));
            let row = |index: usize| {
                let starts = lists.map(|list| list.get(index).map_or(never, |it| it.start));
                let finishes = lists.map(|list| list.get(index).map_or(never, |it| it.finish));
                OutageRow {
                    starts,
                    finishes,
                    first_start: earliest(starts),
                    last_finish: latest(finishes),
                }
            };
            let count = lists.iter().map(|list| list.len()).max().unwrap_or(0);
            (0..count).map(row).collect()
        };
        Some(Self((0..machines).map(rows).collect()))
    }

    /// Returns the start and finish of work in each lane, as [`Outages::work`] does for one scenario.
    #[inline(always)]
    pub fn work(&self, machine: usize, ready: [T; L], duration: [T; L]) -> ([T; L], [T; L]) {
        let rows = &self.0[machine];
        let first_ready = earliest(ready);
        let mut start = ready;
        let mut finish: [T; L] = from_fn(|lane| ready[lane] + duration[lane]);

        for row in &rows[rows.partition_point(|row| row.last_finish <= first_ready)..] {
            if !finish
                .iter()
                .fold(false, |any, &end| any | (row.first_start <= end))
            {
                break;
            }
            for lane in 0..L {
                let is_waiting = row.starts[lane] <= start[lane];
                let is_hit = is_waiting | (row.starts[lane] < finish[lane]);
                let lost = row.finishes[lane] - row.starts[lane].later(start[lane]);
                let lost = if is_hit {
                    lost.later(T::default())
                } else {
                    T::default()
                };
                finish[lane] = finish[lane] + lost;
                start[lane] = if is_waiting {
                    start[lane].later(row.finishes[lane])
                } else {
                    start[lane]
                };
            }
        }
        (start, finish)
    }
}

#[inline(always)]
fn earliest<T: TimeValue, const L: usize>(times: [T; L]) -> T {
    times.into_iter().fold(
        times[0],
        |first, time| if time < first { time } else { first },
    )
}

fn latest<T: TimeValue, const L: usize>(times: [T; L]) -> T {
    times.into_iter().fold(times[0], T::later)
}
