//! Bulk insertion, with many rows in each statement.

use anyhow::Result;
use sqlx::AssertSqlSafe;

use super::connection::Statement;
use crate::store::handle::Store;

/// The most rows in one statement. Even with 100 columns this stays below SQLite's limit of 32,766 variables.
const MAX_ROWS: usize = 256;

impl Store {
    /// Inserts rows in batches. `into` is `INSERT INTO table (columns)`, and `bind` binds one row's values in that
    /// order.
    pub(crate) fn insert<T>(
        &mut self,
        into: &'static str,
        mut rows: &[T],
        bind: impl for<'q> Fn(Statement<'q>, &T) -> Statement<'q>,
    ) -> Result<()> {
        let one_row = format!("({}?),", "?,".repeat(into.matches(',').count()));

        while !rows.is_empty() {
            // A power of two, so that few distinct statements are ever prepared.
            let count = 1 << rows.len().min(MAX_ROWS).ilog2();
            let (now, later) = rows.split_at(count);

            let values = one_row.repeat(count);
            let sql = format!("{into} VALUES {}", values.trim_end_matches(','));
            self.sql
                .execute(now.iter().fold(sqlx::query(AssertSqlSafe(sql)), &bind))?;
            rows = later;
        }
        Ok(())
    }
}
