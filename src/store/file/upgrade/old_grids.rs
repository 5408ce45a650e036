//! Filling in the grid columns of solvers from formats 1 and 2, which recorded a grid only in its members' names.

use anyhow::Result;
use sqlx::FromRow;

use crate::definition::{GridPlace, SolverId};
use crate::store::sqlite::connection::Connection;
use crate::store::sqlite::encoding::Json;

#[derive(FromRow)]
struct OldSolverRow {
    solver_id: SolverId,
    solver: String,
    definition: String,
}

pub(super) fn fill_in(sql: &mut Connection) -> Result<()> {
    let rows: Vec<OldSolverRow> = sql.all(sqlx::query(
        "SELECT solver_id, solver, definition FROM solvers",
    ))?;
    for row in rows {
        let definition = serde_json::from_str(&row.definition).unwrap_or_default();
        if let Some(place) = GridPlace::of(&row.solver, &definition) {
            let update =
                sqlx::query("UPDATE solvers SET grid = ?, grid_values = ? WHERE solver_id = ?");
            sql.execute(
                update
                    .bind(place.family)
                    .bind(Json(place.values))
                    .bind(row.solver_id),
            )?;
        }
    }
    Ok(())
}
