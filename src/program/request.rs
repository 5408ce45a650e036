//! What a program reads on stdin.

use anyhow::Result;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::call::Call;
use crate::model::{Decimal, Objective};
use crate::uncertainty::Definition;

/// A number as raw text, so that 0.1 stays 0.1 and whole numbers have no point.
type RawNumber = Box<RawValue>;

#[derive(Serialize)]
struct ProgramRequest<'a> {
    instance: &'a str,
    objective: Objective,
    seed: u64,
    time_limit: Option<f64>,
    parameters: &'a Map<String, Value>,
    jobs: Vec<RequestJob<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<RequestNoise<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scenarios: Vec<Box<RawValue>>,
}

#[derive(Serialize)]
struct RequestJob<'a> {
    job: i64,
    p: RawNumber,
    w: RawNumber,
    d: RawNumber,
    /// These two are sent where the noise draws on them.
    #[serde(skip_serializing_if = "Option::is_none")]
    sd: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group: Option<&'a str>,
}

#[derive(Serialize)]
struct RequestNoise<'a> {
    name: &'a str,
    #[serde(flatten)]
    definition: Definition<'a>,
}

fn number(value: Decimal) -> serde_json::Result<RawNumber> {
    RawValue::from_string(value.to_string())
}

impl Call<'_> {
    /// One line of JSON.
    pub fn request(&self) -> Result<String> {
        let time_limit = self.settings.time_limit;
        let noise = self.model.as_ref().map(|model| RequestNoise {
            name: model.name,
            definition: model.distribution.definition(),
        });

        let request = ProgramRequest {
            instance: &self.named.name,
            objective: self.objective,
            seed: self.seed,
            time_limit: time_limit.map(|limit| limit.get().as_secs_f64()),
            parameters: &self.settings.parameters,
            jobs: self.request_jobs()?,
            noise,
            scenarios: self.request_scenarios()?,
        };
        Ok(serde_json::to_string(&request)? + "\n")
    }

    fn request_jobs(&self) -> Result<Vec<RequestJob<'_>>> {
        let traits = &self.named.traits;
        let distribution = self.model.as_ref().map(|model| model.distribution);
        let reads_cvs = distribution.is_some_and(|it| it.reads_cvs());
        let reads_groups = distribution.is_some_and(|it| it.reads_groups());

        let mut jobs = Vec::new();
        for (index, job) in self.named.instance.nominal_jobs().enumerate() {
            let cv = traits.cv(index).filter(|_| reads_cvs);
            jobs.push(RequestJob {
                job: self.settings.first_job.get() + index as i64,
                p: number(job.p)?,
                w: number(job.w)?,
                d: number(job.d)?,
                sd: cv.map(|cv| cv * job.p.to_f64()),
                group: traits.group(index).filter(|_| reads_groups),
            });
        }
        Ok(jobs)
    }

    fn request_scenarios(&self) -> serde_json::Result<Vec<Box<RawValue>>> {
        let scale = self.named.instance.time_scale();
        let list = |scenario: &Vec<i64>| {
            let durations = scenario.iter().map(|&p| scale.to_decimal(p).to_string());
            RawValue::from_string(format!("[{}]", durations.collect::<Vec<_>>().join(",")))
        };
        let scenarios = self.model.iter().flat_map(|model| &model.scenarios);
        scenarios.map(list).collect()
    }
}
