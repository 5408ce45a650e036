//! One machine's jobs in order, with the time and the cost after each.

use crate::model::{Instance, Objective, Scenario};

/// The duration of a job on a machine that cannot do it.
pub(super) const UNABLE: i64 = -1;

#[derive(Clone, Copy)]
struct JobTerms {
    duration: i64,
    release: i64,
    due: i64,
    weight: f64,
}

/// The machine's state after some jobs.
#[derive(Clone, Copy, Default)]
struct Reached {
    time: i64,
    cost: f64,
    /// The row of the set-ups that follow.
    row: usize,
}

/// Keeps the first `keep` jobs, then has those of `middle`, and goes on with the job at `resume`.
#[derive(Clone, Copy)]
pub(super) struct Splice<'a> {
    pub keep: usize,
    pub middle: [&'a [usize]; 3],
    pub resume: usize,
}

pub(super) struct MachineQueue<'a> {
    objective: Objective,
    terms: Vec<JobTerms>,
    setups: &'a [i64],
    pub jobs: Vec<usize>,
    /// Entry k is the state before the job at k, and the last one is the state after all.
    reached: Vec<Reached>,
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
                .map_or(UNABLE, |slot| scenario.durations[slot]),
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
            reached: vec![Reached::default()],
        }
    }

    pub fn can_do(&self, jobs: &[usize]) -> bool {
        jobs.iter().all(|&job| self.terms[job].duration != UNABLE)
    }

    pub fn end(&self) -> i64 {
        self.reached[self.jobs.len()].time
    }

    pub fn cost(&self) -> f64 {
        self.reached[self.jobs.len()].cost
    }

    /// When the machine is done with the jobs before this place.
    pub fn time_at(&self, place: usize) -> i64 {
        self.reached[place].time
    }

    /// How many jobs are done by this time.
    pub fn place_at(&self, time: i64) -> usize {
        self.reached[1..].partition_point(|state| state.time <= time)
    }

    #[inline(always)]
    fn after(&self, state: Reached, job: usize) -> Reached {
        let terms = &self.terms[job];
        let setup = self.setups.get(state.row + job).unwrap_or(&0);
        let time = (state.time + setup).max(terms.release) + terms.duration;
        let measure = self.objective.measure(time, terms.release, terms.due);
        Reached {
            time,
            cost: state.cost + terms.weight * measure as f64,
            row: (job + 1) * self.terms.len(),
        }
    }

    /// The machine's end and its cost after a splice. `None` if the cost is sure to pass `limit`.
    #[inline(always)]
    pub fn try_splice(&self, splice: Splice<'_>, limit: f64) -> Option<(i64, f64)> {
        let mut state = self.reached[splice.keep];
        for part in splice.middle {
            for &job in part {
                state = self.after(state, job);
            }
        }

        // Once a job ends no sooner than it did, the jobs behind it cost no less than they did.
        let last = self.reached[self.jobs.len()];
        for (&job, old) in self.jobs[splice.resume..]
            .iter()
            .zip(&self.reached[splice.resume + 1..])
        {
            state = self.after(state, job);
            let unchanged_rest = state.cost + (last.cost - old.cost);
            if state.time == old.time {
                return Some((last.time, unchanged_rest));
            }
            if (if state.time > old.time {
                unchanged_rest
            } else {
                state.cost
            }) > limit
            {
                return None;
            }
        }
        Some((state.time, state.cost))
    }

    /// Replaces the jobs from `keep` up to `resume`.
    pub fn replace(&mut self, keep: usize, resume: usize, middle: &[usize]) {
        self.jobs.splice(keep..resume, middle.iter().copied());
        self.reached.truncate(keep + 1);
        for place in keep..self.jobs.len() {
            self.reached
                .push(self.after(self.reached[place], self.jobs[place]));
        }
    }
}
