//! The JSON request that a user's program reads on stdin.

use anyhow::Result;
use engine::model::{
    Decimal, InstanceData, JsonChoice, JsonNumber, NEVER, Objective, Scenario, Shop,
};
use engine::solvers::Problem;
use engine::uncertainty::Definition;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::call::Call;

/// The JSON object that a program reads on stdin. For the original single-machine problem it omits the shop, the
/// machines, the release dates and the steps.
#[derive(Serialize)]
struct ProgramRequest<'a> {
    instance: &'a str,
    objective: Objective,
    seed: u64,
    time_limit: Option<f64>,
    parameters: &'a Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shop: Option<Shop>,
    #[serde(skip_serializing_if = "Option::is_none")]
    machines: Option<usize>,
    jobs: Vec<RequestJob<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    setups: Vec<Vec<Vec<JsonNumber>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<RequestNoise<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scenarios: Vec<Box<RawValue>>,
    /// The disruptions of each scenario. The list is empty if the noise varies only durations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    disruptions: Vec<RequestEvents>,
}

/// The due dates, release dates, set-up times and outages of one scenario. Dates that do not vary are nominal.
#[derive(Serialize)]
struct RequestEvents {
    d: Vec<Option<JsonNumber>>,
    r: Vec<JsonNumber>,
    /// The set-up matrices. They are large, so they are sent only if they differ from the nominal ones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    setups: Vec<Vec<Vec<JsonNumber>>>,
    outages: Vec<RequestOutage>,
}

#[derive(Serialize)]
struct RequestOutage {
    machine: usize,
    start: JsonNumber,
    finish: JsonNumber,
}

#[derive(Serialize)]
struct RequestJob<'a> {
    job: i64,
    p: JsonNumber,
    w: JsonNumber,
    #[serde(skip_serializing_if = "Option::is_none")]
    d: Option<JsonNumber>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r: Option<JsonNumber>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<Vec<JsonChoice>>>,
    /// The standard deviation of the job's duration. Like `group`, it is sent only if the noise uses it.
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

impl Call<'_> {
    /// Returns the request for the program's stdin, as one line of JSON.
    pub fn request(&self) -> Result<String> {
        let time_limit = self.settings.time_limit;
        let noise = self.model.as_ref().map(|model| RequestNoise {
            name: model.name,
            definition: model.distribution.definition(),
        });

        let data = self.named.instance.nominal_data();
        let is_shop = !Problem::of(&self.named.instance, self.objective).is_the_papers();
        let request = ProgramRequest {
            instance: &self.named.name,
            objective: self.objective,
            seed: self.seed,
            time_limit: time_limit.map(|limit| limit.get().as_secs_f64()),
            parameters: &self.settings.parameters,
            shop: is_shop.then_some(data.shop),
            machines: is_shop.then_some(data.machines),
            jobs: self.request_jobs(&data, is_shop),
            setups: data.json_setups(),
            noise,
            scenarios: self.request_scenarios()?,
            disruptions: self.request_events(),
        };
        Ok(serde_json::to_string(&request)? + "\n")
    }

    fn request_jobs(&self, data: &InstanceData<Decimal>, is_shop: bool) -> Vec<RequestJob<'_>> {
        let traits = &self.named.traits;
        let distribution = self.model.as_ref().map(|model| model.distribution);
        let reads_cvs = distribution.is_some_and(|it| it.reads_cvs());
        let reads_groups = distribution.is_some_and(|it| it.reads_groups());

        let mut jobs = Vec::new();
        for (index, job) in self.named.instance.nominal_jobs().enumerate() {
            let cv = traits.cv(index).filter(|_| reads_cvs);
            let own = &data.jobs[index];
            jobs.push(RequestJob {
                job: self.settings.first_job.get() + index as i64,
                p: JsonNumber(job.p),
                w: JsonNumber(job.w),
                d: own.due.or((!is_shop).then_some(job.d)).map(JsonNumber),
                r: is_shop.then_some(JsonNumber(own.release)),
                steps: is_shop.then(|| own.json_steps(self.settings.first_job.count())),
                sd: cv.map(|cv| cv * job.p.to_f64()),
                group: traits.group(index).filter(|_| reads_groups),
            });
        }
        jobs
    }

    fn request_events(&self) -> Vec<RequestEvents> {
        let instance = &self.named.instance;
        let n = instance.n();
        let time = |&ticks: &i64| JsonNumber(instance.time_scale().to_decimal(ticks));
        let rows = |setups: &[i64]| {
            setups
                .chunks(n)
                .map(|row| row.iter().map(time).collect())
                .collect()
        };

        let events = |scenario: &Scenario| {
            let setups = &scenario.setups[..];
            let varied = if *setups == *instance.nominal().setups {
                &[]
            } else {
                setups
            };
            let machines = scenario.outages.iter().flat_map(|outages| &outages.0);
            let outages =
                machines
                    .zip(self.settings.first_job.count()..)
                    .flat_map(|(own, machine)| {
                        own.iter().map(move |outage| RequestOutage {
                            machine,
                            start: time(&outage.start),
                            finish: time(&outage.finish),
                        })
                    });
            RequestEvents {
                d: scenario
                    .due
                    .iter()
                    .map(|due| (*due != NEVER).then(|| time(due)))
                    .collect(),
                r: scenario.releases.iter().map(time).collect(),
                setups: varied.chunks((n + 1) * n).map(rows).collect(),
                outages: outages.collect(),
            }
        };
        let model = self
            .model
            .iter()
            .filter(|it| it.distribution.disruptions().has_events());
        model
            .flat_map(|model| &model.scenarios)
            .map(events)
            .collect()
    }

    /// Returns each scenario as a JSON list, with a duration for each machine of each step in the order of
    /// `jobs`.
    fn request_scenarios(&self) -> serde_json::Result<Vec<Box<RawValue>>> {
        let scale = self.named.instance.time_scale();
        let routing = self.named.instance.routing();
        let list = |scenario: &Scenario| {
            let operations = (0..routing.step_count()).flat_map(|step| routing.operations(step));
            let durations = operations.map(|it| {
                scale
                    .to_decimal(scenario.durations[it.slot as usize])
                    .to_string()
            });
            RawValue::from_string(format!("[{}]", durations.collect::<Vec<_>>().join(",")))
        };
        let scenarios = self.model.iter().flat_map(|model| &model.scenarios);
        scenarios.map(list).collect()
    }
}
