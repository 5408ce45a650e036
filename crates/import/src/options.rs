//! What the user says where a file leaves room for doubt. Flags and study files share these.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use engine::model::{Decimal, Field, Shop};
use serde::Deserialize;

use super::cells::dates::{DateOrder, Downtime, Start};
use super::cells::number::DecimalMark;
use super::cells::units::{DayLength, Unit};
use super::changeovers::ChangeoverTable;
use super::machine_name::key_of;
use super::role::Role;
use crate::calendar::{Calendar, Closed, Hours, WallTime};

#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// The header, number or letter of the column that plays each role, or `none`.
    pub columns: BTreeMap<Role, String>,
    pub sheet: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
    pub layout: Option<Layout>,
    pub fields: Option<Fields>,
    pub weights: Option<Weights>,
    pub filters: Vec<RowFilter>,
    pub unit: Option<Unit>,
    pub day: Option<DayLength>,
    pub start: Option<Start>,
    pub hours: Option<Hours>,
    pub closed: Option<Closed>,
    pub dates: Option<DateOrder>,
    pub shop: Option<Shop>,
    /// The numbers of machines. A file takes at most one.
    pub machines: Vec<usize>,
    pub due_divisor: Option<i64>,
    /// The numbers of jobs that the instances of a file without a header may have.
    pub sizes: Vec<usize>,
    /// Whether a blank in an `sd` column is an error.
    pub needs_every_sd: bool,
    pub subject: Subject,
    pub plan: PlanOptions,
}

/// What only `solve` is told.
#[derive(Clone, Debug, Default)]
pub struct PlanOptions {
    /// The names that `--machines` gives. [`ImportOptions::machines`] then holds their number.
    pub machine_names: Vec<String>,
    /// The columns of durations of a sheet with a row for each job, in the order of the work.
    pub steps: Vec<String>,
    pub changeovers: Option<ChangeoverTable>,
    pub own_hours: Vec<ForMachine<Hours>>,
    pub downtimes: Vec<ForMachine<Downtime>>,
    /// Whether the objective does without due dates.
    pub needs_no_due_dates: bool,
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

/// What a file's rows are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    /// Jobs for a study, which reads machines and release dates only where a shop is stated.
    #[default]
    Jobs,
    /// Jobs for `solve` to plan.
    Plan,
    /// Records of finished work.
    History,
    /// Durations in the user's own draws.
    Scenarios,
    /// Times that it takes to go from one family to another.
    Changeovers,
    /// The steps of a plan that was made before.
    EarlierPlan,
}

impl ImportOptions {
    /// These, with `others` for whatever they leave open.
    pub fn or(&self, others: Self) -> Self {
        let own = self.clone();
        Self {
            columns: others.columns.into_iter().chain(own.columns).collect(),
            sheet: own.sheet.or(others.sheet),
            decimal: own.decimal.or(others.decimal),
            encoding: own.encoding.or(others.encoding),
            layout: own.layout.or(others.layout),
            fields: own.fields.or(others.fields),
            weights: own.weights.or(others.weights),
            filters: if own.filters.is_empty() {
                others.filters
            } else {
                own.filters
            },
            unit: own.unit.or(others.unit),
            day: own.day.or(others.day),
            start: own.start.or(others.start),
            hours: own.hours.or(others.hours),
            closed: own.closed.or(others.closed),
            dates: own.dates.or(others.dates),
            shop: own.shop.or(others.shop),
            machines: if own.machines.is_empty() {
                others.machines
            } else {
                own.machines
            },
            due_divisor: own.due_divisor.or(others.due_divisor),
            ..others
        }
    }

    /// Whether a sheet's machines and release dates are used.
    pub(super) fn reads_shop(&self) -> bool {
        self.subject == Subject::Plan || self.shop.is_some()
    }

    /// A stated shop may have an objective that needs no due dates.
    pub(super) fn allows_no_due_dates(&self) -> bool {
        self.shop.is_some() || self.plan.needs_no_due_dates
    }

    pub(super) fn requires(&self, role: Role) -> bool {
        role.is_required() && !(role == Role::D && self.allows_no_due_dates())
    }

    pub fn day(&self) -> DayLength {
        match &self.hours {
            Some(hours) => DayLength::under(hours, self.day),
            None => self.day.unwrap_or_default(),
        }
    }

    pub(super) fn states_calendar(&self) -> bool {
        let has_own_times = !self.plan.own_hours.is_empty() || !self.plan.downtimes.is_empty();
        self.start.is_some() || self.hours.is_some() || self.closed.is_some() || has_own_times
    }

    /// Whether a plan is on the calendar even if its file has no dates.
    pub(super) fn wants_calendar(&self) -> bool {
        self.subject == Subject::Plan && self.states_calendar()
    }

    /// `None` for a machine that keeps the shop's hours.
    pub(super) fn own_hours(&self, machine: &str) -> Option<Hours> {
        let own = self
            .plan
            .own_hours
            .iter()
            .filter(|it| it.holds_for(machine));
        Hours::union(own.map(|it| it.value.clone()))
    }

    /// It is open whenever one of the machines is.
    pub(super) fn calendar(&self, machines: &[String]) -> Result<Calendar> {
        let mut distinct: Vec<Hours> = Vec::new();
        for hours in machines.iter().map(|name| self.own_hours(name)) {
            let hours = hours.or_else(|| self.hours.clone()).unwrap_or_default();
            if !distinct.contains(&hours) {
                distinct.push(hours);
            }
        }
        let hours = Hours::union(distinct).or_else(|| self.hours.clone());
        ensure!(
            self.start.is_some() || self.subject == Subject::Plan,
            "its due dates are calendar dates, and a study cannot count them from now; give the \
             start, as in --start \"2026-12-21 08:00\""
        );
        Ok(Calendar::new(
            self.start.map_or_else(WallTime::now, Start::get),
            hours.unwrap_or_default(),
            self.closed.clone().unwrap_or_default(),
        ))
    }

    /// The column that the user has named for the role.
    pub(super) fn column(&self, role: Role) -> Option<&str> {
        self.columns
            .get(&role)
            .map(String::as_str)
            .filter(|_| !self.ignores(role))
    }

    pub(super) fn ignores(&self, role: Role) -> bool {
        self.columns
            .get(&role)
            .is_some_and(|column| column.trim().eq_ignore_ascii_case("none"))
    }

    /// Whether the user has said that the file has no header.
    pub(super) fn describes_numbers(&self) -> bool {
        self.layout.is_some() || self.fields.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// One job a line
    Rows,
    /// One field a line
    Lines,
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Rows => "rows",
            Self::Lines => "lines",
        })
    }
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
        let is_valid = |role: Role| (usize::from(role.is_required())..=1).contains(&count(role));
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
        let keys: Vec<&str> = self
            .0
            .iter()
            .map(|field| field.map_or("_", Role::key))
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
