//! Builds non-delay schedules by a dispatching rule. Among the steps that can start earliest, the one of highest
//! priority goes next, on the machine that finishes it first.

use std::ops::Range;

use super::priority::{Candidate, Decision};
use super::sorting::sort;
use crate::model::{Halt, Instance, Operation, Scenario, Schedule, Shop, Stop};
use crate::solvers::kind::Rule;

/// A job that still has unscheduled steps.
struct OpenJob {
    job: usize,
    steps: Range<usize>,
    ready: i64,
    work_left: i64,
    /// The earliest start of the job's next step, which it has on `machine`.
    start: i64,
    machine: u32,
}

struct ShopFloor<'a> {
    instance: &'a Instance,
    scenario: &'a Scenario,
    free: Vec<i64>,
    orders: Vec<Vec<usize>>,
}

/// Returns the rule's schedule. In a flow shop, and on one machine with no release dates, the rule
/// sorts the jobs. Otherwise no machine stands idle while work waits, except that `given` keeps the
/// input order on one machine.
///
/// A rule looks at the scenario's durations, dates and set-ups, and not at its outages.
pub fn schedule(
    instance: &Instance,
    scenario: &Scenario,
    rule: Rule,
    stop: &Stop,
) -> Result<Schedule, Halt> {
    if instance.shop() == Shop::Single && instance.has_releases() && rule != Rule::Given {
        return dispatch(instance, scenario, rule, stop);
    }
    sort_or_dispatch(instance, scenario, rule, stop)
}

/// Returns the rule's schedule like [`schedule`], but sorts the jobs of one machine even if they have release dates.
pub fn sort_or_dispatch(
    instance: &Instance,
    scenario: &Scenario,
    rule: Rule,
    stop: &Stop,
) -> Result<Schedule, Halt> {
    if instance.shop().has_one_order() {
        return Ok(sort(instance.totals(), rule, stop)?.into());
    }
    dispatch(instance, scenario, rule, stop)
}

fn dispatch(
    instance: &Instance,
    scenario: &Scenario,
    rule: Rule,
    stop: &Stop,
) -> Result<Schedule, Halt> {
    let mut floor = ShopFloor {
        instance,
        scenario,
        free: vec![0; instance.machines()],
        orders: vec![Vec::new(); instance.machines()],
    };
    let mut open: Vec<OpenJob> = (0..instance.n()).map(|job| floor.open(job)).collect();

    while let Some(next) = floor.choose(&open, rule) {
        stop.check()?;
        let machine = floor.run_step(&mut open[next]);
        if open[next].steps.is_empty() {
            open.remove(next);
        } else {
            floor.find_start(&mut open[next]);
        }

        // A new set-up can make the machine ready sooner for another job, as well as later.
        for job in &mut open {
            if job.machine == machine || instance.has_setups() {
                floor.find_start(job);
            }
        }
    }
    Ok(Schedule::from_orders(instance, floor.orders))
}

impl ShopFloor<'_> {
    fn open(&self, job: usize) -> OpenJob {
        let mut open = OpenJob {
            job,
            steps: self.instance.routing().steps_of(job),
            ready: self.scenario.releases[job],
            work_left: self.instance.least_work(self.scenario, job),
            start: 0,
            machine: 0,
        };
        self.find_start(&mut open);
        open
    }

    fn start_on(&self, job: &OpenJob, machine: u32) -> i64 {
        let machine = machine as usize;
        let mut ready = self.free[machine];
        if self.instance.has_setups() {
            let previous = self.orders[machine].last().copied();
            ready += self.scenario.setups[self.instance.setup_before(
                machine,
                previous,
                job.steps.start,
            )];
        }
        ready.max(job.ready)
    }

    fn find_start(&self, job: &mut OpenJob) {
        let operations = self.instance.routing().operations(job.steps.start).iter();
        let starts = operations.map(|it| (self.start_on(job, it.machine), it.machine));
        (job.start, job.machine) = starts.min().unwrap_or_default();
    }

    /// Returns the index in `open` of the job that the rule schedules next.
    fn choose(&self, open: &[OpenJob], rule: Rule) -> Option<usize> {
        let now = Decision {
            time: open.iter().map(|job| job.start).min()?,
            mean_work_left: open.iter().map(|job| job.work_left).sum::<i64>() as f64
                / open.len() as f64,
        };
        let candidate = |job: &OpenJob| Candidate {
            weight: self.instance.jobs()[job.job].w.0,
            due: self.scenario.due[job.job],
            duration: self.instance.least_duration(self.scenario, job.steps.start),
            work_left: job.work_left,
        };

        let earliest = (0..open.len()).filter(|&place| open[place].start == now.time);
        earliest.min_by(|&a, &b| rule.compare(candidate(&open[a]), candidate(&open[b]), now))
    }

    /// Runs the job's next step, and returns its machine.
    fn run_step(&mut self, job: &mut OpenJob) -> u32 {
        let step = job.steps.start;
        let finish = |operation: &Operation| {
            let duration = self.scenario.durations[operation.slot as usize];
            (
                self.start_on(job, operation.machine) + duration,
                operation.machine,
            )
        };
        let operations = self.instance.routing().operations(step).iter();
        let (end, machine) = operations.map(finish).min().unwrap_or_default();

        self.free[machine as usize] = end;
        self.orders[machine as usize].push(step);
        job.ready = end;
        job.work_left -= self.instance.least_duration(self.scenario, step);
        job.steps.start += 1;
        machine
    }
}
