//! The cached aggregates over each run's draws, which spare the reports from reading the draws themselves.
//!
//! Migration 3 defines them in views, and has the triggers that delete an aggregate when its draws change.

use std::collections::HashMap;

use anyhow::Result;
use sqlx::FromRow;

use super::scores::Score;
use super::summing::{ALL_RUNS, keep_sums};
use crate::definition::{InstanceId, NoiseId};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::Json;

/// The query that recomputes each cached aggregate from the draws. It lists [cached, recomputed] for the figures
/// that may differ by rounding, and compares the others exactly.
const RECOMPUTE: &str = "
    WITH again AS MATERIALIZED (
        SELECT run_id, noise, reference, count(*) AS scored, avg(error) AS delta, avg(error * error) AS mean_square,
               sum(error IS NULL) AS undefined, sum(cost < reference_cost) AS negative, sum(cost) AS total_cost,
               sum(reference_cost) AS total_reference_cost, max(error) AS worst, draw, cost, reference_cost
        FROM errors GROUP BY run_id, noise, reference
    )
    SELECT 'the ' || reference || ' errors of run ' || run_id || ' under noise ' || noise AS sum,
           (scored, a.undefined, a.negative, a.worst, a.draw, a.cost, a.reference_cost)
               IS (draws, s.undefined, s.negative, s.worst, worst_draw, worst_cost, worst_reference_cost) AS is_equal,
           json_array(json_array(s.delta, a.delta), json_array(s.mean_square, a.mean_square),
                      json_array(s.total_cost, a.total_cost),
                      json_array(s.total_reference_cost, a.total_reference_cost)) AS figures
    FROM error_sums s CROSS JOIN noises USING (noise_id) LEFT JOIN again a USING (run_id, noise, reference)
    UNION ALL
    SELECT 'the costs of run ' || s.run_id || ' under noise ' || noise,
           (count(cost), max(cost)) IS (draws, worst) AND 20 * total(cost > p95) <= draws AND 20 * total(cost >= p95) > draws,
           json_array(json_array(mean, avg(cost)), json_array(cvar95, p95 + sum(max(cost - p95, 0)) / max(draws / 20.0, 1)),
                      json_array(s.late_jobs, avg(c.late_jobs)), json_array(s.start_deviation, avg(c.start_deviation)))
    FROM cost_sums s CROSS JOIN noises USING (noise_id)
    LEFT JOIN draw_costs c ON c.run_id = s.run_id AND c.noise_id = s.noise_id
    GROUP BY s.run_id, s.noise_id";

/// The relative tolerance between a cached and a recomputed aggregate, which far exceeds their rounding errors.
const TOLERANCE: f64 = 1e-9;

#[derive(FromRow)]
struct CheckedSum {
    sum: String,
    is_equal: bool,
    figures: Json<Vec<[Option<f64>; 2]>>,
}

impl CheckedSum {
    fn is_right(&self) -> bool {
        let agrees = |pair: &[Option<f64>; 2]| match *pair {
            [Some(kept), Some(found)] => (kept - found).abs() <= TOLERANCE * found.abs().max(1.0),
            [kept, found] => kept == found,
        };
        self.is_equal && self.figures.0.iter().all(agrees)
    }
}

impl Store {
    /// Caches the aggregates of each instance whose last draw is among `scores`. Draws are scored nearly in order,
    /// so such an instance is probably complete.
    pub(super) fn keep_sums_after(&mut self, scores: &[Score]) -> Result<()> {
        let last_draws: Vec<(NoiseId, i64)> = self
            .sql
            .all(sqlx::query("SELECT noise_id, draws FROM noises"))?;
        let last_draws: HashMap<NoiseId, i64> = last_draws.into_iter().collect();

        let is_last = |score: &&Score| last_draws.get(&score.noise_id) == Some(&score.draw);
        let mut instances: Vec<InstanceId> = scores
            .iter()
            .filter(is_last)
            .map(|score| score.instance_id)
            .collect();
        instances.dedup();
        self.keep_sums_of(&instances)
    }

    pub(super) fn keep_sums_of(&mut self, instances: &[InstanceId]) -> Result<()> {
        let query = sqlx::query(
            "SELECT run_id FROM main.run_records
             WHERE instance_id IN (SELECT value FROM json_each(?)) ORDER BY run_id",
        );
        let runs: Vec<i64> = self.sql.column(query.bind(Json(instances)))?;

        for range in runs.chunk_by(|run, next| run + 1 == *next) {
            keep_sums(&mut self.sql, &(range[0]..=range[range.len() - 1]))?;
        }
        Ok(())
    }

    /// Caches every aggregate that is still missing.
    pub fn keep_all_sums(&mut self) -> Result<()> {
        keep_sums(&mut self.sql, &ALL_RUNS)
    }

    /// Describes each cached aggregate that does not match its draws.
    pub fn wrong_sums(&mut self) -> Result<Vec<String>> {
        let mut wrong = Vec::new();
        self.sql.each(sqlx::query(RECOMPUTE), &mut |row| {
            let checked = CheckedSum::from_row(row)?;
            wrong.extend((!checked.is_right()).then_some(checked.sum));
            Ok(())
        })?;
        Ok(wrong)
    }
}
