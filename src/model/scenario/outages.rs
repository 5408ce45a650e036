//! The times at which machines are down. Work pauses, and goes on where it stopped.

use crate::model::numbers::time_value::TimeValue;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outage<T = i64> {
    pub start: T,
    pub finish: T,
}

/// Each machine's outages, in order of time and without overlaps.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outages<T = i64>(pub Vec<Vec<Outage<T>>>);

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

impl<T: TimeValue> Outages<T> {
    /// The start and the finish of work that is ready at some time. It starts once the machine is
    /// up, and may end just as an outage begins.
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
