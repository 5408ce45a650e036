//! What a workbook shows differently from how it stores it: merged cells and hidden columns.

use anyhow::{Result, ensure};

use crate::findings::{Findings, listed};
use crate::grid::Row;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// The grid has given each row the value of a merged cell. That is right for a date or a machine,
/// but a time in the column of `time_role` may be each row's or that of them all.
pub fn settle_merged(
    table: &mut SheetTable<'_>,
    time_role: Role,
    findings: &mut Findings,
) -> Result<()> {
    let shares =
        |row: &Row, role: Role| table.column(role).map(|it| row.merged.contains(&it.index));

    let mut kept = Vec::new();
    for &row in &table.rows {
        match table
            .column(time_role)
            .filter(|_| shares(row, time_role) == Some(true))
        {
            None => kept.push(row),
            // A row that also shares its name only continues the one above.
            Some(column) => ensure!(
                shares(row, Role::Job) == Some(true),
                "{}: the {} is in a cell that is merged over several rows, and may be each one's \
                 or their sum; unmerge it, and give each row its own",
                table.place(row, column),
                time_role.meaning()
            ),
        }
    }

    let is_merged = |role: &&Role| kept.iter().any(|row| shares(row, **role) == Some(true));
    let merged = table.roles.keys().filter(is_merged);
    let titles = listed(merged.map(|role| table.roles[role].quoted()));
    if !titles.is_empty() {
        findings.note(format!(
            "a merged cell in {titles} counts for each row that it spans"
        ));
    }
    table.rows = kept;
    Ok(())
}

/// Records a doubt for each hidden column that has a role which the user has not given it.
pub fn check_hidden(table: &SheetTable<'_>, findings: &mut Findings) {
    for (&role, column) in &table.roles {
        if table.config.column(role).is_none() && table.is_hidden(column) {
            let text = format!(
                "the {} is taken from {}, which is hidden; confirm it with {}, or name another column",
                role.meaning(),
                column.quoted(),
                table.flag(role, column)
            );
            findings.doubt("columns", text);
        }
    }
}
