//! Sums over a machine's steps, or over all of them.

use engine::model::{Decimal, Objective};
use import::calendar::WallTime;

use super::planned_step::PlannedStep;
use crate::planner::AssessedPlan;

/// How many jobs are in trouble. A job counts where its last step is.
pub(super) struct Trouble {
    pub late_as_planned: usize,
    /// These are among the late ones.
    pub overdue: usize,
    pub at_risk: usize,
}

impl Trouble {
    pub fn of(planned_steps: &[PlannedStep]) -> Self {
        let those = |holds: fn(&PlannedStep) -> bool| {
            planned_steps
                .iter()
                .filter(|planned| planned.is_last_step && holds(planned))
                .count()
        };
        Self {
            late_as_planned: those(PlannedStep::is_late_as_planned),
            overdue: those(|planned| planned.is_overdue),
            at_risk: those(PlannedStep::is_at_risk),
        }
    }
}

pub(super) struct Totals<'a> {
    pub planned_steps: &'a [PlannedStep],
    pub work: Decimal,
    pub changeovers: Decimal,
    /// The share of its open time, until the whole plan ends, that goes to work and changeovers.
    pub load: f64,
    pub finish: Decimal,
    pub finish_at: Option<WallTime>,
    pub trouble: Trouble,
    /// It is `None` under an objective that is no sum over due dates.
    pub expected_cost: Option<f64>,
}

impl<'a> Totals<'a> {
    /// There is one for each machine, also for one that has no work.
    pub fn by_machine(schedule: &AssessedPlan, planned_steps: &'a [PlannedStep]) -> Vec<Self> {
        let open_times = open_times(schedule, planned_steps).into_iter().enumerate();
        let of_machine = |(machine, open): (usize, f64)| {
            let [first, end] = [machine, machine + 1]
                .map(|bound| planned_steps.partition_point(|planned| planned.machine < bound));
            Self::of(schedule, &planned_steps[first..end], open)
        };
        open_times.map(of_machine).collect()
    }

    pub fn of_all(schedule: &AssessedPlan, planned_steps: &'a [PlannedStep]) -> Self {
        Self::of(
            schedule,
            planned_steps,
            open_times(schedule, planned_steps).iter().sum(),
        )
    }

    fn of(schedule: &AssessedPlan, planned_steps: &'a [PlannedStep], open_time: f64) -> Self {
        let sum = |time: fn(&PlannedStep) -> Decimal| {
            planned_steps
                .iter()
                .map(time)
                .fold(Decimal::ZERO, Decimal::saturating_add)
        };
        let work = sum(|planned| planned.job.p);
        let changeovers = sum(|planned| planned.changeover);
        let dates = planned_steps
            .iter()
            .filter_map(|planned| planned.dates.as_ref());
        let weighted = |measure: fn(&PlannedStep) -> f64| {
            let last_steps = planned_steps.iter().filter(|planned| planned.is_last_step);
            last_steps.fold(0.0, |sum, planned| {
                sum + planned.job.w.to_f64() * measure(planned)
            })
        };

        Self {
            planned_steps,
            work,
            changeovers,
            load: work.saturating_add(changeovers).to_f64() / open_time.max(f64::MIN_POSITIVE),
            finish: last_finish(planned_steps),
            finish_at: dates.map(|dates| dates.finish).max(),
            trouble: Trouble::of(planned_steps),
            expected_cost: match schedule.objective {
                Objective::Late => Some(weighted(|planned| planned.late)),
                Objective::Tardiness => Some(weighted(|planned| planned.lateness)),
                _ => None,
            },
        }
    }
}

fn last_finish(planned_steps: &[PlannedStep]) -> Decimal {
    planned_steps
        .iter()
        .map(|planned| planned.finish)
        .fold(Decimal::ZERO, Decimal::max)
}

/// For how long each machine is open until the plan ends.
fn open_times(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> Vec<f64> {
    let instance = &schedule.named.instance;
    let scale = instance.time_scale();
    let end = last_finish(planned_steps).round(scale.places) as i64;
    let outages = instance.nominal().outages.as_ref();
    let open_time =
        |machine: usize| scale.to_f64(outages.map_or(end, |it| it.uptime(machine, end)));
    (0..instance.machines()).map(open_time).collect()
}

/// The index of the machine with the highest load. Of equals it is the first.
pub(super) fn bottleneck(machines: &[Totals<'_>]) -> usize {
    let by_load = machines
        .iter()
        .enumerate()
        .rev()
        .max_by(|one, other| one.1.load.total_cmp(&other.1.load));
    by_load.map_or(0, |(machine, _)| machine)
}
