//! Writing a schedule in the chosen format.

use std::io::Write;

use anyhow::Result;

use super::changes::{about_changes, changes_table};
use super::costs::costs_table;
use super::data::{object, rows};
use super::order::order_table;
use super::planned_step::{PlannedStep, planned_steps};
use super::shop::{Room, ShopTables};
use super::summary::{about_giving_up, about_rows, assumed_calendar, summary};
use crate::host::say;
use crate::planner::AssessedPlan;
use crate::report::format::{Format, write_tables};
use crate::report::output::Output;

/// What is for people goes to stderr wherever programs may read stdout.
pub(crate) fn write(out: &mut impl Write, schedule: &AssessedPlan, format: Format) -> Result<()> {
    let planned_steps = planned_steps(schedule)?;
    if !format.is_data() && !schedule.is_plain() {
        return write_shop(out, schedule, &planned_steps, format);
    }

    say(summary(schedule, &planned_steps));
    if format.is_data() {
        about_changes(schedule, &planned_steps).iter().for_each(say);
        assumed_calendar(schedule).iter().for_each(say);
        say(&schedule.assumption);
    }
    if format == Format::Json {
        return Ok(writeln!(out, "{:#}", object(schedule, &planned_steps))?);
    }

    let output = Output {
        rows: rows(schedule, &planned_steps),
        tables: vec![order_table(schedule, &planned_steps), costs_table(schedule)],
        warnings: Vec::new(),
    };
    output.write(out, format)
}

fn write_shop(
    out: &mut impl Write,
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
    format: Format,
) -> Result<()> {
    for paragraph in [summary(schedule, planned_steps)]
        .into_iter()
        .chain(about_changes(schedule, planned_steps))
    {
        write_tables(out, format, &[], &[paragraph])?;
        writeln!(out)?;
    }

    let shop = ShopTables {
        schedule,
        planned_steps,
        room: Room::Narrow,
    };
    let mut tables = shop.orders();
    if let Some(last) = tables.last_mut() {
        last.notes.extend(about_rows(schedule));
        last.notes.extend(assumed_calendar(schedule));
        last.add_note(&schedule.assumption);
        last.notes.extend(about_giving_up(planned_steps));
    }
    tables.extend(changes_table(schedule, planned_steps));
    tables.extend(shop.totals());
    tables.push(costs_table(schedule));
    write_tables(out, format, &tables, &[])
}
