//! Pending work: what the plan asks for and the study does not hold.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::Result;
use sqlx::Row;

use super::inputs::within;
use super::{Plan, Reference, Score, ScoreKind, Store};

/// What one instance still needs, counting the scores of runs that do not exist yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pending {
    pub instance_id: i64,
    pub n: usize,
    pub runs: i64,
    pub costs: i64,
    pub references: i64,
    /// Whether any of its draws has been scored.
    pub started: bool,
}

impl Pending {
    pub fn results(&self) -> i64 {
        self.runs + self.costs + self.references
    }

    /// A guess, for the progress bar and for balancing shards.
    pub fn estimated_seconds(&self, plan: &Plan) -> f64 {
        let per_instance: f64 = plan
            .solvers
            .iter()
            .map(|it| it.repeats as f64 * it.algorithm.estimated_seconds(self.n))
            .sum();
        let per_run = per_instance / plan.runs_per_instance().max(1) as f64;
        self.runs as f64 * per_run
            + self.costs as f64 * 2e-6
            + self.references as f64 * plan.seconds_per_reference(self.n)
    }
}

impl Plan {
    /// A guess at one search on a draw.
    pub fn seconds_per_reference(&self, n: usize) -> f64 {
        let searches = self.has(Reference::Cold) || self.has(Reference::Warm);
        let iterations = if searches {
            self.reference_search.iterations.of(n) as f64
        } else {
            8.0
        };
        4e-6 + 1.2e-10 * iterations * (n * n) as f64
    }
}

/// How a solver's stored runs ended.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub ok: i64,
    pub failed: i64,
}

pub(super) const SCORES: &str = "
    SELECT draw, NULL, reference, cost, sequence FROM reference_kinds CROSS JOIN shared_references USING (reference)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4
    UNION ALL
    SELECT draw, run_id, NULL, c.cost, NULL FROM run_records CROSS JOIN draw_costs c USING (run_id)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4
    UNION ALL
    SELECT draw, run_id, 'warm', w.cost, w.sequence FROM run_records CROSS JOIN warm_references w USING (run_id)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4";

impl Store {
    /// The instances that have pending work, at 48 bytes each. With `retry_failed`, failed runs count as pending.
    pub fn pending(&mut self, plan: &Plan, retry_failed: bool) -> Result<Vec<Pending>> {
        let query = sqlx::query(
            "SELECT instance_id, n, runs, failed_runs * ?, costs, warm_references + shared_references, started
             FROM pending_work ORDER BY instance_id",
        );
        let (mut pending, draws) = (Vec::new(), plan.draws_per_instance());
        self.each(query.bind(retry_failed), |row| {
            let retried: i64 = row.try_get(3)?;
            let found = Pending {
                instance_id: row.try_get(0)?,
                n: row.try_get::<u32, _>(1)? as usize,
                runs: row.try_get::<i64, _>(2)? + retried,
                costs: row.try_get::<i64, _>(4)? + retried * draws,
                references: row.try_get::<i64, _>(5)?
                    + retried * draws * i64::from(plan.has(Reference::Warm)),
                started: row.try_get(6)?,
            };
            pending.extend(Some(found).filter(|found| found.results() > 0));
            Ok(())
        })?;
        Ok(pending)
    }

    pub fn instance_count(&mut self) -> Result<i64> {
        Ok(self
            .one::<(i64,)>(sqlx::query("SELECT count(*) FROM instance_records"))?
            .0)
    }

    /// By solver id. A solver with no runs is absent.
    pub fn tallies(&mut self) -> Result<HashMap<i64, Tally>> {
        let query = "SELECT solver_id, sum(status = 'ok'), sum(status <> 'ok') FROM run_records GROUP BY solver_id";
        Ok(self
            .all(sqlx::query(query))?
            .into_iter()
            .map(|(id, ok, failed)| (id, Tally { ok, failed }))
            .collect())
    }

    pub fn has_results(&mut self) -> Result<bool> {
        let query =
            "SELECT EXISTS (SELECT 1 FROM run_records) OR EXISTS (SELECT 1 FROM shared_references)";
        Ok(self.one::<(bool,)>(sqlx::query(query))?.0)
    }

    /// Everything stored for some draws of one instance and noise.
    pub fn scores(
        &mut self,
        instance_id: i64,
        noise_id: i64,
        draws: &RangeInclusive<i64>,
    ) -> Result<Vec<Score>> {
        let mut scores = Vec::new();
        self.each(within(SCORES, instance_id, noise_id, draws), |row| {
            let kind = match (row.try_get(1)?, row.try_get::<Option<&str>, _>(2)?) {
                (Some(run_id), None) => ScoreKind::Cost(run_id),
                (Some(run_id), Some(_)) => ScoreKind::Warm(run_id),
                (None, reference) => {
                    ScoreKind::Shared(Reference::named(reference.unwrap_or_default())?)
                }
            };
            let (draw, cost, sequence) = (row.try_get(0)?, row.try_get(3)?, row.try_get(4)?);
            scores.push(Score {
                instance_id,
                noise_id,
                draw,
                kind,
                cost,
                sequence,
            });
            Ok(())
        })?;
        Ok(scores)
    }
}
