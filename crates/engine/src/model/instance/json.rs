//! The JSON form of an instance, as a file or a program's request holds it.

use serde::Serialize;
use serde_json::value::RawValue;

use super::data::{InstanceData, JobData, MachineTime};
use super::shop::Shop;
use crate::model::numbers::decimal::Decimal;

/// A decimal that is serialised as an exact JSON number, so that 0.1 stays 0.1 and 2 has no decimal point.
#[derive(Clone, Copy)]
pub struct JsonNumber(pub Decimal);

impl Serialize for JsonNumber {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let raw = RawValue::from_string(self.0.to_string());
        raw.map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

#[derive(Serialize)]
pub struct JsonChoice {
    machine: usize,
    p: JsonNumber,
}

impl JobData<Decimal> {
    /// Returns the machines and durations of each step for serialising, with machines numbered from `first`.
    pub fn json_steps(&self, first: usize) -> Vec<Vec<JsonChoice>> {
        let choice = |choice: &MachineTime<Decimal>| JsonChoice {
            machine: choice.machine + first,
            p: JsonNumber(choice.p),
        };
        let steps = self.steps.iter();
        steps
            .map(|step| step.iter().map(choice).collect())
            .collect()
    }
}

impl<T> InstanceData<T> {
    /// Iterates over each machine's matrix of set-up times, row by row. It is empty if there are no set-ups.
    pub fn setup_rows(&self) -> impl Iterator<Item = impl Iterator<Item = &[T]>> {
        let n = self.jobs.len();
        self.setups
            .chunks((n + 1) * n)
            .map(move |own| own.chunks(n))
    }
}

impl InstanceData<Decimal> {
    pub fn json_setups(&self) -> Vec<Vec<Vec<JsonNumber>>> {
        let row = |row: &[Decimal]| row.iter().copied().map(JsonNumber).collect();
        self.setup_rows()
            .map(|rows| rows.map(row).collect())
            .collect()
    }
}

#[derive(Serialize)]
struct JsonInstance {
    shop: Shop,
    machines: usize,
    jobs: Vec<JsonJob>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    setups: Vec<Vec<Vec<JsonNumber>>>,
}

#[derive(Serialize)]
struct JsonJob {
    job: usize,
    w: JsonNumber,
    #[serde(skip_serializing_if = "Option::is_none")]
    d: Option<JsonNumber>,
    r: JsonNumber,
    steps: Vec<Vec<JsonChoice>>,
}

impl InstanceData<Decimal> {
    /// Serialises the instance as one line of JSON, with jobs and machines numbered from 1.
    pub fn to_json(&self) -> serde_json::Result<String> {
        let job = |(job, number): (&JobData<Decimal>, usize)| JsonJob {
            job: number,
            w: JsonNumber(job.weight),
            d: job.due.map(JsonNumber),
            r: JsonNumber(job.release),
            steps: job.json_steps(1),
        };
        serde_json::to_string(&JsonInstance {
            shop: self.shop,
            machines: self.machines,
            jobs: self.jobs.iter().zip(1..).map(job).collect(),
            setups: self.json_setups(),
        })
    }
}
