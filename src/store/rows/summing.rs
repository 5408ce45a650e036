//! The statements that cache each run's aggregates over its draws. An upgrade runs them too, before a `Store`
//! exists.

use std::ops::RangeInclusive;

use anyhow::Result;

use crate::store::sqlite::connection::Connection;

/// The statements that fill the cached aggregates for a range of run ids. SQLite pushes a range down into a grouping
/// view, but not a list.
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

/// A range that contains every run id.
pub(in crate::store) const ALL_RUNS: RangeInclusive<i64> = i64::MIN..=i64::MAX;

/// Caches the missing aggregates of these runs, for each noise whose draws are all scored.
pub(in crate::store) fn keep_sums(sql: &mut Connection, runs: &RangeInclusive<i64>) -> Result<()> {
    for statement in KEEP {
        sql.execute(sqlx::query(statement).bind(runs.start()).bind(runs.end()))?;
    }
    Ok(())
}
