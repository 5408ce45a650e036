//! The integrity checks that `verify` and `merge` run on a file.

use anyhow::Result;

use super::tables::TABLES;
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::encoding::Json;

/// SQLite's integrity check, limited to 20 findings.
const DAMAGED_PAGES: &str = "PRAGMA integrity_check(20)";

/// The query for rows that violate a foreign key or lie past the last repeat or draw. Its parameter lists tracker's
/// tables, so that the user's own are not checked.
const STRAY_ROWS: &str = r#"
    SELECT count(*) || ' rows of ' || "table" || ' point to no row of ' || k.parent
    FROM json_each(?) AS own, pragma_foreign_key_check(own.value) AS k GROUP BY "table", k.parent
    UNION ALL
    SELECT count(*) || ' runs of ' || solver || ' are past its last repeat'
    FROM run_records JOIN solvers USING (solver_id) WHERE repeat > repeats GROUP BY solver
    UNION ALL
    SELECT count(*) || ' rows of ' || noise || ' are past its last draw'
    FROM (SELECT noise_id, draw FROM perturbations UNION ALL SELECT noise_id, draw FROM draw_costs)
    JOIN noises USING (noise_id) WHERE draw > draws GROUP BY noise"#;

impl Store {
    /// Returns a description of each integrity fault: damaged pages, violated constraints, and rows outside the
    /// study's definition.
    pub fn structural_faults(&mut self) -> Result<Vec<String>> {
        // A temporary upgrade has fresh pages and indexes, which say nothing of the file's.
        let file = match &mut self.role {
            Access::Reader(Reader {
                upgrade: Some(upgrade),
                ..
            }) => &mut upgrade.original,
            _ => &mut self.sql,
        };

        let findings: Vec<String> = file.column(sqlx::query(DAMAGED_PAGES))?;
        if findings != ["ok"] {
            return Ok(findings);
        }
        let tables = TABLES.map(|(table, _)| table);
        self.sql.column(sqlx::query(STRAY_ROWS).bind(Json(tables)))
    }
}
