//! A plan in the few sentences that a planner reads first.

use engine::model::Objective;
use engine::solvers::Kind;
use engine::text::count;
use import::listed;
use indicatif::HumanCount;

use super::planned_step::{AT_RISK, PlannedStep};
use super::totals::{Totals, Trouble, bottleneck};
use crate::planner::{AssessedPlan, Assessment};
use crate::report::table::{COST_PLACES, TableCell, fixed};

pub(crate) fn summary(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> String {
    let trouble = Trouble::of(planned_steps);
    let machines = match schedule.named.instance.machines() {
        1 => String::new(),
        machines => format!(" on {}", count(machines, "machine")),
    };
    let overdue = match trouble.overdue {
        0 => String::new(),
        overdue => format!(" ({} already overdue)", HumanCount(overdue as u64)),
    };
    let cost = match schedule.objective {
        Objective::Late => "weight of the late jobs",
        Objective::Tardiness => "weighted tardiness",
        other => other.description().trim_start_matches("the "),
    };

    let jobs = count(schedule.named.instance.n(), "job");
    let opening = match schedule.has_due_dates() {
        true => format!(
            "Of {jobs}{machines}, {} late as planned{overdue} and {} at risk (a chance of {} or more).",
            so_many_are(trouble.late_as_planned),
            so_many_are(trouble.at_risk),
            TableCell::percent(Some(AT_RISK), 0).text,
        ),
        false => format!("The plan has {jobs}{machines}."),
    };
    let by_due_date = match schedule.has_due_dates() {
        true => format!(", and {} in due-date order", compared(schedule, Kind::Edd)),
        false => String::new(),
    };
    format!(
        "{opening} The expected {cost} is {}: {} in the file's order{by_due_date}.{}{}",
        fixed(schedule.assessment.expected_cost, COST_PLACES),
        compared(schedule, Kind::Given),
        reason(schedule),
        about_loads(schedule, planned_steps),
    )
}

/// It is empty for one machine.
fn about_loads(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> String {
    let machines = Totals::by_machine(schedule, planned_steps);
    if machines.len() < 2 {
        return String::new();
    }

    let name = |machine: usize| schedule.details.machine_name(machine);
    let load = |machine: usize| TableCell::percent(Some(machines[machine].load), 0).text;
    let busiest = bottleneck(&machines);
    let mut others: Vec<usize> = (0..machines.len())
        .filter(|&machine| machine != busiest)
        .collect();
    others.sort_by(|&one, &other| machines[other].load.total_cmp(&machines[one].load));
    format!(
        " The bottleneck is {}, which is busy for {} of its hours until the plan ends, against {}.",
        name(busiest),
        load(busiest),
        listed(others.into_iter().map(|machine| format!(
            "{} for {}",
            load(machine),
            name(machine)
        )))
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
    if !schedule.alternatives.iter().any(is_cheaper) {
        ""
    } else if schedule.changes.is_some() {
        " This order is chosen since it upsets the earlier plan less."
    } else if schedule.weighs_spread {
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
    } else if own > other {
        format!("{difference} more than")
    } else if own < 0.0 {
        // A maximum lateness can be negative, and then the saving is no share of anything.
        format!("{difference} less than")
    } else {
        let percent = (100.0 * (1.0 - own / other)).round();
        let percent = match percent as u32 {
            0 => "<1".into(),
            100 if !shows_as_zero(own) => ">99".into(),
            percent => percent.to_string(),
        };
        format!("{difference} ({percent}%) less than")
    }
}

/// What the plan takes for granted, beside the spread.
pub(crate) fn assumed_calendar(schedule: &AssessedPlan) -> Option<String> {
    let timeline = schedule.details.timeline.as_ref()?;
    let mut text = format!(
        "Assumed calendar: {}. Durations and lateness are in working {}",
        timeline.calendar, timeline.unit
    );
    if timeline.known_until.is_some() {
        text += ", which count while any machine is open";
    }
    text.push('.');

    for (machine, own) in timeline.machines.iter().enumerate() {
        let name = schedule
            .machine_name(machine)
            .unwrap_or("The machine".into());
        if own.are_its_own {
            text += &format!(" {name} works {}.", own.calendar.hours());
        }
        if !own.downtimes.is_empty() {
            let times = own
                .downtimes
                .iter()
                .map(|it| format!("from {} to {}", it.start, it.end));
            text += &format!(" {name} is down {}.", listed(times));
        }
    }
    Some(text)
}

/// What the rows of a plan with steps or changeovers leave unsaid.
pub(crate) fn about_rows(schedule: &AssessedPlan) -> Option<String> {
    let notes = [
        (
            schedule.has_steps(),
            "A step's start and finish are its own; the other times and the chance are those of \
             its whole job.",
        ),
        (
            schedule.named.instance.has_setups(),
            "A changeover comes before the start, as soon as the machine is free.",
        ),
    ];
    let notes: Vec<&str> = notes
        .into_iter()
        .filter_map(|(holds, note)| holds.then_some(note))
        .collect();
    (!notes.is_empty()).then(|| notes.join(" "))
}

/// An overdue job that goes last surprises whoever has not met the objective.
pub(crate) fn about_giving_up(planned_steps: &[PlannedStep]) -> Option<String> {
    planned_steps.iter().any(|planned| planned.is_given_up).then(|| {
        "A job that is given up costs no more for being later, so it makes way for the others. If \
         each further delay costs you, give --objective tardiness."
            .into()
    })
}
