//! One machine's queue of jobs, with the finish time and the cost after each.

use std::ops::Range;

use crate::model::{Instance, Objective, Scenario};

/// The sentinel duration of a job on a machine that cannot process it.
pub(super) const INELIGIBLE: i64 = -1;

#[derive(Clone, Copy)]
struct JobTerms {
    duration: i64,
    release: i64,
    due: i64,
    weight: f64,
}

/// The machine's finish time and cost after a prefix of its queue.
#[derive(Clone, Copy, Default)]
struct PrefixState {
    time: i64,
    cost: f64,
    /// The rate at which the prefix's cost rises if all its jobs are delayed.
    slope: f64,
    /// The offset of the set-up matrix's row that applies to the next job.
    row: usize,
}

/// A change to a queue. The new queue has the first `keep` jobs, the `incoming` jobs from another machine, the own
/// jobs at the positions `runs`, and the jobs from `resume` on.
#[derive(Clone)]
pub(super) struct Splice<'a, const RUNS: usize> {
    pub keep: usize,
    pub incoming: &'a [usize],
    /// The ranges of positions of the queue's own jobs, in their new order. None is empty.
    pub runs: [Range<usize>; RUNS],
    pub resume: usize,
}

/// A machine's finish time and the total cost of its jobs.
#[derive(Clone, Copy)]
pub(super) struct QueueTotals {
    pub end: i64,
    pub cost: f64,
}

pub(super) struct MachineQueue<'a> {
    objective: Objective,
    terms: Vec<JobTerms>,
    setups: &'a [i64],
    pub jobs: Vec<usize>,
    /// The state before the job at each position, and after the last job.
    prefixes: Vec<PrefixState>,
}

impl<'a> MachineQueue<'a> {
    /// Creates an empty queue for a machine. Under the makespan, jobs have no cost of their own.
    pub fn new(
        instance: &Instance,
        scenario: &'a Scenario,
        objective: Objective,
        machine: usize,
    ) -> Self {
        let terms = |job: usize| JobTerms {
            duration: instance
                .routing()
                .slot_on(job, machine)
                .map_or(INELIGIBLE, |slot| scenario.durations[slot]),
            release: scenario.releases[job],
            due: scenario.due[job],
            weight: if objective.is_sum() {
                instance.jobs()[job].w.0 as f64
            } else {
                0.0
            },
        };
        let own_setups = scenario
            .setups
            .get(instance.setup_index(machine, None, 0)..);
        Self {
            objective,
            terms: (0..instance.n()).map(terms).collect(),
            setups: own_setups.unwrap_or_default(),
            jobs: Vec::new(),
            prefixes: vec![PrefixState::default()],
        }
    }

    pub fn can_do(&self, jobs: &[usize]) -> bool {
        jobs.iter()
            .all(|&job| self.terms[job].duration != INELIGIBLE)
    }

    pub fn end(&self) -> i64 {
        self.prefixes[self.jobs.len()].time
    }

    pub fn cost(&self) -> f64 {
        self.prefixes[self.jobs.len()].cost
    }

    /// Returns the time at which the jobs before this position are finished.
    pub fn time_at(&self, place: usize) -> i64 {
        self.prefixes[place].time
    }

    /// Returns the number of jobs that are finished by this time.
    pub fn place_at(&self, time: i64) -> usize {
        self.prefixes[1..].partition_point(|state| state.time <= time)
    }

    /// Returns the job's completion time if it runs next after `state`.
    #[inline(always)]
    fn end_after(&self, state: &PrefixState, job: usize) -> i64 {
        let terms = &self.terms[job];
        let setup = self.setups.get(state.row + job).unwrap_or(&0);
        (state.time + setup).max(terms.release) + terms.duration
    }

    #[inline(always)]
    fn after(&self, state: PrefixState, job: usize) -> PrefixState {
        let terms = &self.terms[job];
        let time = self.end_after(&state, job);
        let measure = |time| self.objective.measure(time, terms.release, terms.due);
        PrefixState {
            time,
            cost: state.cost + terms.weight * measure(time) as f64,
            slope: state.slope + terms.weight * (measure(time + 1) - measure(time)) as f64,
            row: (job + 1) * self.terms.len(),
        }
    }

    /// Returns the finish time after a splice and a lower bound on the cost, in time independent of the queue's
    /// length. It is valid without release dates and for convex costs, where a shifted block costs at least its
    /// tangent.
    #[inline(always)]
    pub fn estimate<const RUNS: usize>(&self, splice: &Splice<'_, RUNS>) -> QueueTotals {
        let mut state = self.prefixes[splice.keep];
        for &job in splice.incoming {
            state = self.after(state, job);
        }
        for run in &splice.runs {
            // The first job is costed exactly, since it often travels far alone.
            state = self.after(state, self.jobs[run.start]);
            state = self.shifted(state, run.start + 1..run.end);
        }
        if let Some(&job) = self.jobs.get(splice.resume) {
            state = self.after(state, job);
            state = self.shifted(state, splice.resume + 1..self.jobs.len());
        }
        QueueTotals {
            end: state.time,
            cost: state.cost,
        }
    }

    /// Returns the state after the jobs at `places`, shifted to follow `state`. The cost is a lower bound.
    #[inline(always)]
    fn shifted(&self, state: PrefixState, places: Range<usize>) -> PrefixState {
        let first = &self.prefixes[places.start];
        let last = &self.prefixes[places.end];
        let shift = state.time - first.time;
        PrefixState {
            time: last.time + shift,
            cost: state.cost + (last.cost - first.cost) + shift as f64 * (last.slope - first.slope),
            ..*last
        }
    }

    /// Returns the exact totals after a splice, or `None` if the cost is sure to exceed `limit`.
    #[inline(always)]
    pub fn try_splice<const RUNS: usize>(
        &self,
        splice: &Splice<'_, RUNS>,
        limit: f64,
    ) -> Option<QueueTotals> {
        let mut state = self.prefixes[splice.keep];
        for &job in splice.incoming {
            state = self.after(state, job);
        }
        for run in &splice.runs {
            for &job in &self.jobs[run.clone()] {
                state = self.after(state, job);
            }
        }

        // Once a job ends no sooner than it did, the jobs behind it cost no less than they did.
        let last = self.prefixes[self.jobs.len()];
        let old_states = &self.prefixes[splice.resume + 1..];
        for (&job, old) in self.jobs[splice.resume..].iter().zip(old_states) {
            state = self.after(state, job);
            let with_old_rest = state.cost + (last.cost - old.cost);
            if state.time == old.time {
                return Some(QueueTotals {
                    end: last.time,
                    cost: with_old_rest,
                });
            }
            let least = if state.time > old.time {
                with_old_rest
            } else {
                state.cost
            };
            if least > limit {
                return None;
            }
        }
        Some(QueueTotals {
            end: state.time,
            cost: state.cost,
        })
    }

    /// Lists the jobs that a splice puts between `keep` and `resume`.
    pub fn middle_of<const RUNS: usize>(&self, splice: &Splice<'_, RUNS>, middle: &mut Vec<usize>) {
        middle.clear();
        middle.extend_from_slice(splice.incoming);
        for run in &splice.runs {
            middle.extend_from_slice(&self.jobs[run.clone()]);
        }
    }

    /// Replaces the jobs at the positions `places` with `middle`, and updates the times and costs.
    pub fn replace(&mut self, places: Range<usize>, middle: &[usize]) {
        let keep = places.start;
        self.jobs.splice(places, middle.iter().copied());
        self.prefixes
            .resize(self.jobs.len() + 1, PrefixState::default());
        let mut state = self.prefixes[keep];
        for place in keep..self.jobs.len() {
            state = self.after(state, self.jobs[place]);
            self.prefixes[place + 1] = state;
        }
    }
}
