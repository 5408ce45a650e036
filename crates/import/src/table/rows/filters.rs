//! `--where`: keeping only some rows.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use engine::text::count;

use crate::findings::{Findings, listed, quoted};
use crate::grid::{Cell, Row};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::{SheetTable, check_not_broken};

/// Returns the indices of the columns that were filtered on.
pub fn apply(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<Vec<usize>> {
    let mut wanted: BTreeMap<usize, WantedValues> = BTreeMap::new();
    for filter in &table.config.filters {
        let column = column(table, &filter.column)?.clone();
        let entry = wanted.entry(column.index).or_insert(WantedValues {
            column,
            values: BTreeSet::new(),
        });
        entry.values.insert(filter.value.to_lowercase());
    }

    let before = table.rows.len();
    for wanted in wanted.values() {
        wanted.check(table)?;
    }
    table.rows.retain(|row| {
        wanted
            .values()
            .all(|wanted| wanted.values.contains(&wanted.text(row)))
    });
    ensure!(
        !table.rows.is_empty(),
        "no row meets every --where; leave one out"
    );

    if !wanted.is_empty() {
        findings.note(format!(
            "--where keeps {} of {}",
            table.rows.len(),
            count(before, table.grid.row_noun())
        ));
    }
    Ok(wanted.into_keys().collect())
}

/// Finds a column by its header, or by the key of its role.
fn column<'a>(table: &'a SheetTable<'_>, name: &str) -> Result<&'a Column> {
    let by_role = || table.column(Role::from_str(name, true).ok()?);
    table.header.named(name).or_else(by_role).with_context(|| {
        format!(
            "there is no column {name:?}; give --where one of {}",
            table.header.titles()
        )
    })
}

struct WantedValues {
    column: Column,
    /// The values are in lower case.
    values: BTreeSet<String>,
}

impl WantedValues {
    fn text(&self, row: &Row) -> String {
        row.get(self.column.index)
            .map(Cell::shown)
            .unwrap_or_default()
            .to_lowercase()
    }

    /// A value that no row has is a typing error, which would drop rows unseen.
    fn check(&self, table: &SheetTable<'_>) -> Result<()> {
        for row in &table.rows {
            if let Some(cell) = row.get(self.column.index) {
                check_not_broken(cell).with_context(|| table.place(row, &self.column))?;
            }
        }

        let present: BTreeSet<String> = table.rows.iter().map(|row| self.text(row)).collect();
        for value in &self.values {
            ensure!(
                present.contains(value),
                "no row has {} in {}; give --where one of its values, which are {}",
                quoted(value),
                self.column.quoted(),
                listed(present.iter().map(|value| quoted(value)))
            );
        }
        Ok(())
    }
}
