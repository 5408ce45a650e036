//! The JSON form of any instance.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Decimal, InstanceData, JobData, MachineTime, Shop};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::cells::vocabulary::has;
use crate::config::Config;
use crate::findings::{Findings, quoted};
use crate::jobs::JobList;
use crate::options::Assumption;

/// A number with all its digits.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Box<RawValue>")]
struct Digits(Decimal);

impl TryFrom<Box<RawValue>> for Digits {
    type Error = &'static str;

    fn try_from(raw: Box<RawValue>) -> Result<Self, Self::Error> {
        Decimal::parse(raw.get())
            .map(Self)
            .ok_or("a number is needed")
    }
}

/// A count, or the number of a job or a machine. Some programs write 2 as 2.0.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct Whole(usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let whole = number as u32;
        match f64::from(whole) == number {
            true => Ok(Self(whole as usize)),
            false => Err(format!("{number} is no whole number")),
        }
    }
}

/// The keys of an instance, and the others of a program's request.
const KNOWN_KEYS: &str =
    "instance shop machines jobs setups objective seed time_limit parameters noise scenarios";

#[derive(Deserialize)]
struct InstanceObject {
    instance: Option<String>,
    shop: Option<Shop>,
    machines: Option<Whole>,
    jobs: Vec<JobObject>,
    setups: Option<Vec<Vec<Vec<Digits>>>>,
}

/// A key that is misspelt would change the problem in silence, so only a request's are let pass.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "a request's other keys are accepted and not used")]
struct JobObject {
    job: Option<Whole>,
    w: Option<Digits>,
    d: Option<Digits>,
    r: Option<Digits>,
    steps: Vec<Vec<ChoiceObject>>,

    p: Option<IgnoredAny>,
    sd: Option<IgnoredAny>,
    group: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChoiceObject {
    machine: Whole,
    p: Digits,
}

/// Whether the text has a key `steps` that holds lists, which no table of jobs has.
pub fn has_steps(text: &str) -> bool {
    text.split("\"steps\"").skip(1).any(|after| {
        let marks = after.chars().filter(|c| !c.is_whitespace());
        marks.take(3).eq(":[[".chars())
    })
}

/// Reads one object, or several one after another.
pub fn read(
    text: &str,
    stem: &str,
    config: &Config,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    let objects = serde_json::Deserializer::from_str(text).into_iter();
    let objects: Vec<InstanceObject> =
        objects.collect::<Result<_, _>>().context(NOT_AN_INSTANCE)?;

    let keys = serde_json::Deserializer::from_str(text).into_iter::<BTreeMap<String, IgnoredAny>>();
    if let Some(key) = keys
        .flatten()
        .flat_map(BTreeMap::into_keys)
        .find(|key| !has(KNOWN_KEYS, key))
    {
        findings.assume(
            Assumption::OtherKeys,
            format!("the key {} is not used", quoted(&key)),
        );
    }

    let mut lists = Vec::new();
    for (object, number) in objects.iter().zip(1..) {
        let name = match (&object.instance, objects.len()) {
            (Some(name), _) => name.clone(),
            (None, 1) => stem.to_owned(),
            (None, _) => format!("{stem}-{number:03}"),
        };
        lists.push(JobList::of_data(
            name,
            &object.data(config.shop)?,
            findings,
        )?);
    }
    findings.used(format!(
        "read {} in the JSON form",
        engine::text::count(lists.len(), "instance")
    ));
    Ok(lists)
}

const NOT_AN_INSTANCE: &str =
    "it is not an instance in the JSON form; correct it at the place named next";

pub fn instance_from_json(text: &str) -> Result<InstanceData<Decimal>> {
    let object: InstanceObject = serde_json::from_str(text).context(NOT_AN_INSTANCE)?;
    object.data(None)
}

impl InstanceObject {
    fn data(&self, stated_shop: Option<Shop>) -> Result<InstanceData<Decimal>> {
        let jobs = self
            .jobs
            .iter()
            .zip(1..)
            .map(|(job, number)| job.data(number));
        let jobs: Vec<JobData<Decimal>> = jobs.collect::<Result<_>>()?;
        let used = jobs.iter().flat_map(|job| job.steps.iter().flatten());
        let machines = self
            .machines
            .map(|count| count.0)
            .or(used.map(|it| it.machine + 1).max())
            .unwrap_or(1);

        let mut setups = Vec::new();
        for (rows, machine) in self.setups.iter().flatten().zip(1..) {
            let n = jobs.len();
            ensure!(
                rows.len() == n + 1 && rows.iter().all(|row| row.len() == n),
                "the set-ups of machine {machine} need a row for its first job and one for each \
                 preceding job, each of {n} numbers"
            );
            setups.extend(rows.iter().flatten().map(|setup| setup.0));
        }

        let shop = match (self.shop, stated_shop) {
            (Some(own), Some(stated)) if own != stated => {
                bail!("its shop is {own}, and not {stated}; leave out --shop")
            }
            (Some(shop), _) | (None, Some(shop)) => shop,
            (None, None) => narrowest_shop(&jobs, machines)?,
        };
        Ok(InstanceData {
            shop,
            machines,
            jobs,
            setups,
        })
    }
}

fn narrowest_shop(jobs: &[JobData<Decimal>], machines: usize) -> Result<Shop> {
    let fits = |&shop: &Shop| jobs.iter().all(|job| job.fits(shop, machines));
    let shop = Shop::ALL.into_iter().find(fits).unwrap_or(Shop::Flexible);
    ensure!(
        shop != Shop::Flow,
        "it may be a flow shop or a job shop; give it the key \"shop\", or give --shop"
    );
    Ok(shop)
}

impl JobObject {
    fn data(&self, number: usize) -> Result<JobData<Decimal>> {
        ensure!(
            self.job.is_none_or(|own| own.0 == number),
            "job {number} in the list has another number; list the jobs in order, from 1"
        );
        let choice = |choice: &ChoiceObject| {
            let machine = choice.machine.0.checked_sub(1);
            Ok(MachineTime {
                machine: machine.with_context(|| format!("job {number}: machines count from 1"))?,
                p: choice.p.0,
            })
        };
        let steps = self
            .steps
            .iter()
            .map(|step| step.iter().map(choice).collect());

        Ok(JobData {
            weight: self.w.map_or(1.into(), |w| w.0),
            due: self.d.map(|d| d.0),
            release: self.r.map_or(Decimal::ZERO, |r| r.0),
            steps: steps.collect::<Result<_>>()?,
        })
    }
}
