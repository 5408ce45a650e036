//! Counting the late jobs for the costs that format 1 stored without them.

use anyhow::Result;
use sqlx::FromRow;

use crate::model::Sequence;
use crate::plan::{InstanceId, NoiseId, RunId};
use crate::store::sqlite::connection::Connection;
use crate::store::sqlite::encoding::Json;

/// Draws are read so many at a time, which is at most 100 MB.
const DRAWS_PER_READ: i64 = 1000;

const RUNS: &str =
    "SELECT run_id, sequence FROM run_records WHERE instance_id = ? AND status = 'ok'";
const DUE_DATES: &str = "
    SELECT json_group_array(d ORDER BY job) FROM job_records WHERE instance_id = ?";
const DRAWS: &str = "
    SELECT draw, durations FROM perturbations
    WHERE instance_id = ? AND noise_id = ? AND draw > ? ORDER BY draw LIMIT ?";
/// `?3` lists [draw, late jobs].
const FILL: &str = "
    UPDATE draw_costs SET late_jobs = value ->> 1 FROM json_each(?3)
    WHERE run_id = ?1 AND noise_id = ?2 AND draw = value ->> 0";

#[derive(FromRow)]
struct SequenceRow {
    run_id: RunId,
    sequence: Option<String>,
}

#[derive(FromRow)]
struct DrawRow {
    draw: i64,
    durations: String,
}

/// A row that was damaged by hand keeps its NULL, for `verify` to name.
pub(super) fn fill_in(sql: &mut Connection) -> Result<()> {
    let instances: Vec<InstanceId> =
        sql.column(sqlx::query("SELECT DISTINCT instance_id FROM run_records"))?;
    let noises: Vec<NoiseId> = sql.column(sqlx::query("SELECT noise_id FROM noises"))?;

    for instance in instances {
        let due_dates: String = sql.value(sqlx::query(DUE_DATES).bind(instance))?;
        let due_dates: Vec<i64> = serde_json::from_str(&due_dates).unwrap_or_default();
        let runs: Vec<SequenceRow> = sql.all(sqlx::query(RUNS).bind(instance))?;

        for &noise in &noises {
            let mut after = 0;
            loop {
                let page = sqlx::query(DRAWS)
                    .bind(instance)
                    .bind(noise)
                    .bind(after)
                    .bind(DRAWS_PER_READ);
                let draws: Vec<DrawRow> = sql.all(page)?;
                let Some(last) = draws.last() else { break };

                after = last.draw;
                fill_in_draws(sql, noise, &due_dates, &runs, &draws)?;
            }
        }
    }
    Ok(())
}

fn fill_in_draws(
    sql: &mut Connection,
    noise: NoiseId,
    due_dates: &[i64],
    runs: &[SequenceRow],
    draws: &[DrawRow],
) -> Result<()> {
    let parsed = |row: &DrawRow| {
        let durations: Vec<i64> = serde_json::from_str(&row.durations).ok()?;
        (durations.len() == due_dates.len()).then_some((row.draw, durations))
    };
    let draws: Vec<(i64, Vec<i64>)> = draws.iter().filter_map(parsed).collect();

    for run in runs {
        let text = run.sequence.as_deref().unwrap_or_default();
        let Ok(sequence) = Sequence::from_json(text, due_dates.len()) else {
            continue;
        };

        let count = |(draw, durations): &(i64, Vec<i64>)| {
            let mut time = 0i64;
            let late = sequence.order().iter().filter(|&&job| {
                time = time.saturating_add(durations[job]);
                time > due_dates[job]
            });
            [*draw, late.count() as i64]
        };
        let counts: Vec<[i64; 2]> = draws.iter().map(count).collect();
        sql.execute(
            sqlx::query(FILL)
                .bind(run.run_id)
                .bind(noise)
                .bind(Json(counts)),
        )?;
    }
    Ok(())
}
