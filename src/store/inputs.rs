//! Instances and their perturbations.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use sqlx::Row;

use super::Store;
use crate::problem::{Cost, Instance, Job, NamedInstance, Scale, Time};

pub(crate) struct StoredInstance {
    pub id: i64,
    pub set_id: i64,
    pub named: NamedInstance,
}

/// An instance without its jobs.
pub(crate) struct Listed {
    pub id: i64,
    pub set_id: i64,
    pub name: String,
    pub n: usize,
}

pub(crate) struct Perturbation {
    pub instance_id: i64,
    pub noise_id: i64,
    pub draw: i64,
    /// A JSON array of ticks.
    pub durations: String,
}

impl Store {
    pub fn list_instances(&mut self) -> Result<Vec<Listed>> {
        let rows = self.all(sqlx::query(
            "SELECT instance_id, instance_set_id, instance, n FROM instance_records ORDER BY 1",
        ))?;
        Ok(rows
            .into_iter()
            .map(|(id, set_id, name, n): (_, _, _, u32)| Listed {
                id,
                set_id,
                name,
                n: n as usize,
            })
            .collect())
    }

    /// The instances with these ids, in the order of their ids.
    pub fn instances(&mut self, ids: &[i64]) -> Result<Vec<StoredInstance>> {
        let ids = serde_json::to_string(ids)?;
        // One row an instance: crossing sqlx's channel costs more than parsing.
        let query = sqlx::query(
            "SELECT instance_id, instance_set_id, instance, n, tf, rdd, time_scale, weight_scale,
                    (SELECT json_group_array(json_array(job, p, w, d, name)) FROM job_records j
                     WHERE j.instance_id = i.instance_id)
             FROM instance_records i WHERE instance_id IN (SELECT value FROM json_each(?)) ORDER BY 1",
        );
        let mut instances = Vec::new();
        self.each(query.bind(ids), |row| {
            let name: String = row.try_get(2)?;
            let read = || {
                let mut jobs: Vec<(i64, i64, i64, i64, Option<String>)> =
                    serde_json::from_str(row.try_get(8)?)?;
                jobs.sort_by_key(|job| job.0);
                ensure!(
                    jobs.iter().map(|job| job.0).eq(1..=row.try_get(3)?),
                    "its jobs are not numbered from 1 to n"
                );
                let scale = |index: usize| {
                    Scale::from_ticks_per_unit(row.try_get(index)?).context("a scale is invalid")
                };
                let ticks = jobs
                    .iter()
                    .map(|&(_, p, w, d, _)| Job {
                        p: Time(p),
                        w: Cost(w),
                        d: Time(d),
                    })
                    .collect();
                let names: Option<Vec<String>> = jobs.into_iter().map(|job| job.4).collect();
                Ok((
                    Instance::from_ticks(ticks, scale(6)?, scale(7)?)?,
                    names.unwrap_or_default(),
                ))
            };
            let (instance, job_names) =
                read().with_context(|| format!("instance {name} is damaged; restore a backup"))?;
            let cell = row.try_get::<Option<f64>, _>(4)?.zip(row.try_get(5)?);
            let named = NamedInstance {
                name,
                instance,
                cell,
                job_names,
            };
            instances.push(StoredInstance {
                id: row.try_get(0)?,
                set_id: row.try_get(1)?,
                named,
            });
            Ok(())
        })?;
        Ok(instances)
    }

    pub fn add_instances(&mut self, instances: &[StoredInstance]) -> Result<()> {
        self.insert(
            "INSERT INTO instance_records (instance_id, instance_set_id, instance, n, tf, rdd, time_scale, weight_scale)",
            instances,
            |row, StoredInstance { id, set_id, named }| {
                let (instance, (tf, rdd)) = (&named.instance, named.cell.unzip());
                let row = row.bind(id).bind(set_id).bind(&named.name).bind(instance.n() as i64).bind(tf).bind(rdd);
                row.bind(instance.time_scale().ticks_per_unit()).bind(instance.weight_scale().ticks_per_unit())
            },
        )?;
        let jobs = instances
            .iter()
            .flat_map(|stored| (0..stored.named.instance.n()).map(move |index| (stored, index)));
        let jobs: Vec<_> = jobs.collect();
        self.insert(
            "INSERT INTO job_records (instance_id, job, p, w, d, name)",
            &jobs,
            |row, &(stored, index)| {
                let (Job { p, w, d }, name) = (
                    stored.named.instance.jobs()[index],
                    stored.named.job_names.get(index),
                );
                row.bind(stored.id)
                    .bind(index as i64 + 1)
                    .bind(p.0)
                    .bind(w.0)
                    .bind(d.0)
                    .bind(name)
            },
        )
    }

    pub fn add_perturbations(&mut self, perturbations: &[Perturbation]) -> Result<()> {
        self.insert(
            "INSERT INTO perturbations (instance_id, noise_id, draw, durations)",
            perturbations,
            |row, it| {
                row.bind(it.instance_id)
                    .bind(it.noise_id)
                    .bind(it.draw)
                    .bind(&it.durations)
            },
        )
    }

    pub fn perturbations(
        &mut self,
        instance_id: i64,
        noise_id: i64,
        draws: &RangeInclusive<i64>,
    ) -> Result<Vec<Perturbation>> {
        let rows = self.all(within(PERTURBATIONS, instance_id, noise_id, draws))?;
        Ok(rows
            .into_iter()
            .map(|(draw, durations)| Perturbation {
                instance_id,
                noise_id,
                draw,
                durations,
            })
            .collect())
    }
}

pub(super) const PERTURBATIONS: &str = "SELECT draw, durations FROM perturbations
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4 ORDER BY draw";

/// A query about some draws of one instance and noise.
pub(super) fn within(
    sql: &'static str,
    instance_id: i64,
    noise_id: i64,
    draws: &RangeInclusive<i64>,
) -> super::Statement<'static> {
    sqlx::query(sql)
        .bind(instance_id)
        .bind(noise_id)
        .bind(draws.start())
        .bind(draws.end())
}
