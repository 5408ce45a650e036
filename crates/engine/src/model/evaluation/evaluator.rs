//! Evaluates a schedule: sorts its steps topologically once, and then times them in any number of scenarios.

use std::array;
use std::sync::OnceLock;

use fearless_simd::{Level, dispatch};

use super::objective::Objective;
use super::timetable::{TimedStep, Timetable};
use crate::model::instance::general::Instance;
use crate::model::instance::routing::Operation;
use crate::model::numbers::time_value::TimeValue;
use crate::model::scenario::block::{Block, Conditions};
use crate::model::scenario::times::{Execution, Scenario};
use crate::model::schedule::orders::Schedule;
use crate::model::schedule::precedence::visit_in_order;
use crate::sort;

/// A step together with the machine, duration slot and set-up that a schedule gives it.
#[derive(Clone, Copy, Debug)]
pub struct PlacedStep {
    pub step: u32,
    pub job: u32,
    pub machine: u32,
    pub slot: u32,
    position: u32,
    setup: u32,
}

/// The time at which each job and each machine is next free. Callers reuse it between runs to avoid allocating.
pub struct Clocks<T, const L: usize> {
    jobs: Vec<[T; L]>,
    machines: Vec<[T; L]>,
}

impl<T, const L: usize> Default for Clocks<T, L> {
    fn default() -> Self {
        Self {
            jobs: Vec::new(),
            machines: Vec::new(),
        }
    }
}

/// The cost and other results of running a schedule in one scenario.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evaluation {
    /// The exact cost, in ticks (fixed-point units).
    pub ticks: i128,
    /// The cost in the user's units.
    pub cost: f64,
    pub late_jobs: i64,
    /// The mean over the steps of |start − nominal start|, in the user's units.
    pub start_deviation: f64,
}

pub struct Evaluator<'a> {
    instance: &'a Instance,
    /// The steps in topological order: each comes after those that it waits for.
    steps: Vec<PlacedStep>,
    /// The nominal start time of each of `steps`, computed on first use.
    planned: OnceLock<Vec<i64>>,
    /// Each machine's last step so far, while the steps are being placed.
    ends: Vec<MachineEnd>,
}

#[derive(Clone, Copy, Default)]
struct MachineEnd {
    step: Option<u32>,
    steps: u32,
}

impl<'a> Evaluator<'a> {
    pub fn new(instance: &'a Instance, schedule: &Schedule) -> Self {
        let mut evaluator = Self::empty(instance);
        match schedule {
            Schedule::Shared(sequence) => evaluator.place_jobs(sequence.order()),
            Schedule::ByMachine(orders) => {
                visit_in_order(instance, orders, |step, machine| {
                    let slot = instance.routing().slot_on(step, machine);
                    let operation = Operation {
                        machine: machine as u32,
                        slot: slot.unwrap_or_default() as u32,
                    };
                    evaluator.place(step, operation);
                });
            }
        }
        evaluator
    }

    /// Creates an evaluator with no steps, which a search can fill and clear repeatedly.
    pub fn empty(instance: &'a Instance) -> Self {
        Self {
            instance,
            steps: Vec::with_capacity(instance.routing().step_count()),
            planned: OnceLock::new(),
            ends: vec![MachineEnd::default(); instance.machines()],
        }
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        self.planned.take();
        self.ends.fill(MachineEnd::default());
    }

    /// Appends a step to its machine's order. The earlier steps of its job must have been placed.
    #[inline]
    pub fn place(&mut self, step: usize, Operation { machine, slot }: Operation) {
        let job = self.instance.routing().job_of(step);
        let end = &mut self.ends[machine as usize];
        let previous = end.step.replace(step as u32).map(|step| step as usize);
        self.steps.push(PlacedStep {
            step: step as u32,
            job: job as u32,
            machine,
            position: end.steps,
            slot,
            setup: match self.instance.has_setups() {
                true => self.instance.setup_before(machine as usize, previous, step) as u32,
                false => 0,
            },
        });
        end.steps += 1;
    }

    /// Appends all the steps of these jobs, in a shop where each step has one machine.
    pub fn place_jobs(&mut self, jobs: &[usize]) {
        let routing = self.instance.routing();
        for &job in jobs {
            for step in routing.steps_of(job) {
                self.place(step, routing.operations(step)[0]);
            }
        }
    }

    /// Returns the placed steps in topological order.
    pub fn steps(&self) -> &[PlacedStep] {
        &self.steps
    }

    /// Returns the placed steps sorted by nominal start time, which is also a topological order.
    pub fn steps_by_start(&self) -> Vec<PlacedStep> {
        let mut timed: Vec<_> = self.steps.iter().zip(self.planned_starts()).collect();
        sort::by_key(&mut timed, |(_, &start)| start);
        timed.into_iter().map(|(&placed, _)| placed).collect()
    }

    /// Returns the schedule that the placed steps form. Every step must have been placed.
    pub fn schedule(&self) -> Schedule {
        let mut orders = vec![Vec::new(); self.instance.machines()];
        for placed in &self.steps {
            orders[placed.machine as usize].push(placed.step as usize);
        }
        Schedule::from_orders(self.instance, orders)
    }

    /// Calls `visit` with each step, its start and its finish, and returns each job's completion.
    ///
    /// A step starts once its job and its machine are ready. The machine is ready after its
    /// previous step and then the set-up, which does not need the job to be there.
    #[inline(always)]
    pub fn run<'c, T: TimeValue, const L: usize>(
        &self,
        conditions: &impl Conditions<T, L>,
        clocks: &'c mut Clocks<T, L>,
        mut visit: impl FnMut(&PlacedStep, [T; L], [T; L]),
    ) -> &'c [[T; L]] {
        let later = |one: [T; L], other: [T; L]| array::from_fn(|at| one[at].later(other[at]));
        let has_setups = self.instance.has_setups();
        let step_releases = conditions.step_releases();
        let planned = match conditions.execution() {
            Execution::Planned => self.planned_starts(),
            Execution::Early => &[],
        };

        clocks.jobs.clear();
        clocks.machines.clear();
        for job in 0..self.instance.n() {
            clocks.jobs.push(conditions.release(job));
        }
        clocks
            .machines
            .resize(self.instance.machines(), [T::default(); L]);

        for (index, placed) in self.steps.iter().enumerate() {
            let machine = placed.machine as usize;
            let mut ready = clocks.machines[machine];
            if has_setups {
                let setup = conditions.setup(placed.setup as usize);
                (_, ready) = conditions.work(machine, ready, setup);
            }
            ready = later(ready, clocks.jobs[placed.job as usize]);
            if let Some(&release) = step_releases.get(placed.step as usize) {
                ready = later(ready, [release; L]);
            }
            if let Some(&start) = planned.get(index) {
                ready = later(ready, [T::from_ticks(start); L]);
            }

            let duration = conditions.duration(placed.slot as usize);
            let (start, finish) = conditions.work(machine, ready, duration);
            clocks.machines[machine] = finish;
            clocks.jobs[placed.job as usize] = finish;
            visit(placed, start, finish);
        }
        &clocks.jobs
    }

    /// Returns the nominal start time of each step, in the order in which [`Self::run`] visits them.
    pub fn planned_starts(&self) -> &[i64] {
        self.planned.get_or_init(|| {
            let mut starts = Vec::with_capacity(self.steps.len());
            let nominal = self.instance.nominal();
            self.run(nominal, &mut Clocks::default(), |_, [start], _| {
                starts.push(start)
            });
            starts
        })
    }

    pub fn evaluate(&self, objective: Objective, scenario: &Scenario) -> Evaluation {
        let mut clocks = Clocks::default();
        let mut planned = self.planned_starts().iter();
        let mut deviations = 0;
        let ends = self.run(scenario, &mut clocks, |_, [start], _| {
            deviations += u128::from(planned.next().map_or(0, |planned| planned.abs_diff(start)));
        });
        let ticks_per_unit = self.instance.time_scale().ticks_per_unit();
        let [ticks] = objective.total(self.instance.jobs(), scenario, ends);

        let is_late = |&(&[end], &due): &(&[i64; 1], &i64)| end > due;
        Evaluation {
            ticks,
            cost: objective.in_units(self.instance.scales(), ticks),
            late_jobs: ends.iter().zip(&*scenario.due).filter(is_late).count() as i64,
            start_deviation: deviations as f64 / (self.steps.len() as f64 * ticks_per_unit as f64),
        }
    }

    /// Returns the schedule's cost, in ticks, in each scenario of the blocks.
    pub fn costs<T: TimeValue, const L: usize>(
        &self,
        objective: Objective,
        blocks: &[Block<T, L>],
    ) -> Vec<T::Total> {
        let mut costs = Vec::with_capacity(blocks.len() * L);
        let mut clocks = Clocks::default();
        dispatch!(Level::new(), _simd => for block in blocks {
            let ends = self.run(block, &mut clocks, |_, _, _| {});
            let totals = objective.total(self.instance.jobs(), block, ends);
            costs.extend_from_slice(&totals[..block.used()]);
        });
        costs
    }

    pub fn timetable(&self, scenario: &Scenario) -> Timetable {
        let mut steps = Vec::with_capacity(self.steps.len());
        let mut clocks = Clocks::default();
        let ends = self.run(scenario, &mut clocks, |placed, [start], [finish]| {
            steps.push(TimedStep {
                job: placed.job as usize,
                step: self.instance.routing().place_in_job(placed.step as usize),
                machine: placed.machine as usize,
                position: placed.position as usize,
                start,
                finish,
            });
        });

        sort::by_key(&mut steps, |timed| timed.machine as i64);
        Timetable {
            steps,
            completions: ends.as_flattened().to_vec(),
        }
    }
}
