//! The summary of failed runs, with which every way of running ends.

use anyhow::Result;

use super::console::Console;
use crate::host::{count, say};
use crate::report::{Format, status, write_tables};
use crate::store::Store;

pub(super) fn report_failures(store: &mut Store, console: &mut Console) -> Result<()> {
    let Some(causes) = status::failures(store)? else {
        return Ok(());
    };
    console.is_flawed = true;

    let failed = count(store.tallies()?.all_failed(), "run");
    let again = console.suggest("run --retry-failed");
    let advice = format!("{failed} failed. Try again with: {again}");

    let mut text = Vec::new();
    write_tables(&mut text, Format::Table, &[causes], &[advice])?;
    say(String::from_utf8_lossy(&text).trim_end());
    Ok(())
}
