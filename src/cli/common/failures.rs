//! The summary of failed runs that is printed after a study has been run.

use anyhow::Result;
use engine::text::count;

use super::console::Console;
use crate::definition::Part;
use crate::host::say;
use crate::report::{Format, status, write_tables};
use crate::store::Store;

/// Returns the words that restrict a sentence such as "Nothing is pending" to a part of the study.
pub(crate) fn within(part: &Part) -> &'static str {
    if part.is_whole() {
        ""
    } else {
        " in that part of the study"
    }
}

pub(crate) fn report_failures(store: &mut Store, part: &Part, console: &mut Console) -> Result<()> {
    status::remarks(store, part)?.iter().for_each(say);
    let Some(causes) = status::failures(store, part)? else {
        return Ok(());
    };
    console.has_failures = true;

    let failed = count(causes.runs, "run");
    let again = console.suggest(&format!("run --retry-failed{}", part.flags()));
    let advice = format!("{failed} failed. Try again with: {again}");

    let mut text = Vec::new();
    write_tables(&mut text, Format::Table, &[causes.table], &[advice])?;
    say(String::from_utf8_lossy(&text).trim_end());
    Ok(())
}
