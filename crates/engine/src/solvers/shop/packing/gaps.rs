//! The machines' idle intervals, into which jobs are inserted one at a time and removed in reverse order.

use crate::model::{Conditions, Evaluator, Instance, Operation, Scenario, Schedule};
use crate::sort;

/// An idle interval on a machine, with the steps before and after it.
#[derive(Clone, Copy)]
struct Gap {
    start: i64,
    end: i64,
    before: Option<u32>,
    after: Option<u32>,
}

/// The machine, gap and times at which a step can be inserted.
#[derive(Clone, Copy)]
struct Placement {
    operation: Operation,
    /// The index of the gap among those of the machine.
    gap: usize,
    start: i64,
    finish: i64,
    /// The machine time that the step uses, including its set-up.
    taken: i64,
}

struct PackedStep {
    step: usize,
    placement: Placement,
    /// The gap that the step was inserted into. `pieces` is the number of gaps left of it.
    filled: Gap,
    pieces: usize,
}

pub(super) struct Packing<'a> {
    instance: &'a Instance,
    scenario: &'a Scenario,
    /// Each machine's gaps in order of time. The last one is unbounded.
    gaps: Vec<Vec<Gap>>,
    /// The shortest duration of any step on each machine. Shorter gaps are discarded.
    shortest: Vec<i64>,
    packed: Vec<PackedStep>,
    /// The work done so far, in gaps examined.
    pub work: u64,
}

/// The work counted for searching a machine's gaps, relative to examining one gap.
const SEARCH_WORK: u64 = 25;
const TIMING_WORK: u64 = 8;
/// The work counted for timing a step when there are outages, which must be searched.
const TIMING_WORK_WITH_OUTAGES: u64 = 50;

impl<'a> Packing<'a> {
    pub fn new(instance: &'a Instance, scenario: &'a Scenario) -> Self {
        let routing = instance.routing();
        let mut shortest = vec![i64::MAX; instance.machines()];
        for operation in (0..routing.step_count()).flat_map(|step| routing.operations(step)) {
            let own = &mut shortest[operation.machine as usize];
            *own = scenario.durations[operation.slot as usize].min(*own);
        }

        let all_time = Gap {
            start: 0,
            end: i64::MAX,
            before: None,
            after: None,
        };
        Self {
            instance,
            scenario,
            gaps: vec![vec![all_time]; instance.machines()],
            shortest,
            packed: Vec::new(),
            work: 0,
        }
    }

    /// Returns the number of steps that have been inserted.
    pub fn len(&self) -> usize {
        self.packed.len()
    }

    /// Inserts a job's steps and returns its completion time. Unless `fills_gaps`, they go after all other work.
    pub fn add(&mut self, job: usize, fills_gaps: bool) -> i64 {
        let routing = self.instance.routing();
        let mut ready = self.scenario.releases[job];
        for step in routing.steps_of(job) {
            ready = ready.max(self.scenario.step_releases.get(step).copied().unwrap_or(0));
            let placements = routing.operations(step).iter();
            let placements = placements
                .map(|&operation| self.first_placement(step, operation, ready, fills_gaps));

            // A machine that ends a little sooner is not worth much more of its time.
            if let Some(placement) =
                placements.min_by_key(|placement| placement.finish + placement.taken)
            {
                self.fill(step, placement);
                ready = placement.finish;
            }
        }
        ready
    }

    fn setup(&self, machine: usize, previous: Option<u32>, step: usize) -> i64 {
        if !self.instance.has_setups() {
            return 0;
        }
        let previous = previous.map(|step| step as usize);
        self.scenario.setups[self.instance.setup_before(machine, previous, step)]
    }

    fn first_placement(
        &mut self,
        step: usize,
        operation: Operation,
        ready: i64,
        fills_gaps: bool,
    ) -> Placement {
        let machine = operation.machine as usize;
        let duration = self.scenario.durations[operation.slot as usize];
        let gaps = &self.gaps[machine];
        let mut index = match fills_gaps {
            true => gaps.partition_point(|gap| gap.end < ready + duration),
            false => gaps.len() - 1,
        };
        self.work += SEARCH_WORK;

        let run = |ready: i64, time: i64| {
            let ([start], [finish]) = self.scenario.work(machine, [ready], [time]);
            [start, finish]
        };
        loop {
            let gap = gaps[index];
            self.work += 1;
            if gap.end - gap.start >= duration {
                self.work += self
                    .scenario
                    .outages
                    .as_ref()
                    .map_or(TIMING_WORK, |_| TIMING_WORK_WITH_OUTAGES);
                let setup = self.setup(machine, gap.before, step);
                let set_up = if setup > 0 {
                    run(gap.start, setup)[1]
                } else {
                    gap.start
                };
                let [start, finish] = run(set_up.max(ready), duration);

                let next_setup = |next: u32| self.setup(machine, Some(step as u32), next as usize);
                if gap
                    .after
                    .is_none_or(|next| run(finish, next_setup(next))[1] <= gap.end)
                {
                    return Placement {
                        operation,
                        gap: index,
                        start,
                        finish,
                        taken: setup + duration,
                    };
                }
            }
            index += 1;
        }
    }

    fn fill(&mut self, step: usize, placement: Placement) {
        let machine = placement.operation.machine as usize;
        let gaps = &mut self.gaps[machine];
        let filled = gaps[placement.gap];

        let earlier = Gap {
            end: placement.start,
            after: Some(step as u32),
            ..filled
        };
        let later = Gap {
            start: placement.finish,
            before: Some(step as u32),
            ..filled
        };
        let is_useful = |gap: &Gap| gap.end - gap.start >= self.shortest[machine];
        let pieces = match [&earlier, &later].map(is_useful) {
            [true, true] => {
                gaps[placement.gap] = earlier;
                gaps.insert(placement.gap + 1, later);
                2
            }
            [false, false] => {
                gaps.remove(placement.gap);
                0
            }
            [is_earlier, _] => {
                gaps[placement.gap] = if is_earlier { earlier } else { later };
                1
            }
        };
        self.packed.push(PackedStep {
            step,
            placement,
            filled,
            pieces,
        });
    }

    /// Removes the most recently inserted steps, until `steps` remain.
    pub fn truncate(&mut self, steps: usize) {
        for PackedStep {
            placement,
            filled,
            pieces,
            ..
        } in self.packed.drain(steps..).rev()
        {
            let gaps = &mut self.gaps[placement.operation.machine as usize];
            match pieces {
                0 => gaps.insert(placement.gap, filled),
                1 => gaps[placement.gap] = filled,
                _ => {
                    gaps.remove(placement.gap + 1);
                    gaps[placement.gap] = filled;
                }
            }
        }
    }

    /// Returns the schedule of the inserted steps. Every job must have been inserted.
    pub fn schedule(&self) -> Schedule {
        let mut steps: Vec<&PackedStep> = self.packed.iter().collect();
        sort::by_key(&mut steps, |it| it.step as i64);
        sort::by_key(&mut steps, |it| it.placement.finish);
        sort::by_key(&mut steps, |it| it.placement.start);

        let mut evaluator = Evaluator::empty(self.instance);
        for packed in steps {
            evaluator.place(packed.step, packed.placement.operation);
        }
        evaluator.schedule()
    }
}
