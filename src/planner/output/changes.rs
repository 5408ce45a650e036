//! How a plan differs from the one before it.

use engine::text::count;
use import::calendar::{Moment, WallTime};
use import::listed;
use serde_json::json;

use super::planned_step::{AT_RISK, PlannedStep};
use super::shop::{Room, ShopTables};
use crate::planner::AssessedPlan;
use crate::planner::outcome::PlanChanges;
use crate::report::table::{COST_PLACES, Table, TableCell, fixed};

/// A promised time was to be missed one time in ten. It is at risk from twice that chance on.
const PROMISE_AT_RISK: f64 = 0.2;
/// A due date is newly at risk only if its chance has risen by this much, which no simulation's noise does.
const LEAST_RISE: f64 = 0.02;

/// A job whose promised time or due date has become less sure.
struct Endangered<'a> {
    last_step: &'a PlannedStep,
    /// The time that the earlier plan promised, and the chance of missing it now.
    promised: Option<f64>,
    past_promise: Option<f64>,
    /// What the earlier plan gave as its chance of being late.
    was_late: Option<f64>,
}

fn endangered<'a>(
    schedule: &AssessedPlan,
    changes: &PlanChanges,
    planned_steps: &'a [PlannedStep],
) -> Vec<Endangered<'a>> {
    let of_job = |last_step: &'a PlannedStep| {
        let job = last_step.index;
        let promised = changes.promised[job];
        Endangered {
            last_step,
            promised,
            past_promise: promised.map(|_| schedule.past_promise[job]),
            was_late: changes.late[job],
        }
    };
    let mut jobs: Vec<Endangered<'a>> = planned_steps
        .iter()
        .filter(|planned| planned.is_last_step)
        .map(of_job)
        .collect();
    jobs.retain(|it| it.risks_promise() || it.risks_due_date());
    jobs.sort_by(|one, other| other.last_step.late.total_cmp(&one.last_step.late));
    jobs
}

impl Endangered<'_> {
    fn risks_promise(&self) -> bool {
        self.past_promise
            .is_some_and(|chance| chance >= PROMISE_AT_RISK)
    }

    fn risks_due_date(&self) -> bool {
        let late = self.last_step.late;
        late >= AT_RISK
            && self.was_late.is_some_and(|earlier| {
                late >= (2.0 * earlier)
                    .min(earlier + PROMISE_AT_RISK)
                    .max(earlier + LEAST_RISE)
            })
    }

    fn promised_at(&self, schedule: &AssessedPlan) -> Option<WallTime> {
        schedule
            .details
            .timeline
            .as_ref()?
            .finish_at(self.promised?)
    }
}

/// The names of the jobs that have such a step, in the file's order.
fn jobs_with(planned_steps: &[PlannedStep], holds: fn(&PlannedStep) -> bool) -> Vec<&str> {
    let mut steps: Vec<&PlannedStep> = planned_steps
        .iter()
        .filter(|planned| holds(planned))
        .collect();
    steps.sort_by_key(|planned| planned.index);
    steps.dedup_by_key(|planned| planned.index);
    steps
        .into_iter()
        .map(|planned| planned.name.as_str())
        .collect()
}

fn gain(schedule: &AssessedPlan, changes: &PlanChanges) -> f64 {
    changes.kept.expected_cost - schedule.assessment.expected_cost
}

/// `None` without an earlier plan.
pub(crate) fn about_changes(
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) -> Option<String> {
    let changes = schedule.changes.as_ref()?;
    let file = &changes.file;
    let noun = if schedule.has_steps() { "step" } else { "job" };
    let mut sentences = Vec::new();

    let new = jobs_with(planned_steps, |planned| planned.is_new);
    sentences.push(match new.len() {
        _ if changes.is_unchanged => format!(
            "No job or time has changed since {file}, so nothing has moved; --move-cost \
             looks for gains all the same."
        ),
        0 => format!("Since {file}, no job is new."),
        _ => format!("New since {file}: {}.", listed(new)),
    });
    if changes.dropped > 0 {
        sentences.push(format!(
            "Done or removed: {}.",
            count(changes.dropped, noun)
        ));
    }
    if changes.pinned > 0 {
        sentences.push(format!(
            "Under way or frozen: {}.",
            count(changes.pinned, noun)
        ));
    }

    let moved = jobs_with(planned_steps, |planned| planned.has_moved);
    if !moved.is_empty() {
        let [kept, own] =
            [&changes.kept, &schedule.assessment].map(|it| fixed(it.expected_cost, COST_PLACES));
        sentences.push(format!(
            "Moved: {} ({}), for a gain of {} in the expected cost, from {kept} to {own}.",
            count(moved.len(), "job"),
            listed(moved),
            fixed(gain(schedule, changes), COST_PLACES)
        ));
    } else if !changes.is_unchanged {
        sentences.push("No job has moved.".into());
    }

    let endangered = endangered(schedule, changes, planned_steps);
    let names = |holds: fn(&Endangered<'_>) -> bool| {
        listed(
            endangered
                .iter()
                .filter(|it| holds(it))
                .map(|it| &it.last_step.name),
        )
    };
    for (what, names) in [
        ("Due dates", names(|it| it.risks_due_date())),
        ("Promised times", names(|it| it.risks_promise())),
    ] {
        if !names.is_empty() {
            sentences.push(format!("{what} now at risk: {names}."));
        }
    }
    let is_comparable = changes
        .promised
        .iter()
        .chain(&changes.late)
        .any(Option::is_some);
    if endangered.is_empty() && is_comparable {
        sentences.push("No promised date is newly at risk.".into());
    }
    Some(sentences.join(" "))
}

/// `None` where no promise is at risk.
pub(crate) fn changes_table(
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) -> Option<Table> {
    let jobs = endangered(schedule, schedule.changes.as_ref()?, planned_steps);
    let tables = ShopTables {
        schedule,
        planned_steps,
        room: Room::Narrow,
    };
    let time = |count: Option<f64>| match &schedule.details.timeline {
        Some(timeline) => tables.date(
            count.and_then(|it| timeline.finish_at(it)).map(Moment::At),
            "",
        ),
        None => TableCell::fixed(count, COST_PLACES),
    };
    let percent = |chance: Option<f64>| TableCell::percent(chance, 1);

    let mut table = Table::new("Promises now at risk", 1, &[]);
    table.add_column(
        "job",
        jobs.iter().map(|it| TableCell::text(&it.last_step.name)),
    );
    table.add_column("was promised", jobs.iter().map(|it| time(it.promised)));
    table.add_column(
        "chance to miss",
        jobs.iter().map(|it| percent(it.past_promise)),
    );
    table.add_column(
        "now promise",
        jobs.iter().map(|it| time(Some(it.last_step.promised))),
    );
    table.add_column(
        "chance late was",
        jobs.iter().map(|it| percent(it.was_late)),
    );
    table.add_column(
        "is",
        jobs.iter().map(|it| TableCell::number(it.last_step.risk())),
    );
    (!jobs.is_empty()).then_some(table)
}

pub(super) fn changes_json(
    schedule: &AssessedPlan,
    changes: &PlanChanges,
    planned_steps: &[PlannedStep],
) -> serde_json::Value {
    let job = |it: &Endangered<'_>| {
        json!({
            "job": it.last_step.name,
            "promised": it.promised,
            "promised_at": it.promised_at(schedule).map(WallTime::iso),
            "p_past_promised": it.past_promise,
            "p_late_before": it.was_late,
            "p_late": it.last_step.late,
        })
    };
    json!({
        "summary": about_changes(schedule, planned_steps),
        "new": jobs_with(planned_steps, |planned| planned.is_new),
        "moved": jobs_with(planned_steps, |planned| planned.has_moved),
        "dropped": changes.dropped,
        "pinned": changes.pinned,
        "gain": gain(schedule, changes),
        "at_risk": endangered(schedule, changes, planned_steps).iter().map(job).collect::<Vec<_>>(),
    })
}
