//! A machine's own hours and downtimes, as outages in the time in which any machine is open.

use std::ops::Range;

use anyhow::{Result, ensure};
use engine::model::{Decimal, Outage, longest_work};

use crate::calendar::{Calendar, DAY, MachineHours, WallTime};
use crate::config::Config;
use crate::findings::{listed, quoted};
use crate::jobs::JobList;
use crate::machine_name::key_of;
use crate::timeline::Timeline;

/// Closed hours are listed until the machine with the shortest week could have done all the work so many times over,
/// and then for some weeks more, since each step of a job may wait for its machine to open.
const WORK_FACTOR: f64 = 3.0;
const SPARE_WEEKS: f64 = 8.0;
/// They are listed for twenty years at most, and for fewer where the machines are many.
const MOST_DAYS: i64 = 7305;
const MOST_MACHINE_DAYS: i64 = 200_000;

pub(super) fn add_closed_times(list: &mut JobList, config: &Config) -> Result<()> {
    check_names(&list.details.machine_names, config)?;
    let Some(timeline) = &list.details.timeline else {
        return Ok(());
    };
    if config.hours.iter().all(|it| it.machine.is_none()) && config.context.downtimes.is_empty() {
        return Ok(());
    }

    let shop = &timeline.calendar;
    let machine = |index: usize| {
        let name = list.details.machine_name(index);
        let own = config.hours_of(Some(&name));
        let downtimes = config
            .context
            .downtimes
            .iter()
            .filter(|it| it.holds_for(&name));
        let hours = own
            .clone()
            .or_else(|| config.hours_of(None))
            .unwrap_or_default();
        MachineHours {
            calendar: Calendar::new(shop.start(), hours, shop.closed().clone()),
            are_its_own: own.is_some(),
            downtimes: downtimes.map(|it| it.value.get()).collect(),
        }
    };
    let machines: Vec<MachineHours> = (0..list.named.instance.machines()).map(machine).collect();

    let end = horizon(list, timeline, &machines);
    list.workplace.outages = machines
        .iter()
        .map(|machine| outages(timeline, machine, end))
        .collect();
    if let Some(timeline) = &mut list.details.timeline {
        timeline.known_until = machines.iter().any(|it| it.are_its_own).then_some(end);
        timeline.machines = machines;
    }
    Ok(())
}

fn check_names(known: &[String], config: &Config) -> Result<()> {
    let of_hours = config.hours.iter().map(|it| ("--hours", &it.machine));
    let of_downtimes = config
        .context
        .downtimes
        .iter()
        .map(|it| ("--down", &it.machine));
    for (flag, name) in of_hours.chain(of_downtimes) {
        let Some(name) = name else {
            continue;
        };
        ensure!(
            !known.is_empty(),
            "{flag} names the machine {}, and the list names none; leave out the name, or give --machines",
            quoted(name)
        );
        ensure!(
            known.iter().any(|it| key_of(it) == key_of(name)),
            "{flag} names {}, which is none of the machines {}; correct it, or leave it out if \
             it has no work",
            quoted(name),
            listed(known.iter().map(|it| quoted(it)))
        );
    }
    Ok(())
}

/// The time up to which closed hours are listed.
fn horizon(list: &JobList, timeline: &Timeline, machines: &[MachineHours]) -> WallTime {
    let instance = &list.named.instance;
    let in_units = |ticks: i64| instance.time_scale().to_f64(ticks);
    let longest = |times: &[Decimal]| times.iter().map(|time| time.to_f64()).fold(0.0, f64::max);
    let steps = instance.routing().step_count() as f64;
    let work = in_units(longest_work(
        instance.routing(),
        &instance.nominal().durations,
    )) + steps * longest(&list.workplace.setups);

    let start = timeline.calendar.start();
    let releases = instance
        .nominal()
        .releases
        .iter()
        .map(|&ticks| in_units(ticks));
    let last_release =
        timeline.start_at(releases.fold(longest(&list.workplace.step_releases), f64::max));
    let back_up = machines
        .iter()
        .flat_map(|it| &it.downtimes)
        .map(|it| it.end);
    let last_wait = back_up.chain(last_release).fold(start, WallTime::max);

    let shortest_week = machines
        .iter()
        .map(|it| it.calendar.weekly_work())
        .min()
        .unwrap_or(DAY);
    let longest_route = (0..instance.n())
        .map(|job| instance.routing().steps_of(job).len())
        .max();
    let weeks = WORK_FACTOR * timeline.seconds(work) / shortest_week as f64
        + longest_route.unwrap_or(0) as f64
        + SPARE_WEEKS;

    let days = (last_wait.day() - start.day() + timeline.calendar.closed().day_count())
        .saturating_add((7.0 * weeks) as i64);
    let days = days
        .min(MOST_DAYS)
        .min(MOST_MACHINE_DAYS / machines.len() as i64);
    start.midnight().plus(days * DAY)
}

fn outages(timeline: &Timeline, machine: &MachineHours, end: WallTime) -> Vec<Outage<Decimal>> {
    let start = timeline.calendar.start();
    let mut outages: Vec<Outage<Decimal>> = Vec::new();
    for Range {
        start: closes,
        end: opens,
    } in machine.stoppages(start..end)
    {
        // An outage shrinks to its rounded ends, so that work which just fits still does.
        let outage = Outage {
            start: timeline.rounded_up(closes),
            finish: timeline.rounded_down(opens),
        };
        if outage.start < outage.finish {
            outages.push(outage);
        }
    }
    outages
}
