//! A plan in the few sentences that a planner reads first.

use indicatif::HumanCount;

use super::slot::{AT_RISK, Slot};
use crate::host::count;
use crate::model::DueCost;
use crate::planning::{AssessedPlan, Assessment};
use crate::report::table::{COST_PLACES, TableCell, fixed};
use crate::solvers::Kind;

/// How many jobs are in trouble.
pub(super) struct Trouble {
    pub late_as_planned: usize,
    /// These are among the late ones.
    pub overdue: usize,
    pub at_risk: usize,
}

impl Trouble {
    pub fn of(slots: &[Slot]) -> Self {
        let those = |holds: fn(&Slot) -> bool| slots.iter().filter(|slot| holds(slot)).count();
        Self {
            late_as_planned: those(Slot::is_late_as_planned),
            overdue: those(|slot| slot.is_overdue),
            at_risk: those(Slot::is_at_risk),
        }
    }
}

pub(crate) fn summary(schedule: &AssessedPlan, slots: &[Slot]) -> String {
    let trouble = Trouble::of(slots);
    let machines = match schedule.named.instance.machines() {
        1 => String::new(),
        machines => format!(" on {}", count(machines, "machine")),
    };
    let overdue = match trouble.overdue {
        0 => String::new(),
        overdue => format!(" ({} already overdue)", HumanCount(overdue as u64)),
    };
    let cost = match schedule.objective {
        DueCost::Late => "weight of the late jobs",
        DueCost::Tardiness => "weighted tardiness",
    };

    format!(
        "Of {}{machines}, {} late as planned{overdue} and {} at risk (a chance of {} or more). \
         The expected {cost} is {}: {} in the file's order, and {} in due-date order.{}",
        count(slots.len(), "job"),
        so_many_are(trouble.late_as_planned),
        so_many_are(trouble.at_risk),
        TableCell::percent(Some(AT_RISK), 0).text,
        fixed(schedule.assessment.expected_cost, COST_PLACES),
        compared(schedule, Kind::Given),
        compared(schedule, Kind::Edd),
        reason(schedule),
    )
}

fn so_many_are(jobs: usize) -> String {
    match jobs {
        0 => "none is".into(),
        1 => "1 is".into(),
        _ => format!("{} are", HumanCount(jobs as u64)),
    }
}

fn shows_as_zero(cost: f64) -> bool {
    fixed(cost, COST_PLACES) == fixed(0.0, COST_PLACES)
}

/// Why the order was chosen, if one that the summary names is cheaper on average.
fn reason(schedule: &AssessedPlan) -> &'static str {
    let own = &schedule.assessment;
    let is_cheaper = |other: &Assessment| {
        let saving = own.expected_cost - other.expected_cost;
        other.kind.is_rule() && saving > 0.0 && !shows_as_zero(saving)
    };
    if schedule.weighs_spread && schedule.alternatives.iter().any(is_cheaper) {
        " This order is chosen since its cost varies less; --c 1 goes by the expected cost alone."
    } else {
        ""
    }
}

/// "4.50 (27%) less than".
fn compared(schedule: &AssessedPlan, kind: Kind) -> String {
    let own = schedule.assessment.expected_cost;
    let other = schedule.alternatives.iter().find(|it| it.kind == kind);
    let other = other.map_or(own, |it| it.expected_cost);

    let difference = fixed((other - own).abs(), COST_PLACES);
    if shows_as_zero(other - own) {
        "the same as".into()
    } else if own < other {
        let percent = (100.0 * (1.0 - own / other)).round();
        let percent = match percent as u32 {
            0 => "<1".into(),
            100 if !shows_as_zero(own) => ">99".into(),
            percent => percent.to_string(),
        };
        format!("{difference} ({percent}%) less than")
    } else {
        format!("{difference} more than")
    }
}

/// What the plan takes for granted, beside the spread.
pub(crate) fn assumed_calendar(schedule: &AssessedPlan) -> Option<String> {
    let timeline = schedule.details.timeline.as_ref()?;
    Some(format!(
        "Assumed calendar: {}. Durations and lateness are in working {}.",
        timeline.calendar, timeline.unit
    ))
}

/// An overdue job that goes last surprises whoever has not met the objective.
pub(crate) fn about_giving_up(slots: &[Slot]) -> Option<String> {
    slots.iter().any(|slot| slot.is_given_up).then(|| {
        "A job that is given up costs no more for being later, so it makes way for the others. If \
         each further delay costs you, give --objective tardiness."
            .into()
    })
}
