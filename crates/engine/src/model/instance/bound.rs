//! Cheap lower bounds on a schedule's cost.

use super::general::Instance;
use crate::model::evaluation::objective::Objective;
use crate::model::numbers::units::gcd;
use crate::model::scenario::times::Scenario;

/// The total work of the steps that only one particular machine can do.
#[derive(Clone, Copy)]
struct FixedLoad {
    work: i64,
    /// The minimum time before any of those steps can start. `tail` is the minimum time needed after them.
    head: i64,
    tail: i64,
}

impl Instance {
    /// Returns a lower bound, in ticks, on any schedule's cost in the scenario. It ignores set-ups and outages.
    pub fn least_cost(&self, objective: Objective, scenario: &Scenario) -> i128 {
        let end = |job: usize| [scenario.releases[job] + self.least_work(scenario, job)];
        let ends: Vec<[i64; 1]> = (0..self.n()).map(end).collect();
        let [if_alone] = objective.total(self.jobs(), scenario, &ends);

        match objective {
            Objective::Makespan => if_alone.max(self.busiest_machine(scenario).into()),
            _ => if_alone,
        }
    }

    /// Returns the total duration of a job's steps, each on its fastest machine.
    pub fn least_work(&self, scenario: &Scenario, job: usize) -> i64 {
        let steps = self.routing().steps_of(job);
        steps.map(|step| self.least_duration(scenario, step)).sum()
    }

    pub fn least_duration(&self, scenario: &Scenario, step: usize) -> i64 {
        let durations = &scenario.durations[self.routing().slots(step)];
        durations.iter().copied().min().unwrap_or(0)
    }

    /// Returns a lower bound on the makespan from the machines' loads: the mean load, or the work that only one
    /// machine can do plus the minimum time before and after that work.
    fn busiest_machine(&self, scenario: &Scenario) -> i64 {
        let mut loads: Vec<Option<FixedLoad>> = vec![None; self.machines()];
        let mut total = 0;
        for job in 0..self.n() {
            let mut head = scenario.releases[job];
            let mut tail = self.least_work(scenario, job);
            total += tail;

            for step in self.routing().steps_of(job) {
                let work = self.least_duration(scenario, step);
                tail -= work;
                if let [only] = self.routing().operations(step) {
                    let load = loads[only.machine as usize].get_or_insert(FixedLoad {
                        work: 0,
                        head,
                        tail,
                    });
                    load.work += work;
                    load.head = load.head.min(head);
                    load.tail = load.tail.min(tail);
                }
                head += work;
            }
        }

        // A machine's work is a multiple of the durations' common divisor.
        let unit = gcd(scenario.durations.iter().copied());
        let share = (total / unit)
            .unsigned_abs()
            .div_ceil(self.machines() as u64) as i64
            * unit;
        let spans = loads.iter().flatten().map(|it| it.head + it.work + it.tail);
        spans.fold(share, i64::max)
    }

    /// Returns a positive scale for costs: the cost in ticks of delaying an average job by one mean step duration.
    pub fn typical_cost(&self, objective: Objective) -> f64 {
        let weights = self.jobs().iter().map(|job| job.w.0 as f64);
        let weight = weights.sum::<f64>() / self.n() as f64;
        let length = self.totals().total_duration().0 as f64 / self.routing().step_count() as f64;

        let of_weight = if objective.is_sum() { weight } else { 1.0 };
        let of_time = if objective.is_time() { length } else { 1.0 };
        if of_weight > 0.0 {
            of_weight * of_time
        } else {
            1.0
        }
    }
}
