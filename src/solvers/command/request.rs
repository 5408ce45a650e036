//! What a program reads on stdin.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::settings::CommandSettings;
use crate::problem::{Decimal, Instance, Objective};

/// One run of a command.
pub(crate) struct Call<'a> {
    pub settings: &'a CommandSettings,
    pub directory: &'a Path,
    /// The instance's.
    pub name: &'a str,
    pub instance: &'a Instance,
    pub objective: Objective,
    pub seed: u64,
}

#[derive(Serialize)]
struct Request<'a> {
    instance: &'a str,
    objective: Objective,
    seed: u64,
    time_limit: Option<f64>,
    parameters: &'a Map<String, Value>,
    jobs: Vec<RequestJob>,
}

/// Raw, so that 0.1 stays 0.1 and whole numbers have no point.
#[derive(Serialize)]
struct RequestJob {
    job: usize,
    p: Box<RawValue>,
    w: Box<RawValue>,
    d: Box<RawValue>,
}

impl Call<'_> {
    /// One line of JSON.
    pub(super) fn request(&self) -> Result<String> {
        let raw = |value: Decimal| RawValue::from_string(value.to_string());
        let mut jobs = Vec::new();
        for (job, number) in self.instance.nominal_jobs().zip(1..) {
            jobs.push(RequestJob {
                job: number,
                p: raw(job.p)?,
                w: raw(job.w)?,
                d: raw(job.d)?,
            });
        }

        let request = Request {
            instance: self.name,
            objective: self.objective,
            seed: self.seed,
            time_limit: self
                .settings
                .time_limit
                .map(|limit| limit.get().as_secs_f64()),
            parameters: &self.settings.parameters,
            jobs,
        };
        Ok(serde_json::to_string(&request)? + "\n")
    }
}
