//! The order of a list of plain numbers.

use super::slot::Slot;
use crate::host::count;
use crate::problem::{Decimal, Objective};
use crate::report::table::{COST_PLACES, Cell, Table};
use crate::schedule::Schedule;

const MOST_PLACES: u32 = 6;

pub(in crate::report) fn order_table(schedule: &Schedule, slots: &[Slot]) -> Table {
    let planned_late = slots.iter().filter(|slot| slot.finish > slot.job.d).count();
    let title = format!(
        "Order for {}, by {}: {}, {planned_late} {}",
        schedule.named.name,
        schedule.assessment.kind,
        count(slots.len(), "job"),
        match schedule.objective {
            Objective::Late => "given up",
            Objective::Tardiness => "late as planned",
        }
    );
    let numbers = |number_of: fn(&Slot) -> Decimal| {
        let places = slots
            .iter()
            .map(|slot| number_of(slot).places())
            .max()
            .unwrap_or(0);
        let places = places.min(MOST_PLACES) as usize;
        slots
            .iter()
            .map(move |slot| Cell::fixed(Some(number_of(slot).to_f64()), places))
    };
    let note = |slot: &Slot| Cell::text(if slot.is_given_up { "given up" } else { "" });

    let lateness = |slot: &Slot| Cell::fixed(Some(slot.lateness), COST_PLACES);

    let mut table = Table::new(title, 2, &[]);
    table.add_column("#", (1..=slots.len() as i64).map(Cell::count));
    table.add_column("job", slots.iter().map(|slot| Cell::text(&slot.name)));
    table.add_column("duration", numbers(|slot| slot.job.p));
    table.add_column("weight", numbers(|slot| slot.job.w));
    table.add_column("finish", numbers(|slot| slot.finish));
    table.add_column("due", numbers(|slot| slot.job.d));
    table.add_column(
        "chance late",
        slots.iter().map(|slot| Cell::number(slot.risk())),
    );
    match schedule.objective {
        Objective::Late => table.add_column("note", slots.iter().map(note)),
        Objective::Tardiness => table.add_column("expected lateness", slots.iter().map(lateness)),
    }
    table.add_note(&schedule.assumption);
    table
}
