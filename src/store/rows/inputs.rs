//! Reading and storing instances.

use anyhow::{Context, Result, ensure};
use engine::model::Objective;
use engine::model::{
    DesignCell, Instance, InstanceData, JobData, MachineTime, NamedInstance, Scale, Scales, Shop,
    Traits,
};
use engine::solvers::Problem;
use serde::Deserialize;
use sqlx::FromRow;

use super::shops::{decode_setups, decode_steps};
use crate::definition::{InstanceId, InstanceSetId};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::{ByName, Json};

pub(crate) struct StoredInstance {
    pub id: InstanceId,
    pub set_id: InstanceSetId,
    pub named: NamedInstance,
}

/// An instance's name, size and kind of problem, without its job data.
#[derive(FromRow)]
pub(crate) struct InstanceSummary {
    pub id: InstanceId,
    pub set_id: InstanceSetId,
    pub name: String,
    #[sqlx(try_from = "i64")]
    pub n: usize,
    #[sqlx(try_from = "i64")]
    pub step_count: usize,
    import_revision: i64,
    pub published_cost: Option<f64>,
    #[sqlx(try_from = "ByName<Shop>")]
    shop: Shop,
    has_releases: bool,
    has_setups: bool,
}

/// Marks the instances that this release imports, in `import_revision`. Raise it in any release that reads some
/// file differently, so that a stored instance wins over the new reading.
const IMPORTER_VERSION: i64 = 4;

impl InstanceSummary {
    pub fn is_from_earlier_release(&self) -> bool {
        self.import_revision < IMPORTER_VERSION
    }

    pub fn problem(&self, objective: Objective) -> Problem {
        Problem {
            shop: self.shop,
            has_releases: self.has_releases,
            has_setups: self.has_setups,
            objective,
        }
    }
}

/// The query for whole instances. The jobs come as JSON in one row, because sqlx's channel costs more for each row
/// than parsing.
const INSTANCES: &str = "
    SELECT instance_id, instance_set_id, instance, n, tf, rdd, time_scale, weight_scale,
           published_cost, shop, machines,
           (SELECT json_group_array(json_array(job, p, w, iif(has_due_date, d, NULL), release, name, job_group,
                                               iif(cv NOTNULL, printf('%!.17g', cv), NULL)))
            FROM job_records j WHERE j.instance_id = i.instance_id) AS jobs,
           (SELECT json_group_array(json_array(job, step, machine, p, slot))
            FROM operation_records o WHERE o.instance_id = i.instance_id) AS operations,
           (SELECT '[' || coalesce(group_concat(format('[%d,%d,%s]', machine, unit, multiples)), '') || ']'
            FROM setup_records s WHERE s.instance_id = i.instance_id) AS setups
    FROM instance_records i
    WHERE instance_id IN (SELECT value FROM json_each(?))
    ORDER BY instance_id";

#[derive(FromRow)]
struct InstanceRow {
    instance_id: InstanceId,
    instance_set_id: InstanceSetId,
    instance: String,
    n: i64,
    tf: Option<f64>,
    rdd: Option<f64>,
    time_scale: i64,
    weight_scale: i64,
    published_cost: Option<f64>,
    #[sqlx(try_from = "ByName<Shop>")]
    shop: Shop,
    #[sqlx(try_from = "i64")]
    machines: usize,
    jobs: String,
    operations: String,
    setups: String,
}

#[derive(Deserialize)]
struct JobRow {
    job: i64,
    p: i64,
    w: i64,
    d: Option<i64>,
    release: i64,
    name: Option<String>,
    group: Option<String>,
    /// The job's coefficient of variation, as text because SQLite writes only 15 digits of a number into JSON.
    cv: Option<String>,
}

impl InstanceRow {
    fn decode(&self) -> Result<StoredInstance> {
        let mut jobs: Vec<JobRow> = serde_json::from_str(&self.jobs)?;
        jobs.sort_by_key(|row| row.job);
        ensure!(
            jobs.iter().map(|row| row.job).eq(1..=self.n),
            "its jobs are not numbered from 1 to n"
        );

        let scale = |ticks: i64| Scale::from_ticks_per_unit(ticks).context("a scale is invalid");
        let job = |row: &JobRow| JobData {
            weight: row.w,
            due: row.d,
            release: row.release,
            steps: vec![vec![MachineTime {
                machine: 0,
                p: row.p,
            }]],
        };
        let mut data = InstanceData {
            shop: self.shop,
            machines: self.machines,
            jobs: jobs.iter().map(job).collect(),
            setups: decode_setups(&self.setups)?,
        };
        if self.shop != Shop::Single {
            decode_steps(&self.operations, &mut data)?;
        }
        let scales = Scales {
            time: scale(self.time_scale)?,
            weight: scale(self.weight_scale)?,
        };
        let instance = Instance::from_ticks(&data, scales)?;

        let cv = |row: &JobRow| row.cv.as_deref().map(str::parse).transpose();
        let traits = Traits::new(
            jobs.iter().map(cv).collect::<Result<_, _>>()?,
            jobs.iter_mut().map(|row| row.group.take()).collect(),
        );
        let job_names: Option<Vec<String>> = jobs.into_iter().map(|row| row.name).collect();
        Ok(StoredInstance {
            id: self.instance_id,
            set_id: self.instance_set_id,
            named: NamedInstance {
                name: self.instance.clone(),
                instance,
                cell: self
                    .tf
                    .zip(self.rdd)
                    .map(|(tf, rdd)| DesignCell { tf, rdd }),
                job_names: job_names.unwrap_or_default(),
                traits,
                published_cost: self.published_cost,
            },
        })
    }
}

impl Store {
    pub fn instance_count(&mut self) -> Result<i64> {
        self.sql
            .value(sqlx::query("SELECT count(*) FROM instance_records"))
    }

    pub fn list_instances(&mut self) -> Result<Vec<InstanceSummary>> {
        self.sql.all(sqlx::query(
            "SELECT instance_id AS id, instance_set_id AS set_id, instance AS name, n,
                    step_count, import_revision, published_cost, shop, has_releases, has_setups
             FROM instance_records ORDER BY instance_id",
        ))
    }

    /// The instances with these ids, in the order of their ids.
    pub fn instances(&mut self, ids: &[InstanceId]) -> Result<Vec<StoredInstance>> {
        let rows: Vec<InstanceRow> = self.sql.all(sqlx::query(INSTANCES).bind(Json(ids)))?;
        let decode = |row: &InstanceRow| {
            row.decode()
                .with_context(|| format!("instance {} is damaged; restore a backup", row.instance))
        };
        rows.iter().map(decode).collect()
    }

    /// Returns the instance with this name or, given no name, the first of those with the fewest jobs.
    pub fn instance_named(&mut self, name: Option<&str>) -> Result<StoredInstance> {
        let query = sqlx::query(
            "SELECT instance_id FROM instance_records WHERE ?1 IS NULL OR instance = ?1
             ORDER BY n, instance_id LIMIT 1",
        );
        let ids: Vec<InstanceId> = self.sql.column(query.bind(name))?;
        self.instances(&ids)?.pop().with_context(|| {
            format!(
                "the study has no instance {:?}; `tracker sql 'SELECT instance FROM instances'` \
                 lists them",
                name.unwrap_or_default()
            )
        })
    }

    pub fn add_instances(&mut self, instances: &[StoredInstance]) -> Result<()> {
        self.insert(
            "INSERT INTO instance_records
             (instance_id, instance_set_id, instance, n, tf, rdd, time_scale, weight_scale,
              import_revision, published_cost, shop, machines, step_count, has_releases,
              has_setups)",
            instances,
            |row, StoredInstance { id, set_id, named }| {
                row.bind(id)
                    .bind(set_id)
                    .bind(&named.name)
                    .bind(named.instance.n() as i64)
                    .bind(named.cell.map(|cell| cell.tf))
                    .bind(named.cell.map(|cell| cell.rdd))
                    .bind(named.instance.time_scale().ticks_per_unit())
                    .bind(named.instance.scales().weight.ticks_per_unit())
                    .bind(IMPORTER_VERSION)
                    .bind(named.published_cost)
                    .bind(ByName(named.instance.shop()))
                    .bind(named.instance.machines() as i64)
                    .bind(named.instance.routing().step_count() as i64)
                    .bind(named.instance.has_releases())
                    .bind(named.instance.has_setups())
            },
        )?;
        for stored in instances {
            self.add_steps_and_setups(stored.id, &stored.named.instance)?;
        }

        let jobs: Vec<_> = instances
            .iter()
            .flat_map(|stored| (0..stored.named.instance.n()).map(move |index| (stored, index)))
            .collect();
        self.insert(
            "INSERT INTO job_records
             (instance_id, job, p, w, d, name, cv, job_group, release, has_due_date)",
            &jobs,
            |row, &(stored, index)| {
                let job = stored.named.instance.jobs()[index];
                row.bind(stored.id)
                    .bind(index as i64 + 1)
                    .bind(job.p.0)
                    .bind(job.w.0)
                    .bind(job.d.0)
                    .bind(stored.named.job_names.get(index))
                    .bind(stored.named.traits.cv(index))
                    .bind(stored.named.traits.group(index))
                    .bind(stored.named.instance.nominal().releases[index])
                    .bind(stored.named.instance.has_due_date(index))
            },
        )
    }

    pub fn set_published_cost(&mut self, id: InstanceId, cost: f64) -> Result<()> {
        let sql = "UPDATE instance_records SET published_cost = ? WHERE instance_id = ?";
        self.sql.execute(sqlx::query(sql).bind(cost).bind(id))?;
        Ok(())
    }

    pub fn set_traits(&mut self, id: InstanceId, named: &NamedInstance) -> Result<()> {
        let sql = "UPDATE job_records SET cv = ?, job_group = ? WHERE instance_id = ? AND job = ?";
        for job in 0..named.instance.n() {
            let row = sqlx::query(sql)
                .bind(named.traits.cv(job))
                .bind(named.traits.group(job));
            self.sql.execute(row.bind(id).bind(job as i64 + 1))?;
        }
        Ok(())
    }
}
