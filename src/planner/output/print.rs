//! Writing a schedule in the chosen format.

use std::io::Write;

use anyhow::Result;

use super::changes::{about_changes, changes_table};
use super::costs::costs_table;
use super::data::{object, rows};
use super::order::order_table;
use super::shop::{Room, ShopTables};
use super::slot::{Slot, slots};
use super::summary::{about_giving_up, about_rows, assumed_calendar, summary};
use crate::host::say;
use crate::planner::AssessedPlan;
use crate::report::format::{Format, write_tables};
use crate::report::output::Output;

/// What is for people goes to stderr wherever programs may read stdout.
pub(crate) fn write(out: &mut impl Write, schedule: &AssessedPlan, format: Format) -> Result<()> {
    let slots = slots(schedule)?;
    if !format.is_data() && !schedule.is_plain() {
        return write_shop(out, schedule, &slots, format);
    }

    say(summary(schedule, &slots));
    if format.is_data() {
        about_changes(schedule, &slots).iter().for_each(say);
        assumed_calendar(schedule).iter().for_each(say);
        say(&schedule.assumption);
    }
    if format == Format::Json {
        return Ok(writeln!(out, "{:#}", object(schedule, &slots))?);
    }

    let output = Output {
        rows: rows(schedule, &slots),
        tables: vec![order_table(schedule, &slots), costs_table(schedule)],
        warnings: Vec::new(),
    };
    output.write(out, format)
}

fn write_shop(
    out: &mut impl Write,
    schedule: &AssessedPlan,
    slots: &[Slot],
    format: Format,
) -> Result<()> {
    for paragraph in [summary(schedule, slots)]
        .into_iter()
        .chain(about_changes(schedule, slots))
    {
        write_tables(out, format, &[], &[paragraph])?;
        writeln!(out)?;
    }

    let shop = ShopTables {
        schedule,
        slots,
        room: Room::Narrow,
    };
    let mut tables = shop.orders();
    if let Some(last) = tables.last_mut() {
        last.notes.extend(about_rows(schedule));
        last.notes.extend(assumed_calendar(schedule));
        last.add_note(&schedule.assumption);
        last.notes.extend(about_giving_up(slots));
    }
    tables.extend(changes_table(schedule, slots));
    tables.extend(shop.totals());
    tables.push(costs_table(schedule));
    write_tables(out, format, &tables, &[])
}
