//! Reading and storing results on draws: the cost of each run's schedule, and the references.

use anyhow::{Result, bail};
use sqlx::FromRow;

use super::draws::DrawBlock;
use crate::definition::{InstanceId, NoiseId, Reference, RunId};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::ByName;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ScoreKind {
    /// The cost of this run's sequence.
    Cost(RunId),
    /// The warm reference that starts from this run's sequence.
    Warm(RunId),
    /// A reference that depends on no run.
    Shared(Reference),
}

/// A run's cost or a reference's cost on one draw.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Score {
    pub instance_id: InstanceId,
    pub noise_id: NoiseId,
    pub draw: i64,
    pub kind: ScoreKind,
    pub cost: f64,
    /// The number of late jobs under a run's schedule. This and `start_deviation` are `None` for a reference.
    pub late_jobs: Option<i64>,
    pub start_deviation: Option<f64>,
    /// A reference's schedule, as JSON.
    pub sequence: Option<String>,
}

pub(crate) const SCORES: &str = "
    SELECT draw, NULL AS run_id, reference, cost, sequence, NULL AS late_jobs, NULL AS start_deviation
    FROM reference_kinds CROSS JOIN shared_references USING (reference)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4
    UNION ALL
    SELECT draw, run_id, NULL, c.cost, NULL, late_jobs, start_deviation
    FROM run_records CROSS JOIN draw_costs c USING (run_id)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4
    UNION ALL
    SELECT draw, run_id, 'warm', w.cost, w.sequence, NULL, NULL
    FROM run_records CROSS JOIN warm_references w USING (run_id)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4";

#[derive(FromRow)]
struct ScoreRow {
    draw: i64,
    run_id: Option<RunId>,
    reference: Option<ByName<Reference>>,
    cost: f64,
    sequence: Option<String>,
    late_jobs: Option<i64>,
    start_deviation: Option<f64>,
}

impl ScoreRow {
    fn decode(self, block: &DrawBlock) -> Result<Score> {
        let kind = match (self.run_id, self.reference) {
            (Some(run_id), None) => ScoreKind::Cost(run_id),
            (Some(run_id), Some(_)) => ScoreKind::Warm(run_id),
            (None, Some(ByName(reference))) => ScoreKind::Shared(reference),
            (None, None) => bail!("a result belongs to no run or reference; restore a backup"),
        };

        Ok(Score {
            instance_id: block.instance_id,
            noise_id: block.noise_id,
            draw: self.draw,
            kind,
            cost: self.cost,
            late_jobs: self.late_jobs,
            start_deviation: self.start_deviation,
            sequence: self.sequence,
        })
    }
}

impl Store {
    /// Returns all stored costs and references for a block of draws.
    pub fn scores(&mut self, block: &DrawBlock) -> Result<Vec<Score>> {
        let rows: Vec<ScoreRow> = self.sql.all(block.query(SCORES))?;
        rows.into_iter().map(|row| row.decode(block)).collect()
    }

    pub fn add_scores(&mut self, scores: &[Score]) -> Result<()> {
        let mut costs = Vec::new();
        let mut warm = Vec::new();
        let mut shared = Vec::new();
        for score in scores {
            match score.kind {
                ScoreKind::Cost(run_id) => costs.push((run_id, score)),
                ScoreKind::Warm(run_id) => warm.push((run_id, score)),
                ScoreKind::Shared(reference) => shared.push((reference, score)),
            }
        }

        // In key order, rows mostly append to their B-trees.
        costs.sort_by_key(|(run_id, score)| (*run_id, score.noise_id, score.draw));
        warm.sort_by_key(|(run_id, score)| (*run_id, score.noise_id, score.draw));
        shared.sort_by_key(|(reference, score)| {
            (score.instance_id, score.noise_id, *reference, score.draw)
        });

        self.insert(
            "INSERT INTO draw_costs (run_id, noise_id, draw, cost, late_jobs, start_deviation)",
            &costs,
            |row, (run_id, score)| {
                row.bind(run_id)
                    .bind(score.noise_id)
                    .bind(score.draw)
                    .bind(score.cost)
                    .bind(score.late_jobs)
                    .bind(score.start_deviation)
            },
        )?;
        self.insert(
            "INSERT INTO warm_references (run_id, noise_id, draw, cost, sequence)",
            &warm,
            |row, (run_id, score)| {
                row.bind(run_id)
                    .bind(score.noise_id)
                    .bind(score.draw)
                    .bind(score.cost)
                    .bind(&score.sequence)
            },
        )?;
        self.insert(
            "INSERT INTO shared_references (instance_id, noise_id, reference, draw, cost, sequence)",
            &shared,
            |row, (reference, score)| {
                row.bind(score.instance_id)
                    .bind(score.noise_id)
                    .bind(ByName(*reference))
                    .bind(score.draw)
                    .bind(score.cost)
                    .bind(&score.sequence)
            },
        )?;
        self.keep_sums_after(scores)
    }
}
