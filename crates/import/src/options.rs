//! The values that the keys of a config can have.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use clap::ValueEnum;
use engine::model::{Decimal, Field};
use serde::{Deserialize, Serialize};

use super::machine_name::key_of;
use super::role::Role;

/// A parsed value with the text that it came from, so that a config is written as the user spelt it.
#[derive(Clone, Debug)]
pub struct Spelt<T> {
    text: String,
    value: T,
}

impl<T: FromStr> FromStr for Spelt<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        let value = text.parse()?;
        let text = text.into();
        Ok(Self { text, value })
    }
}

impl<T> Deref for Spelt<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Serialize for Spelt<T> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&self.text)
    }
}

/// A flag's value that may begin with a machine's name and `=`.
#[derive(Clone, Debug)]
pub struct ForMachine<T> {
    /// `None` stands for every machine.
    pub machine: Option<String>,
    pub value: T,
}

impl<T> ForMachine<T> {
    pub(super) fn holds_for(&self, name: &str) -> bool {
        self.machine
            .as_ref()
            .is_none_or(|own| key_of(own) == key_of(name))
    }
}

impl<T: FromStr<Err = String>> FromStr for ForMachine<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (machine, value) = match text.rsplit_once('=') {
            Some((machine, value)) => (Some(machine.trim().to_owned()), value),
            None => (None, text),
        };
        Ok(Self {
            machine,
            value: value.parse()?,
        })
    }
}

/// What the rows of a file are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    #[default]
    Jobs,
    /// Records of finished work.
    History,
    /// Durations in the user's own draws.
    Scenarios,
    /// Times that it takes to go from one family to another.
    Changeovers,
    /// The steps of a plan that was made before.
    EarlierPlan,
}

/// What each line of a file without a header holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// One job a line
    Rows,
    /// One field a line
    Lines,
    /// A shop's durations, one job a line
    JobRows,
    /// A shop's durations, one machine a line
    MachineRows,
}

/// What several rows with the same name are, in a sheet with no column of steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum RowKind {
    /// Each row is a job
    Jobs,
    /// They are the steps of one job, from top to bottom
    Steps,
}

/// What a bare number in a column of progress counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ShareScale {
    /// 90 is 90%
    Percent,
    /// 0.9 is 90%
    Fraction,
}

/// What a status says of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum JobState {
    Open,
    Started,
    Done,
    Cancelled,
}

/// A reading that the importer takes only once the user has accepted it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Assumption {
    /// A date with no year has the one nearest to the start
    NearestYear,
    /// A time counts as it is written, whatever its zone
    NoTimeZones,
    /// A due date at 00:00 means the end of that day
    WholeDays,
    /// A time of day with no date is on the day of the start, even if it is past by then
    FirstDay,
    /// Date cells among dates in text have the right day and month
    MixedDates,
    /// A job that has begun, and does not say how much is left, is planned whole
    WholeJobs,
    /// A job has the due date and the weight of its last step
    LastStep,
    /// The steps are in the order that the message gives
    StepOrder,
    /// Rows with the same job and step are choices, of which one is done
    StepChoices,
    /// A step that is open before a done one is planned
    OpenSteps,
    /// A row that looks like a total or a comment is a job
    OddRows,
    /// A time in a row with several steps holds for each step
    EachStep,
    /// A changeover that the table leaves out takes no time
    MissingChangeovers,
    /// A summary row's due date does not hold for the rows under it
    SummaryDates,
    /// JSON keys that are not known do not matter
    OtherKeys,
}

/// Returns the name that a flag or a key gives a value.
pub fn name_of(value: impl ValueEnum) -> String {
    let possible = value.to_possible_value();
    possible.map_or_else(String::new, |it| it.get_name().into())
}

/// The order of a job's values, with `None` for one to skip. It has a duration and a due date.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fields(Vec<Option<Role>>);

impl Fields {
    const ROLES: [Role; 5] = [Role::Job, Role::P, Role::W, Role::D, Role::Sd];

    pub(super) fn new(fields: Vec<Option<Role>>) -> Option<Self> {
        let count = |role: Role| fields.iter().filter(|&&field| field == Some(role)).count();
        let is_known = fields
            .iter()
            .flatten()
            .all(|role| Self::ROLES.contains(role));
        let least = |role: Role| usize::from(matches!(role, Role::P | Role::D));
        let is_valid = |role: Role| (least(role)..=1).contains(&count(role));
        (is_known && Self::ROLES.into_iter().all(is_valid)).then_some(Self(fields))
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn has_gap(&self) -> bool {
        self.0.contains(&None)
    }

    pub(super) fn position(&self, role: Role) -> Option<usize> {
        self.0.iter().position(|&field| field == Some(role))
    }
}

impl FromStr for Fields {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let field = |word: &str| match word.trim() {
            "_" => Some(None),
            key => Role::from_str(key, true).ok().map(Some),
        };
        let fields: Option<Vec<_>> = text.split(',').map(field).collect();
        fields.and_then(Self::new).ok_or_else(|| {
            "list p and d, and any of job, w and sd, once each and in the file's order, with _ for \
             a field to skip, as in job,p,_,d"
                .into()
        })
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<String> = self
            .0
            .iter()
            .map(|field| field.map_or("_".into(), Role::key))
            .collect();
        out.write_str(&keys.join(","))
    }
}

/// How a column of priorities becomes weights.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Weights {
    /// The least number is the most important.
    Rank,
    /// The numbers are the weights.
    Value,
    /// The weight of each text that a cell may hold, in lower case.
    Words(BTreeMap<String, Decimal>),
}

impl FromStr for Weights {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pair = |pair: &str| {
            let (word, weight) = pair.rsplit_once('=')?;
            let weight = Field::Weight.check(Decimal::parse(weight.trim())?).ok()?;
            Some((word.trim().to_lowercase(), weight))
        };

        match text.trim().to_lowercase().as_str() {
            "rank" => Ok(Self::Rank),
            "value" => Ok(Self::Value),
            _ => text
                .split(',')
                .map(pair)
                .collect::<Option<_>>()
                .map(Self::Words)
                .ok_or_else(|| {
                    "write rank, value, or a weight of 0 or more for each word, as in High=5,Low=1"
                        .into()
                }),
        }
    }
}

/// Rows are kept if each column that is named has one of the values given for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowFilter {
    pub(super) column: String,
    pub(super) value: String,
}

impl FromStr for RowFilter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=') {
            Some((column, value)) if !column.trim().is_empty() => Ok(Self {
                column: column.trim().into(),
                value: value.trim().into(),
            }),
            _ => Err("write COLUMN=VALUE, as in machine=Offset".into()),
        }
    }
}
