//! Writing a schedule in the chosen format.

use std::io::Write;

use anyhow::Result;

use super::costs::costs_table;
use super::data::{object, rows};
use super::order::order_table;
use super::slot::slots;
use crate::host::say;
use crate::report::format::Format;
use crate::report::output::Output;
use crate::schedule::Schedule;

pub(crate) fn write(out: &mut impl Write, schedule: &Schedule, format: Format) -> Result<()> {
    let slots = slots(schedule);
    if format.is_data() {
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
