//! What `verify` asks of the file itself.

use anyhow::Result;

use super::Store;
use crate::solvers::Improvement;

impl Store {
    /// SQLite's findings on the pages, indexes, CHECKs and foreign keys, and rows that the plan has no place for.
    pub fn structural_faults(&mut self) -> Result<Vec<String>> {
        let pages: Vec<(String,)> = self.all(sqlx::query("PRAGMA integrity_check(20)"))?;
        if pages.iter().any(|(finding,)| finding != "ok") {
            return Ok(pages.into_iter().map(|(finding,)| finding).collect());
        }
        let strays: Vec<(String,)> = self.all(sqlx::query(
            "SELECT count(*) || ' rows of ' || \"table\" || ' point to no row of ' || parent
             FROM pragma_foreign_key_check GROUP BY \"table\", parent
             UNION ALL
             SELECT count(*) || ' runs of ' || solver || ' are past its last repeat'
             FROM run_records JOIN solvers USING (solver_id) WHERE repeat > repeats GROUP BY solver
             UNION ALL
             SELECT count(*) || ' rows of ' || noise || ' are past its last draw'
             FROM (SELECT noise_id, draw FROM perturbations UNION ALL SELECT noise_id, draw FROM draw_costs)
             JOIN noises USING (noise_id) WHERE draw > draws GROUP BY noise",
        ))?;
        Ok(strays.into_iter().map(|(finding,)| finding).collect())
    }

    pub fn trace(&mut self, run_id: i64) -> Result<Vec<Improvement>> {
        let rows = self.all(
            sqlx::query("SELECT iteration, objective FROM traces WHERE run_id = ? ORDER BY 1")
                .bind(run_id),
        )?;
        Ok(rows
            .into_iter()
            .map(|(at, objective): (u32, _)| Improvement {
                iteration: at as usize,
                objective,
            })
            .collect())
    }
}
