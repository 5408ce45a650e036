//! Reading and storing the draws of an instance under a noise.

use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Context, Result};
use engine::model::{Execution, Instance, Outage, Outages, Scenario};
use serde::de::DeserializeOwned;
use sqlx::FromRow;

use crate::definition::{InstanceId, NoiseId};
use crate::store::handle::Store;
use crate::store::sqlite::connection::Statement;
use crate::store::sqlite::encoding::ByName;

/// A draw as it is stored. Each text is a JSON array of ticks, or `None` if the draw leaves those values nominal.
#[derive(FromRow)]
pub(crate) struct Perturbation {
    pub instance_id: InstanceId,
    pub noise_id: NoiseId,
    pub draw: i64,
    durations: String,
    due: Option<String>,
    releases: Option<String>,
    setups: Option<String>,
    /// The machine outages, as a JSON list of [start, finish] pairs for each machine.
    outages: Option<String>,
    /// How a schedule is executed in the draw. It is read from the noise's row.
    #[sqlx(try_from = "ByName<Execution>")]
    execution: Execution,
}

impl Perturbation {
    pub fn new(
        instance_id: InstanceId,
        noise_id: NoiseId,
        draw: i64,
        scenario: &Scenario,
        instance: &Instance,
    ) -> Result<Self> {
        let nominal = instance.nominal();
        let if_varied = |drawn: &Arc<[i64]>, nominal: &Arc<[i64]>| {
            (drawn != nominal)
                .then(|| serde_json::to_string(&**drawn))
                .transpose()
        };
        let pairs = |own: &Vec<Outage>| own.iter().map(|it| [it.start, it.finish]).collect();
        let outages = scenario.outages.as_ref().map(|outages| {
            serde_json::to_string(&outages.0.iter().map(pairs).collect::<Vec<Vec<_>>>())
        });

        Ok(Self {
            instance_id,
            noise_id,
            draw,
            durations: serde_json::to_string(&scenario.durations)?,
            due: if_varied(&scenario.due, &nominal.due)?,
            releases: if_varied(&scenario.releases, &nominal.releases)?,
            setups: if_varied(&scenario.setups, &nominal.setups)?,
            outages: outages.transpose()?,
            execution: scenario.execution,
        })
    }

    pub fn scenario(&self, instance: &Instance) -> Result<Scenario> {
        let mut scenario = instance.with_durations(parsed(&self.durations)?)?;
        scenario.execution = self.execution;
        for (text, times) in [
            (&self.due, &mut scenario.due),
            (&self.releases, &mut scenario.releases),
            (&self.setups, &mut scenario.setups),
        ] {
            if let Some(text) = text {
                *times = parsed::<i64>(text)?.into();
            }
        }

        if let Some(text) = &self.outages {
            let outage = |[start, finish]: [i64; 2]| Outage { start, finish };
            let machine = |own: Vec<[i64; 2]>| own.into_iter().map(outage).collect();
            let outages = Outages(parsed(text)?.into_iter().map(machine).collect());
            scenario.outages = Some(Arc::new(outages));
        }
        instance.check(&scenario)?;
        Ok(scenario)
    }
}

fn parsed<T: DeserializeOwned>(text: &str) -> Result<Vec<T>> {
    serde_json::from_str(text).context("it is not a JSON array of integers")
}

/// Consecutive draws of one instance under one noise.
pub(crate) struct DrawBlock {
    pub instance_id: InstanceId,
    pub noise_id: NoiseId,
    pub draws: RangeInclusive<i64>,
}

impl DrawBlock {
    /// Binds the instance, the noise, and the first and last draw to `?1` to `?4`.
    pub(crate) fn query(&self, sql: &'static str) -> Statement<'static> {
        sqlx::query(sql)
            .bind(self.instance_id)
            .bind(self.noise_id)
            .bind(self.draws.start())
            .bind(self.draws.end())
    }
}

pub(crate) const PERTURBATIONS: &str = "
    SELECT instance_id, noise_id, draw, durations, due, releases, setups, outages, execution
    FROM noises CROSS JOIN perturbations USING (noise_id)
    WHERE instance_id = ?1 AND noise_id = ?2 AND draw BETWEEN ?3 AND ?4
    ORDER BY draw";

impl Store {
    pub fn perturbations(&mut self, block: &DrawBlock) -> Result<Vec<Perturbation>> {
        self.sql.all(block.query(PERTURBATIONS))
    }

    pub fn add_perturbations(&mut self, perturbations: &[Perturbation]) -> Result<()> {
        self.insert(
            "INSERT INTO perturbations (instance_id, noise_id, draw, durations, due, releases, setups, outages)",
            perturbations,
            |row, perturbation| {
                row.bind(perturbation.instance_id)
                    .bind(perturbation.noise_id)
                    .bind(perturbation.draw)
                    .bind(&perturbation.durations)
                    .bind(&perturbation.due)
                    .bind(&perturbation.releases)
                    .bind(&perturbation.setups)
                    .bind(&perturbation.outages)
            },
        )
    }
}
