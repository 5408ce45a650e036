//! Tunings, with their configurations, races and trials.

use anyhow::Result;
use sqlx::FromRow;

use super::status::Status;
use crate::definition::{InstanceId, Setting, SolverId, Space, TuningId, Version};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::{ByName, Json};

/// The settings of a tuning that cannot change once it has begun.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TuningTerms {
    pub solver: SolverId,
    pub version: Version,
    pub space: Space,
    pub sets: Vec<String>,
    /// Whether a third of those sets' instances is kept back for judging the winner.
    pub holds_out: bool,
    /// The name of the measure to minimise, as it is written in CSV and JSON.
    pub measure: String,
    pub noise: Option<String>,
}

pub(crate) struct StoredTuning {
    pub id: TuningId,
    pub name: String,
    pub terms: TuningTerms,
    /// The instances that it races on, in the order of the stages.
    pub instances: Vec<InstanceId>,
    pub budget: usize,
    pub winner_id: Option<SolverId>,
    pub is_finished: bool,
}

/// Identifies a trial by its configuration and stage. Both count from 0 here, and from 1 in the database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TrialKey {
    pub configuration: usize,
    pub stage: usize,
}

/// One run of a race.
pub(crate) struct Trial {
    pub key: TrialKey,
    pub instance_id: InstanceId,
    pub seed: u64,
    pub status: Status,
    pub value: Option<f64>,
    pub seconds: Option<f64>,
    pub message: Option<String>,
}

#[derive(FromRow)]
struct TuningRow {
    tuning_id: TuningId,
    tuning: String,
    solver_id: SolverId,
    files_hash: Option<String>,
    revision: i64,
    space: Json<Space>,
    tuned_sets: Json<Vec<String>>,
    holds_out: bool,
    instance_ids: Json<Vec<i64>>,
    measure: String,
    noise: Option<String>,
    #[sqlx(try_from = "i64")]
    budget: usize,
    winner: Option<i64>,
    winner_id: Option<SolverId>,
}

#[derive(FromRow)]
struct TrialRow {
    #[sqlx(try_from = "i64")]
    configuration: usize,
    #[sqlx(try_from = "i64")]
    stage: usize,
    value: Option<f64>,
}

fn from_one(configurations: &[usize]) -> Json<Vec<usize>> {
    Json(configurations.iter().map(|index| index + 1).collect())
}

impl Store {
    pub fn tunings(&mut self) -> Result<Vec<StoredTuning>> {
        let rows = self
            .sql
            .all(sqlx::query("SELECT * FROM tunings ORDER BY 1"))?;
        let decode = |row: TuningRow| StoredTuning {
            id: row.tuning_id,
            name: row.tuning,
            terms: TuningTerms {
                solver: row.solver_id,
                version: Version {
                    revision: row.revision,
                    files_hash: row.files_hash,
                },
                space: row.space.0,
                sets: row.tuned_sets.0,
                holds_out: row.holds_out,
                measure: row.measure,
                noise: row.noise,
            },
            instances: row.instance_ids.0.into_iter().map(InstanceId).collect(),
            budget: row.budget,
            winner_id: row.winner_id,
            is_finished: row.winner.is_some(),
        };
        Ok(rows.into_iter().map(decode).collect())
    }

    /// Inserts a tuning, or updates its budget. A changed budget clears its winner until it finishes again.
    pub fn save_tuning(&mut self, tuning: &StoredTuning) -> Result<()> {
        let terms = &tuning.terms;
        let query = sqlx::query(
            "INSERT INTO tunings (tuning_id, tuning, solver_id, files_hash, revision, space, tuned_sets,
                                  instance_ids, measure, noise, budget, holds_out)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12)
             ON CONFLICT (tuning_id) DO UPDATE SET budget = ?11, winner = NULL WHERE budget <> ?11",
        )
        .bind(tuning.id)
        .bind(&tuning.name)
        .bind(terms.solver)
        .bind(&terms.version.files_hash)
        .bind(terms.version.revision)
        .bind(Json(&terms.space))
        .bind(Json(&terms.sets))
        .bind(Json(&tuning.instances))
        .bind(&terms.measure)
        .bind(&terms.noise)
        .bind(tuning.budget as i64)
        .bind(terms.holds_out);
        self.sql.execute(query).map(drop)
    }

    pub fn finish_tuning(&mut self, id: TuningId, winner: usize, solver: SolverId) -> Result<()> {
        let query = sqlx::query("UPDATE tunings SET winner = ?, winner_id = ? WHERE tuning_id = ?");
        self.sql
            .execute(query.bind(winner as i64 + 1).bind(solver).bind(id))
            .map(drop)
    }

    /// Deletes a tuning and its trials. Its winner stays in the study as a solver.
    pub fn remove_tuning(&mut self, id: TuningId) -> Result<()> {
        let query = sqlx::query("DELETE FROM tunings WHERE tuning_id = ?");
        self.sql.execute(query.bind(id)).map(drop)
    }

    pub fn configurations(&mut self, id: TuningId) -> Result<Vec<Setting>> {
        let query = sqlx::query(
            "SELECT parameters FROM configurations WHERE tuning_id = ? ORDER BY configuration",
        );
        let settings: Vec<Json<Setting>> = self.sql.column(query.bind(id))?;
        Ok(settings.into_iter().map(|setting| setting.0).collect())
    }

    /// Stores a configuration, unless the tuning already has one with this index.
    pub fn add_configuration(
        &mut self,
        id: TuningId,
        index: usize,
        setting: &Setting,
    ) -> Result<()> {
        let query =
            sqlx::query("INSERT INTO configurations VALUES (?, ?, ?) ON CONFLICT DO NOTHING");
        self.sql
            .execute(query.bind(id).bind(index as i64 + 1).bind(Json(setting)))
            .map(drop)
    }

    /// Returns the indices of the new configurations that entered each race so far.
    pub fn challengers(&mut self, id: TuningId) -> Result<Vec<Vec<usize>>> {
        let query =
            sqlx::query("SELECT challengers FROM race_records WHERE tuning_id = ? ORDER BY race");
        let races: Vec<Json<Vec<usize>>> = self.sql.column(query.bind(id))?;
        let from_zero =
            |race: Json<Vec<usize>>| race.0.iter().map(|number| number.wrapping_sub(1)).collect();
        Ok(races.into_iter().map(from_zero).collect())
    }

    pub fn begin_race(&mut self, id: TuningId, race: usize, challengers: &[usize]) -> Result<()> {
        let query =
            sqlx::query("INSERT INTO race_records (tuning_id, race, challengers) VALUES (?, ?, ?)");
        self.sql
            .execute(query.bind(id).bind(race as i64).bind(from_one(challengers)))
            .map(drop)
    }

    pub fn end_race(
        &mut self,
        id: TuningId,
        race: usize,
        survivors: &[usize],
        spent: usize,
    ) -> Result<()> {
        let query = sqlx::query(
            "UPDATE race_records SET survivors = ?, spent = ? WHERE tuning_id = ? AND race = ?",
        )
        .bind(from_one(survivors))
        .bind(spent as i64)
        .bind(id)
        .bind(race as i64);
        self.sql.execute(query).map(drop)
    }

    /// Returns each stored trial's key and value. A failed trial has no value.
    pub fn trial_values(&mut self, id: TuningId) -> Result<Vec<(TrialKey, Option<f64>)>> {
        let query = sqlx::query(
            "SELECT configuration - 1 AS configuration, stage - 1 AS stage, value FROM trial_records WHERE tuning_id = ?",
        );
        let decode = |TrialRow {
                          configuration,
                          stage,
                          value,
                      }| {
            (
                TrialKey {
                    configuration,
                    stage,
                },
                value,
            )
        };
        Ok(self
            .sql
            .all(query.bind(id))?
            .into_iter()
            .map(decode)
            .collect())
    }

    /// The message of the tuning's first failed trial.
    pub fn first_trial_failure(&mut self, id: TuningId) -> Result<Option<String>> {
        let query = sqlx::query(
            "SELECT message FROM trial_records WHERE tuning_id = ? AND message NOTNULL ORDER BY configuration, stage LIMIT 1",
        );
        Ok(self.sql.column(query.bind(id))?.pop())
    }

    pub fn add_trial(&mut self, id: TuningId, race: usize, trial: &Trial) -> Result<()> {
        let query = sqlx::query("INSERT INTO trial_records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
            .bind(id)
            .bind(trial.key.configuration as i64 + 1)
            .bind(trial.key.stage as i64 + 1)
            .bind(race as i64)
            .bind(trial.instance_id)
            .bind(trial.seed as i64)
            .bind(ByName(trial.status))
            .bind(trial.value)
            .bind(trial.seconds)
            .bind(&trial.message);
        self.sql.execute(query).map(drop)
    }
}
