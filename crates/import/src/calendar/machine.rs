//! When one machine works.

use std::ops::Range;

use super::wall::{DAY, WallTime};
use super::working::Calendar;

#[derive(Clone, Debug)]
pub struct MachineHours {
    pub calendar: Calendar,
    /// Otherwise they are the shop's.
    pub are_its_own: bool,
    /// They come in any order, and may overlap.
    pub downtimes: Vec<Range<WallTime>>,
}

impl MachineHours {
    /// When it does not work, in order and apart. Closed hours are listed only within `times`, and downtimes from its
    /// start on.
    pub fn stoppages(&self, times: Range<WallTime>) -> Vec<Range<WallTime>> {
        let days = (0..=times.end.day() - times.start.day()).map(|day| times.start.plus(day * DAY));
        let mut stoppages = Vec::new();
        let mut closes = times.start;
        for open in days.flat_map(|day| self.calendar.openings(day)) {
            stoppages.push(closes..open.start.min(times.end));
            closes = closes.max(open.end);
        }
        stoppages.push(closes..times.end);

        stoppages.extend(
            self.downtimes
                .iter()
                .map(|it| it.start.max(times.start)..it.end),
        );
        super::hours::merged(stoppages)
    }

    /// The first time from this one on at which it works.
    pub fn open_from(&self, mut time: WallTime) -> Option<WallTime> {
        loop {
            time = self.calendar.start_at(self.calendar.working_time(time))?;
            match self.downtimes.iter().find(|it| it.contains(&time)) {
                Some(downtime) => time = downtime.end,
                None => return Some(time),
            }
        }
    }
}
