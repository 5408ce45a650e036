//! One machine's jobs in order, with the time and the cost after each.

use std::ops::Range;

use crate::model::{Instance, Objective, Scenario};

/// The duration of a job on a machine that cannot do it.
pub(super) const INELIGIBLE: i64 = -1;

#[derive(Clone, Copy)]
struct JobTerms {
    duration: i64,
    release: i64,
    due: i64,
    weight: f64,
}

/// The machine's state after some jobs.
#[derive(Clone, Copy, Default)]
struct PrefixState {
    time: i64,
    cost: f64,
    /// How fast the cost of the jobs so far rises, if they all end later.
    slope: f64,
    /// The row of the set-ups that follow.
    row: usize,
}

/// Keeps the first `keep` jobs, then has the `guests` from another machine and the own jobs at the
/// places of `runs`, and goes on with the job at `resume`.
#[derive(Clone)]
pub(super) struct Splice<'a, const RUNS: usize> {
    pub keep: usize,
    pub incoming: &'a [usize],
    /// None of them is empty.
    pub runs: [Range<usize>; RUNS],
    pub resume: usize,
}

/// A machine's end and its jobs' cost.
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
    /// Entry k is the state before the job at k, and the last one is the state after all.
    prefixes: Vec<PrefixState>,
}

impl<'a> MachineQueue<'a> {
    /// The makespan is no sum over jobs, so there each job costs nothing.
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

    /// When the machine is done with the jobs before this place.
    pub fn time_at(&self, place: usize) -> i64 {
        self.prefixes[place].time
    }

    /// How many jobs are done by this time.
    pub fn place_at(&self, time: i64) -> usize {
        self.prefixes[1..].partition_point(|state| state.time <= time)
    }

    /// When the job ends, if it comes next.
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

    /// The end after a splice and a lower bound on the cost, in a time that does not grow with the
    /// queue. It holds where no job waits for its release, and each job's cost is convex.
    ///
    /// Neighbours that stay together all end later by the same time, and cost at least what the
    /// tangent of their cost says.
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

    /// The state after the jobs at these places, from a state just after the job before them.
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

    /// The totals after a splice. `None` if the cost is sure to pass `limit`.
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

    /// Replaces the jobs at these places.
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
