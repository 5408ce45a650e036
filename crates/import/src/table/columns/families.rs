//! Which column holds the families. It may have another role too, such as the name or the group.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use super::header::Column;
use crate::findings::Findings;
use crate::machine_name::key_of;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// `named` is the column that the user has named.
pub fn claim(
    table: &mut SheetTable<'_>,
    named: Option<Column>,
    findings: &mut Findings,
) -> Result<()> {
    ensure!(
        named.is_none() || table.is_plan(),
        "only `solve` plans by families; leave out --column family"
    );

    let column = match (named, &table.options.plan.changeovers) {
        (Some(named), None) if table.column(Role::Setup).is_none() => {
            findings.doubted(format!(
                "the families in {} have no changeover times, so the plan ignores them; give \
                 --changeovers FILE, or --column setup=HEADER",
                named.quoted()
            ));
            return Ok(());
        }
        (Some(named), _) => named,
        (None, None) => return Ok(()),
        (None, Some(changeovers)) => {
            let known: HashSet<&str> = changeovers.family_keys().collect();
            let matches = |column: &Column| {
                let words = table.cells(column).filter(|cell| !cell.is_number());
                words
                    .filter(|cell| known.contains(&*key_of(&cell.shown())))
                    .count()
            };
            let fitting = table
                .header
                .columns
                .iter()
                .filter(|it| 2 * matches(it) > table.cells(it).count());
            let best = fitting
                .rev()
                .max_by_key(|it| matches(it))
                .filter(|_| !table.options.ignores(Role::Family));
            best.context("no column holds the families of --changeovers; name it with --column family=HEADER")?.clone()
        }
    };
    table.roles.insert(Role::Family, column);
    Ok(())
}
