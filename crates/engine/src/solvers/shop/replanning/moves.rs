//! Moves that take an entire job out of a schedule and reinsert it at another time.

use rand::RngExt;

use crate::model::{Clocks, Evaluator, Instance, Operation, Scenario};
use crate::solvers::shop::general::arrangement::Arrangement;
use crate::solvers::shop::task::{FastRandom, below};

/// The probability that a reinserted step takes a random machine, rather than the one that finishes it first.
const CHANCE_OF_ANY_MACHINE: f64 = 0.25;
/// How many list entries per machine are searched backwards for a machine's last step, before it counts as free.
const LOOK_BACK: usize = 8;

/// A schedule's list of steps together with their times at mean durations.
#[derive(Clone)]
pub(super) struct TimedArrangement {
    pub arrangement: Arrangement,
    /// Each step's start and finish.
    pub spans: Vec<[i64; 2]>,
    /// The mean completion time of the jobs.
    pub mean_end: f64,
}

pub(super) struct JobMover<'a> {
    instance: &'a Instance,
    mean: &'a Scenario,
    /// The number of pinned steps at the front of the list, which never move.
    pinned: usize,
    evaluator: Evaluator<'a>,
    clocks: Clocks<i64, 1>,
}

impl<'a> JobMover<'a> {
    pub fn new(instance: &'a Instance, mean: &'a Scenario, pinned: usize) -> Self {
        Self {
            instance,
            mean,
            pinned,
            evaluator: Evaluator::empty(instance),
            clocks: Clocks::default(),
        }
    }

    pub fn timed(&mut self, arrangement: Arrangement) -> TimedArrangement {
        let mut timed = TimedArrangement {
            spans: vec![[0; 2]; arrangement.order.len()],
            arrangement,
            mean_end: 0.0,
        };
        self.time(&mut timed);
        self.sort(&mut timed);
        timed
    }

    pub fn time(&mut self, timed: &mut TimedArrangement) {
        timed.arrangement.load_into(&mut self.evaluator);
        let ends = self
            .evaluator
            .run(self.mean, &mut self.clocks, |placed, [start], [finish]| {
                timed.spans[placed.step as usize] = [start, finish];
            });
        timed.mean_end = ends.iter().map(|&[end]| end as f64).sum::<f64>() / ends.len() as f64;
    }

    /// Sorts the unpinned steps by start time, which does not change the schedule.
    pub fn sort(&self, timed: &mut TimedArrangement) {
        let spans = &timed.spans;
        timed.arrangement.order[self.pinned..].sort_by_key(|&step| spans[step][0]);
    }

    /// Draws a new start time for a job: anywhere, just in time for its due date, at the end, or near its current one.
    pub fn random_time(
        &self,
        timed: &TimedArrangement,
        job: usize,
        random: &mut FastRandom,
    ) -> i64 {
        let order = &timed.arrangement.order;
        let work = self.instance.jobs()[job].p.0 as f64;
        let mut about = |low: f64, high: f64| (work * random.random_range(low..high)) as i64;
        let in_time = self.mean.due[job] - about(1.0, 4.0);
        let nearby = timed.spans[self.instance.routing().steps_of(job).start][0] + about(-2.0, 2.0);

        match below(4, random) {
            0 => timed.spans[order[below(order.len(), random)]][0],
            1 => in_time,
            2 => i64::MAX,
            _ => nearby,
        }
    }

    /// Removes the job's unpinned steps, and reinserts each as early as possible from `time` on.
    pub fn reinsert(
        &self,
        timed: &mut TimedArrangement,
        job: usize,
        time: i64,
        random: &mut FastRandom,
    ) {
        let routing = self.instance.routing();
        let steps = routing.steps_of(job);
        let before = timed.arrangement.order.len();
        timed
            .arrangement
            .order
            .extract_if(self.pinned.., |step| steps.contains(step))
            .count();
        let first = steps.end - (before - timed.arrangement.order.len());

        let last_end = timed.spans.iter().map(|span| span[1]).max().unwrap_or(0);
        let mut ready = time.min(last_end).max(self.mean.releases[job]);
        if first > steps.start {
            ready = ready.max(timed.spans[first - 1][1]);
        }

        let mut place = self.pinned;
        for step in first..steps.end {
            ready = ready.max(self.mean.step_releases.get(step).copied().unwrap_or(0));
            let later = &timed.arrangement.order[place..];
            place += later.partition_point(|&other| timed.spans[other][0] < ready);

            let choices = routing.operations(step);
            let span_on = |operation: &Operation| {
                let start = self.free_at(timed, operation.machine, place).max(ready);
                [start, start + self.mean.durations[operation.slot as usize]]
            };
            let any = &choices[below(choices.len(), random)];
            let operation = match random.random_bool(CHANCE_OF_ANY_MACHINE) {
                true => any,
                false => [any]
                    .into_iter()
                    .chain(choices)
                    .min_by_key(|it| span_on(it)[1])
                    .unwrap_or(any),
            };

            timed.spans[step] = span_on(operation);
            timed.arrangement.operations[step] = *operation;
            timed.arrangement.order.insert(place, step);
            ready = timed.spans[step][1];
            place += 1;
        }
    }

    /// Returns the finish time of the machine's last step before position `place` of the list.
    fn free_at(&self, timed: &TimedArrangement, machine: u32, place: usize) -> i64 {
        let Arrangement { order, operations } = &timed.arrangement;
        let mut earlier = order[..place]
            .iter()
            .rev()
            .take(LOOK_BACK * self.instance.machines());
        let last = earlier.find(|&&step| operations[step].machine == machine);
        last.map_or(0, |&step| timed.spans[step][1])
    }
}
