//! The noises' rows, with the past records that a history resamples.

use std::sync::Arc;

use anyhow::Result;
use sqlx::FromRow;

use crate::plan::{Noise, NoiseId};
use crate::store::handle::Store;
use crate::uncertainty::{Distribution, Family, History, PastRecord, Variation};

#[derive(FromRow)]
struct NoiseRow {
    noise_id: NoiseId,
    noise: String,
    distribution: Family,
    cv: Option<f64>,
    cv_from_jobs: bool,
    similar_sizes: bool,
    bias: f64,
    correlation: f64,
    draws: i64,
}

#[derive(FromRow)]
struct RecordRow {
    estimate: f64,
    ratio: f64,
    job_group: Option<String>,
}

pub(super) struct StoredNoise {
    row: NoiseRow,
    records: Vec<RecordRow>,
}

impl StoredNoise {
    pub fn decode(self) -> Result<Noise> {
        let Self { row, records } = self;
        let record = |row: RecordRow| PastRecord {
            estimate: row.estimate,
            ratio: row.ratio,
            group: row.job_group,
        };

        let variation = match row.distribution {
            Family::History => Variation::History {
                history: Arc::new(History::new(records.into_iter().map(record).collect())?),
                similar_sizes: row.similar_sizes,
            },
            family if row.cv_from_jobs => Variation::of_jobs(family)?,
            family => Variation::new(family, row.cv)?,
        };
        Ok(Noise {
            id: row.noise_id,
            name: row.noise,
            distribution: Distribution::new(variation, Some(row.bias), Some(row.correlation))?,
            draws: row.draws,
        })
    }
}

const RECORDS: &str = "SELECT estimate, ratio, job_group FROM history_records WHERE noise_id = ?";
const GROW_NOISE: &str = "UPDATE noises SET draws = ? WHERE noise_id = ?";
const ADD_NOISE: &str = "
    INSERT INTO noises (noise_id, noise, distribution, cv, cv_from_jobs, similar_sizes, bias,
                        correlation, draws)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)";

impl Store {
    pub(super) fn noise_rows(&mut self) -> Result<Vec<StoredNoise>> {
        let rows: Vec<NoiseRow> = self
            .sql
            .all(sqlx::query("SELECT * FROM noises ORDER BY 1"))?;
        let with_records = |row: NoiseRow| {
            let records = self.sql.all(sqlx::query(RECORDS).bind(row.noise_id))?;
            Ok(StoredNoise { row, records })
        };
        rows.into_iter().map(with_records).collect()
    }

    /// Of a stored noise, only the number of draws can change.
    pub(super) fn save_noise(&mut self, noise: &Noise) -> Result<()> {
        let grow = sqlx::query(GROW_NOISE).bind(noise.draws).bind(noise.id);
        if self.sql.execute(grow)? > 0 {
            return Ok(());
        }

        let distribution = &noise.distribution;
        let variation = distribution.variation();
        let cv = match *variation {
            Variation::Proportional { cv, .. } => Some(cv),
            _ => None,
        };
        let row = sqlx::query(ADD_NOISE)
            .bind(noise.id)
            .bind(&noise.name)
            .bind(variation.family())
            .bind(cv)
            .bind(distribution.reads_cvs())
            .bind(matches!(
                variation,
                Variation::History {
                    similar_sizes: true,
                    ..
                }
            ))
            .bind(distribution.bias())
            .bind(distribution.correlation())
            .bind(noise.draws);
        self.sql.execute(row)?;

        let Variation::History { history, .. } = variation else {
            return Ok(());
        };
        let records: Vec<(&PastRecord, i64)> = history.records().iter().zip(1..).collect();
        self.insert(
            "INSERT INTO history_records (noise_id, record, estimate, ratio, job_group)",
            &records,
            |row, (record, number)| {
                row.bind(noise.id)
                    .bind(number)
                    .bind(record.estimate)
                    .bind(record.ratio)
                    .bind(&record.group)
            },
        )
    }
}
