//! The rows that hold an instance's steps and set-ups.

use anyhow::{Context, Result, ensure};
use engine::model::{Instance, InstanceData, MachineTime, Shop, gcd};
use serde::Deserialize;

use crate::definition::InstanceId;
use crate::store::handle::Store;
use crate::store::sqlite::encoding::Json;

/// A step on one machine that can do it. Jobs, steps and machines count from 1, and the duration is in ticks.
#[derive(Clone, Copy, Deserialize)]
struct OperationRow {
    job: usize,
    step: usize,
    machine: usize,
    p: i64,
    slot: usize,
}

#[derive(Deserialize)]
struct SetupRow {
    machine: usize,
    unit: i64,
    multiples: Vec<i64>,
}

/// Replaces each job's steps with those in a JSON array of stored operations.
pub(super) fn decode_steps(operations: &str, data: &mut InstanceData<i64>) -> Result<()> {
    let mut rows: Vec<OperationRow> = serde_json::from_str(operations)?;
    rows.sort_by_key(|row| (row.job, row.step));
    for job in &mut data.jobs {
        job.steps.clear();
    }

    for choices in rows.chunk_by(|one, next| (one.job, one.step) == (next.job, next.step)) {
        let job = data.jobs.get_mut(choices[0].job.wrapping_sub(1));
        let job = job.context("a step belongs to no job")?;
        ensure!(choices[0].step == job.steps.len() + 1, "a step is missing");

        let choice = |row: &OperationRow| MachineTime {
            machine: row.machine.wrapping_sub(1),
            p: row.p,
        };
        job.steps.push(choices.iter().map(choice).collect());
    }
    Ok(())
}

pub(super) fn decode_setups(machines: &str) -> Result<Vec<i64>> {
    let mut rows: Vec<SetupRow> = serde_json::from_str(machines)?;
    rows.sort_by_key(|row| row.machine);
    let in_ticks = |row: SetupRow| {
        row.multiples
            .into_iter()
            .map(move |it| it.saturating_mul(row.unit))
    };
    Ok(rows.into_iter().flat_map(in_ticks).collect())
}

impl Store {
    pub(super) fn add_steps_and_setups(
        &mut self,
        id: InstanceId,
        instance: &Instance,
    ) -> Result<()> {
        if instance.shop() != Shop::Single {
            self.insert(
                "INSERT INTO operation_records (instance_id, job, step, machine, p, slot)",
                &operation_rows(instance),
                |row, operation| {
                    row.bind(id)
                        .bind(operation.job as i64)
                        .bind(operation.step as i64)
                        .bind(operation.machine as i64)
                        .bind(operation.p)
                        .bind(operation.slot as i64)
                },
            )?;
        }

        let per_machine = (instance.n() + 1) * instance.n();
        for (setups, machine) in instance.nominal().setups.chunks(per_machine).zip(1i64..) {
            let unit = gcd(setups.iter().copied());
            let multiples: Vec<i64> = setups.iter().map(|setup| setup / unit).collect();
            let row = sqlx::query(
                "INSERT INTO setup_records (instance_id, machine, unit, multiples) VALUES (?, ?, ?, ?)",
            );
            self.sql
                .execute(row.bind(id).bind(machine).bind(unit).bind(Json(multiples)))?;
        }
        Ok(())
    }
}

fn operation_rows(instance: &Instance) -> Vec<OperationRow> {
    let routing = instance.routing();
    let mut rows = Vec::new();
    for step in 0..routing.step_count() {
        rows.extend(
            routing
                .operations(step)
                .iter()
                .map(|operation| OperationRow {
                    job: routing.job_of(step) + 1,
                    step: routing.place_in_job(step) + 1,
                    machine: operation.machine as usize + 1,
                    p: instance.nominal().durations[operation.slot as usize],
                    slot: operation.slot as usize,
                }),
        );
    }
    rows
}
