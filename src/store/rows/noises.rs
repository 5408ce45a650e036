//! Reading and storing noises, including a history's past records and the user's own scenarios.

use std::sync::Arc;

use anyhow::Result;
use engine::model::Execution;
use engine::uncertainty::{
    Breakdowns, Disruptions, Distribution, Family, GivenDraws, History, PastRecord, Variation,
};
use sqlx::FromRow;

use crate::definition::{Noise, NoiseId, Sweep};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::{ByName, Json};

#[derive(FromRow)]
struct NoiseRow {
    noise_id: NoiseId,
    noise: String,
    #[sqlx(try_from = "ByName<Family>")]
    distribution: Family,
    cv: Option<f64>,
    cv_from_jobs: bool,
    similar_sizes: bool,
    bias: f64,
    correlation: f64,
    draws: i64,
    varies: String,
    breakdown_every: Option<f64>,
    breakdown_repair: Option<f64>,
    #[sqlx(try_from = "ByName<Execution>")]
    execution: Execution,
    noise_family: Option<String>,
    swept: Option<String>,
}

/// An instance's draws, as a JSON array of arrays of ticks.
#[derive(FromRow)]
struct GivenRow {
    instance: String,
    draws: String,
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
    given: Vec<GivenRow>,
}

impl StoredNoise {
    pub fn decode(self) -> Result<Noise> {
        let Self {
            row,
            records,
            given,
        } = self;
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
            Family::Scenarios => {
                let parsed = |row: GivenRow| {
                    let draws: Vec<Vec<i64>> = serde_json::from_str(&row.draws)?;
                    Ok((row.instance, draws.into()))
                };
                Variation::Given(
                    given
                        .into_iter()
                        .map(parsed)
                        .collect::<Result<GivenDraws>>()?,
                )
            }
            family if row.cv_from_jobs => Variation::of_jobs(family)?,
            family => Variation::new(family, row.cv)?,
        };
        let breakdowns = row.breakdown_every.zip(row.breakdown_repair);
        let disruptions = Disruptions::new(
            Some(serde_json::from_str(&row.varies)?),
            breakdowns
                .map(|(every, repair)| Breakdowns::new(every, repair))
                .transpose()?,
            row.execution,
        );
        let sweep = match row.noise_family.zip(row.swept) {
            Some((family, swept)) => Some(Sweep {
                family,
                parameters: serde_json::from_str(&swept)?,
            }),
            None => None,
        };
        let distribution = Distribution::new(variation, Some(row.bias), Some(row.correlation))?;

        Ok(Noise {
            id: row.noise_id,
            name: row.noise,
            distribution: distribution
                .with_disruptions(disruptions)?
                .in_sweep(sweep.is_some()),
            draws: row.draws,
            sweep,
        })
    }
}

const RECORDS: &str = "SELECT estimate, ratio, job_group FROM history_records WHERE noise_id = ?";
const GIVEN: &str = "
    SELECT instance, '[' || group_concat(durations, ',' ORDER BY draw) || ']' AS draws
    FROM instance_records CROSS JOIN perturbations USING (instance_id)
    WHERE noise_id = ? GROUP BY instance_id";
const GROW_NOISE: &str = "UPDATE noises SET draws = ? WHERE noise_id = ?";
const ADD_NOISE: &str = "
    INSERT INTO noises (noise_id, noise, distribution, cv, cv_from_jobs, similar_sizes, bias,
                        correlation, draws, varies, breakdown_every, breakdown_repair, execution,
                        noise_family, swept)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";

impl Store {
    pub(super) fn noise_rows(&mut self) -> Result<Vec<StoredNoise>> {
        let rows: Vec<NoiseRow> = self
            .sql
            .all(sqlx::query("SELECT * FROM noises ORDER BY 1"))?;
        let with_records = |row: NoiseRow| {
            let records = self.sql.all(sqlx::query(RECORDS).bind(row.noise_id))?;
            let given = match row.distribution {
                Family::Scenarios => self.sql.all(sqlx::query(GIVEN).bind(row.noise_id))?,
                _ => Vec::new(),
            };
            Ok(StoredNoise {
                row,
                records,
                given,
            })
        };
        rows.into_iter().map(with_records).collect()
    }

    /// Inserts a noise, or updates the number of draws of a stored one, which is all that can change.
    pub(super) fn save_noise(&mut self, noise: &Noise) -> Result<()> {
        let grow = sqlx::query(GROW_NOISE).bind(noise.draws).bind(noise.id);
        if self.sql.execute(grow)? > 0 {
            return Ok(());
        }

        let distribution = &noise.distribution;
        let variation = distribution.variation();
        let disruptions = distribution.disruptions();
        let cv = match *variation {
            Variation::Proportional { cv, .. } => Some(cv),
            _ => None,
        };
        let row = sqlx::query(ADD_NOISE)
            .bind(noise.id)
            .bind(&noise.name)
            .bind(ByName(variation.family()))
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
            .bind(noise.draws)
            .bind(Json(disruptions.varied()))
            .bind(disruptions.breakdowns.map(|it| it.every))
            .bind(disruptions.breakdowns.map(|it| it.repair))
            .bind(ByName(disruptions.execution))
            .bind(noise.family())
            .bind(noise.sweep.as_ref().map(|sweep| Json(&sweep.parameters)));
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
