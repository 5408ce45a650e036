//! Computing the values that formats 1 and 2 did not store with each cost: the start deviation, and in format 1 the
//! number of late jobs. Those formats hold only one-machine problems.

use anyhow::Result;
use engine::model::{
    Evaluator, Instance, InstanceData, JobData, MachineTime, Objective, Scale, Scales, Scenario,
    Schedule, Shop,
};
use sqlx::FromRow;

use crate::definition::{InstanceId, NoiseId, RunId};
use crate::store::sqlite::connection::Connection;
use crate::store::sqlite::encoding::Json;

/// The number of draws that are read at once, which take at most 100 MB.
const DRAWS_PER_READ: i64 = 1000;

const INSTANCES: &str = "
    SELECT instance_id, time_scale,
           (SELECT json_group_array(json_array(p, d) ORDER BY job) FROM job_records j
            WHERE j.instance_id = i.instance_id) AS jobs
    FROM instance_records i WHERE instance_id = ?";
const RUNS: &str =
    "SELECT run_id, sequence FROM run_records WHERE instance_id = ? AND status = 'ok'";
/// The query for a page of draws. They come in one row, because sqlx's channel costs more for each row than
/// splitting the text.
const DRAWS: &str = "
    SELECT group_concat(draw || ' ' || durations, ';') FROM perturbations
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw > ?3 AND draw <= ?3 + ?4";
/// The statement that stores the computed values. `?3` lists [draw, late jobs, mantissa, exponent], with the start
/// deviation split in two because SQLite does not always parse a decimal to the nearest double.
const FILL: &str = "
    WITH found AS MATERIALIZED (
        SELECT value ->> 0 AS number, value ->> 1 AS late, (value ->> 2) * pow(2, value ->> 3) AS deviation FROM json_each(?3)
    )
    UPDATE draw_costs SET late_jobs = coalesce(late_jobs, late), start_deviation = deviation
    FROM found WHERE run_id = ?1 AND noise_id = ?2 AND draw = number";

#[derive(FromRow)]
struct OldInstanceRow {
    time_scale: i64,
    jobs: String,
}

impl OldInstanceRow {
    /// Builds the instance with unit weights, which the computed values do not depend on.
    fn decode(&self) -> Option<Instance> {
        let job = |[p, due]: [i64; 2]| JobData {
            weight: 1,
            due: Some(due),
            release: 0,
            steps: vec![vec![MachineTime { machine: 0, p }]],
        };
        let jobs: Vec<[i64; 2]> = serde_json::from_str(&self.jobs).ok()?;
        let data = InstanceData {
            shop: Shop::Single,
            machines: 1,
            jobs: jobs.into_iter().map(job).collect(),
            setups: Vec::new(),
        };
        let scales = Scales {
            time: Scale::from_ticks_per_unit(self.time_scale)?,
            weight: Scale::from_ticks_per_unit(1)?,
        };
        Instance::from_ticks(&data, scales).ok()
    }
}

#[derive(FromRow)]
struct SequenceRow {
    run_id: RunId,
    sequence: Option<String>,
}

#[derive(FromRow)]
struct OldNoiseRow {
    noise_id: NoiseId,
    draws: i64,
}

/// Computes and stores the missing values for every cost. A damaged row keeps its NULLs, so that `verify` reports
/// it.
pub(super) fn fill_in(sql: &mut Connection) -> Result<()> {
    let ids: Vec<InstanceId> =
        sql.column(sqlx::query("SELECT DISTINCT instance_id FROM run_records"))?;
    let noises: Vec<OldNoiseRow> = sql.all(sqlx::query("SELECT noise_id, draws FROM noises"))?;

    for id in ids {
        let row: Option<OldInstanceRow> = sql.first(sqlx::query(INSTANCES).bind(id))?;
        let Some(instance) = row.and_then(|row| row.decode()) else {
            continue;
        };
        let runs: Vec<SequenceRow> = sql.all(sqlx::query(RUNS).bind(id))?;

        for noise in &noises {
            for after in (0..noise.draws).step_by(DRAWS_PER_READ as usize) {
                let page = sqlx::query(DRAWS)
                    .bind(id)
                    .bind(noise.noise_id)
                    .bind(after)
                    .bind(DRAWS_PER_READ);
                let draws: Option<String> = sql.value(page)?;
                fill_in_draws(
                    sql,
                    noise.noise_id,
                    &instance,
                    &runs,
                    &draws.unwrap_or_default(),
                )?;
            }
        }
    }
    Ok(())
}

fn fill_in_draws(
    sql: &mut Connection,
    noise: NoiseId,
    instance: &Instance,
    runs: &[SequenceRow],
    draws: &str,
) -> Result<()> {
    let parsed = |text: &str| {
        let (draw, durations) = text.split_once(' ')?;
        let scenario = instance.with_durations(serde_json::from_str(durations).ok()?);
        draw.parse().ok().zip(scenario.ok())
    };
    let draws: Vec<(i64, Scenario)> = draws.split(';').filter_map(parsed).collect();

    for run in runs {
        let text = run.sequence.as_deref().unwrap_or_default();
        let Ok(schedule) = Schedule::from_json(text, instance) else {
            continue;
        };

        let evaluator = Evaluator::new(instance, &schedule);
        let figures = |(draw, scenario): &(i64, Scenario)| {
            let evaluation = evaluator.evaluate(Objective::Late, scenario);
            let (fraction, exponent) = libm::frexp(evaluation.start_deviation);
            let digits = libm::ldexp(fraction, f64::MANTISSA_DIGITS as i32) as i64;
            [
                *draw,
                evaluation.late_jobs,
                digits,
                i64::from(exponent) - i64::from(f64::MANTISSA_DIGITS),
            ]
        };
        let figures: Vec<[i64; 4]> = draws.iter().map(figures).collect();
        sql.execute(
            sqlx::query(FILL)
                .bind(run.run_id)
                .bind(noise)
                .bind(Json(figures)),
        )?;
    }
    Ok(())
}
