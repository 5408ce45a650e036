//! The statements that keep sums. An upgrade runs them too, before there is a store.

use std::ops::RangeInclusive;

use anyhow::Result;

use crate::store::sqlite::connection::Connection;

/// SQLite passes a range of runs into a view that groups them, and would not pass a list.
const KEEP: [&str; 2] = [
    "INSERT INTO main.cost_sums (run_id, noise_id, mean, p95, cvar95, worst, late_jobs, start_deviation)
     SELECT run_id, noise_id, mean, p95, cvar95, worst, late_jobs, start_deviation
     FROM main.unsummed_costs WHERE run_id BETWEEN ?1 AND ?2",
    "INSERT INTO main.error_sums (run_id, noise_id, reference, delta, mean_square, undefined, negative, total_cost,
                                  total_reference_cost, worst, worst_draw, worst_cost, worst_reference_cost)
     SELECT run_id, noise_id, reference, delta, mean_square, undefined, negative, total_cost,
            total_reference_cost, worst, worst_draw, worst_cost, worst_reference_cost
     FROM main.unsummed_errors CROSS JOIN main.noises USING (noise)
     WHERE run_id BETWEEN ?1 AND ?2 AND scored = draws",
];

/// Every run has an id in this range.
pub(in crate::store) const ALL_RUNS: RangeInclusive<i64> = i64::MIN..=i64::MAX;

/// Keeps the sums that these runs lack, wherever all of a noise's draws are scored.
pub(in crate::store) fn keep_sums(sql: &mut Connection, runs: &RangeInclusive<i64>) -> Result<()> {
    for statement in KEEP {
        sql.execute(sqlx::query(statement).bind(runs.start()).bind(runs.end()))?;
    }
    Ok(())
}
