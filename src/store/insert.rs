//! Many rows in few statements.

use anyhow::Result;
use sqlx::AssertSqlSafe;

use super::{Statement, Store};

/// With 15 columns this is still far below SQLite's 32,766 variables.
const MAX_ROWS: usize = 256;

impl Store {
    /// `into` is `INSERT INTO table (columns)`, and `bind` binds one row's values in that order.
    /// Statements hold a power of two of rows, so that few distinct ones are ever prepared.
    pub(super) fn insert<T>(
        &mut self,
        into: &'static str,
        mut rows: &[T],
        bind: impl for<'q> Fn(Statement<'q>, &T) -> Statement<'q>,
    ) -> Result<()> {
        while !rows.is_empty() {
            let (now, later) = rows.split_at(1 << rows.len().min(MAX_ROWS).ilog2());
            let row = format!("({}?),", "?,".repeat(into.matches(',').count()));
            let sql = format!(
                "{into} VALUES {}",
                row.repeat(now.len()).trim_end_matches(',')
            );
            self.execute(now.iter().fold(sqlx::query(AssertSqlSafe(sql)), &bind))?;
            rows = later;
        }
        Ok(())
    }
}
