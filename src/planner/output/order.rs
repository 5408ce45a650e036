//! The order of a list of plain numbers.

use engine::model::{Decimal, Objective};
use engine::text::count;

use super::slot::Slot;
use super::totals::Trouble;
use crate::planner::AssessedPlan;
use crate::report::table::{COST_PLACES, Table, TableCell};

pub(super) const MOST_PLACES: u32 = 6;

/// A column, with as many decimals as any of its numbers has.
pub(super) fn numbers(slots: &[Slot], number_of: fn(&Slot) -> Decimal) -> Vec<TableCell> {
    let places = slots.iter().map(|slot| number_of(slot).places()).max();
    let places = places.unwrap_or(0).min(MOST_PLACES) as usize;
    let cell = |slot| TableCell::fixed(Some(number_of(slot).to_f64()), places);
    slots.iter().map(cell).collect()
}

pub(crate) fn order_table(schedule: &AssessedPlan, slots: &[Slot]) -> Table {
    let planned_late = Trouble::of(slots).late_as_planned;
    let title = format!(
        "Order for {}, by {}: {}, {planned_late} {}",
        schedule.named.name,
        schedule.assessment.kind,
        count(slots.len(), "job"),
        match schedule.objective {
            Objective::Late => "given up",
            _ => "late as planned",
        }
    );
    let numbers = |number_of| numbers(slots, number_of);
    let note = |slot: &Slot| TableCell::text(if slot.is_given_up { "given up" } else { "" });

    let lateness = |slot: &Slot| TableCell::fixed(Some(slot.lateness), COST_PLACES);

    let mut table = Table::new(title, 2, &[]);
    table.add_column("#", (1..=slots.len() as i64).map(TableCell::count));
    table.add_column("job", slots.iter().map(|slot| TableCell::text(&slot.name)));
    table.add_column("duration", numbers(|slot| slot.job.p));
    table.add_column("weight", numbers(|slot| slot.job.w));
    table.add_column("finish", numbers(|slot| slot.finish));
    table.add_column("due", numbers(|slot| slot.job.d));
    table.add_column(
        "chance late",
        slots.iter().map(|slot| TableCell::number(slot.risk())),
    );
    match schedule.objective {
        Objective::Late => table.add_column("note", slots.iter().map(note)),
        _ => table.add_column("expected lateness", slots.iter().map(lateness)),
    }
    table.add_note(&schedule.assumption);
    table
}
