//! The order of a list of plain numbers.

use engine::model::{Decimal, Objective};
use engine::text::count;

use super::planned_step::PlannedStep;
use super::totals::Trouble;
use crate::planner::AssessedPlan;
use crate::report::table::{COST_PLACES, Table, TableCell};

pub(super) const MOST_PLACES: u32 = 6;

/// A column, with as many decimals as any of its numbers has.
pub(super) fn numbers(
    planned_steps: &[PlannedStep],
    number_of: fn(&PlannedStep) -> Decimal,
) -> Vec<TableCell> {
    let places = planned_steps
        .iter()
        .map(|planned| number_of(planned).places())
        .max();
    let places = places.unwrap_or(0).min(MOST_PLACES) as usize;
    let cell = |planned| TableCell::fixed(Some(number_of(planned).to_f64()), places);
    planned_steps.iter().map(cell).collect()
}

pub(crate) fn order_table(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> Table {
    let planned_late = Trouble::of(planned_steps).late_as_planned;
    let title = format!(
        "Order for {}, by {}: {}, {planned_late} {}",
        schedule.named.name,
        schedule.assessment.kind,
        count(planned_steps.len(), "job"),
        match schedule.objective {
            Objective::Late => "given up",
            _ => "late as planned",
        }
    );
    let numbers = |number_of| numbers(planned_steps, number_of);
    let note =
        |planned: &PlannedStep| TableCell::text(if planned.is_given_up { "given up" } else { "" });

    let lateness = |planned: &PlannedStep| TableCell::fixed(Some(planned.lateness), COST_PLACES);

    let mut table = Table::new(title, 2, &[]);
    table.add_column("#", (1..=planned_steps.len() as i64).map(TableCell::count));
    table.add_column(
        "job",
        planned_steps
            .iter()
            .map(|planned| TableCell::text(&planned.name)),
    );
    table.add_column("duration", numbers(|planned| planned.job.p));
    table.add_column("weight", numbers(|planned| planned.job.w));
    table.add_column("finish", numbers(|planned| planned.finish));
    table.add_column("due", numbers(|planned| planned.job.d));
    table.add_column(
        "chance late",
        planned_steps
            .iter()
            .map(|planned| TableCell::number(planned.risk())),
    );
    match schedule.objective {
        Objective::Late => table.add_column("note", planned_steps.iter().map(note)),
        _ => table.add_column("expected lateness", planned_steps.iter().map(lateness)),
    }
    table.add_note(&schedule.assumption);
    table
}
