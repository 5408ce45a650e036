//! Draws machine breakdowns. Each machine alternates between exponential up and down times, from time 0.

use rand::{RngExt, SeedableRng};

use super::disruptions::Breakdowns;
use crate::model::{
    Execution, Instance, MAX_TICKS, Outage, Outages, Random, Scenario, Shop, longest_work,
};

/// The maximum number of outages in one draw.
pub const MAX_OUTAGES: usize = 200_000;

/// The time horizon up to which a scenario's outages are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Outages are drawn until after the end of any possible schedule.
    AnySchedule,
    /// Outages are drawn until each machine has been up for this many ticks, which is enough for good schedules.
    Uptime(i64),
}

/// The error that a draw needs more than [`MAX_OUTAGES`] outages, or outages past the largest time.
pub struct TooManyOutages;

/// Draws outages lazily. Each machine has its own random stream, so it does not depend on the other machines.
struct OutageSource {
    /// The mean up and down times, in ticks.
    means: Breakdowns,
    streams: Vec<Random>,
    outages: Outages,
    count: usize,
}

impl OutageSource {
    /// Draws outages for the machine until its last one starts after `time`.
    fn extend(&mut self, machine: usize, time: i64) -> Result<(), TooManyOutages> {
        let own = &mut self.outages.0[machine];
        let random = &mut self.streams[machine];
        let mut exponential = |mean: f64| {
            let ticks = -mean * libm::log(1.0 - random.random::<f64>());
            (ticks.round() as i64).clamp(1, MAX_TICKS)
        };

        while own.last().is_none_or(|last| last.start <= time) {
            if self.count == MAX_OUTAGES || time >= MAX_TICKS {
                return Err(TooManyOutages);
            }
            let start = own.last().map_or(0, |last| last.finish) + exponential(self.means.every);
            own.push(Outage {
                start: start.min(MAX_TICKS),
                finish: (start + exponential(self.means.repair)).min(MAX_TICKS),
            });
            self.count += 1;
        }
        Ok(())
    }

    /// Returns the latest finish, over all machines, of `work` ticks of work that is ready at `ready`.
    fn latest_end(&mut self, ready: i64, work: i64) -> Result<i64, TooManyOutages> {
        let mut latest = ready + work;
        for machine in 0..self.streams.len() {
            loop {
                let (_, end) = self.outages.work(machine, ready, work);
                latest = latest.max(end);
                if self.outages.0[machine]
                    .last()
                    .is_some_and(|last| last.start > end)
                {
                    break;
                }
                self.extend(machine, end)?;
            }
        }
        Ok(latest)
    }

    /// Returns an upper bound on any schedule's makespan, by chaining the longest step on the worst machine each time.
    fn end_of_any_schedule(
        &mut self,
        instance: &Instance,
        scenario: &Scenario,
    ) -> Result<i64, TooManyOutages> {
        let longest = |times: &[i64]| times.iter().copied().max().unwrap_or(0);
        let steps = instance.routing().step_count();
        let setup = longest(&scenario.setups);
        let mut time = longest(&scenario.releases);
        if scenario.execution == Execution::Planned {
            time = time.max(instance.horizon());
        }

        let chain = match instance.shop() {
            Shop::Single | Shop::Parallel => {
                let work = longest_work(instance.routing(), &scenario.durations);
                return self.latest_end(time, work + setup * steps as i64);
            }
            Shop::Flow => instance.n() + instance.machines() - 1,
            Shop::Job | Shop::Flexible => steps,
        };
        let piece = longest(&scenario.durations) + setup;
        (0..chain).try_fold(time, |time, _| self.latest_end(time, piece))
    }
}

/// Draws the outages for a scenario whose other times have already been drawn.
pub(super) fn draw(
    breakdowns: Breakdowns,
    instance: &Instance,
    scenario: &Scenario,
    reach: Reach,
    seed: u64,
) -> Result<Outages, TooManyOutages> {
    let ticks_per_unit = instance.time_scale().ticks_per_unit() as f64;
    let mut seeds = Random::seed_from_u64(seed);
    let mut source = OutageSource {
        means: Breakdowns {
            every: breakdowns.every * ticks_per_unit,
            repair: breakdowns.repair * ticks_per_unit,
        },
        streams: (0..instance.machines())
            .map(|_| Random::from_rng(&mut seeds))
            .collect(),
        outages: Outages(vec![Vec::new(); instance.machines()]),
        count: 0,
    };

    let end = match reach {
        Reach::AnySchedule => source.end_of_any_schedule(instance, scenario)?,
        Reach::Uptime(ticks) => source.latest_end(0, ticks)?,
    };
    for machine in 0..instance.machines() {
        source.extend(machine, end)?;
    }
    Ok(source.outages)
}
