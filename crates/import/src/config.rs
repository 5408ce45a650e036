//! How a file is to be read. Flags, config files and study files all give these keys.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context as _, Result, anyhow, ensure};
use engine::model::{Decimal, MAX_MACHINES, Shop};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::{Table, Value};

use super::cells::dates::{DateOrder, Downtime, Start};
use super::cells::number::DecimalMark;
use super::cells::units::{DayLength, Unit};
use super::machine_name::key_of;
use super::options::{
    Assumption, Fields, ForMachine, JobState, Layout, RowFilter, RowKind, ShareScale, Spelt,
    Subject, Weights,
};
use super::role::Role;
use super::sql::SqlEngine;
use crate::calendar::{Calendar, Closed, Hours, WallTime};

/// The reading keys. docs/reference/job-lists.md describes each.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    #[serde(deserialize_with = "one")]
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub tables: BTreeMap<String, PathBuf>,
    pub query: Option<String>,
    /// The header, number or letter of the column that plays each role, or `none`.
    #[serde(alias = "column")]
    pub columns: BTreeMap<Role, String>,
    #[serde(deserialize_with = "many")]
    pub ignore: Vec<String>,
    #[serde(rename = "where", deserialize_with = "many")]
    pub filters: Vec<Spelt<RowFilter>>,
    /// The columns of durations of a sheet with a row for each job, in the order of the work.
    #[serde(deserialize_with = "many")]
    pub steps: Vec<String>,
    pub rows: Option<RowKind>,
    #[serde(deserialize_with = "one")]
    pub unit: Option<Unit>,
    /// The units of single columns, which win over their headers and over `unit`.
    pub units: BTreeMap<Role, Unit>,
    #[serde(deserialize_with = "one")]
    pub day: Option<Spelt<DayLength>>,
    pub dates: Option<DateOrder>,
    pub shares: Option<ShareScale>,
    #[serde(deserialize_with = "one", serialize_with = "weights")]
    pub weights: Option<Weights>,
    pub statuses: BTreeMap<String, JobState>,
    pub shop: Option<Shop>,
    /// One number of machines, or their names. A generated set takes several numbers.
    #[serde(deserialize_with = "many")]
    pub machines: Vec<String>,
    pub groups: BTreeMap<String, Vec<String>>,
    pub changeovers: Option<PathBuf>,
    #[serde(deserialize_with = "one")]
    pub changeovers_sheet: Option<String>,
    #[serde(deserialize_with = "one")]
    pub start: Option<Spelt<Start>>,
    #[serde(deserialize_with = "many")]
    pub hours: Vec<Spelt<ForMachine<Hours>>>,
    #[serde(deserialize_with = "many")]
    pub closed: Vec<Spelt<Closed>>,
    pub due_divisor: Option<i64>,
    pub layout: Option<Layout>,
    #[serde(deserialize_with = "one")]
    pub fields: Option<Spelt<Fields>>,
    /// The numbers of jobs that the instances of a file without a header may have.
    #[serde(deserialize_with = "many")]
    pub sizes: Vec<usize>,
    pub accept: Vec<Assumption>,
    #[serde(skip)]
    pub context: Context,
}

/// What the calling command knows, and no file states.
#[derive(Clone, Debug, Default)]
pub struct Context {
    pub subject: Subject,
    /// Whether the keys come from a config file, so that nothing may be guessed.
    pub is_confirmed: bool,
    /// Whether the answer shows times on a calendar, which then starts now unless `start` is given.
    pub shows_calendar: bool,
    /// Whether a blank in an `sd` column is an error.
    pub needs_every_sd: bool,
    /// Whether the objective does without due dates.
    pub needs_no_due_dates: bool,
    /// Whether the doubts about a history or scenarios are only warnings, as a stored study needs.
    pub only_warns: bool,
    pub downtimes: Vec<ForMachine<Downtime>>,
    pub sql: Option<&'static dyn SqlEngine>,
}

/// Flattens a text, a list, or a table whose entries stand for `key=value`, into the values of a flag.
pub fn flag_values(value: Value) -> Vec<String> {
    let pairs = |(key, value): (String, Value)| {
        let words = flag_values(value).into_iter();
        words.map(move |word| format!("{key}={word}"))
    };
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.into_iter().flat_map(flag_values).collect(),
        Value::Table(table) => table.into_iter().flat_map(pairs).collect(),
        Value::Datetime(time) => vec![time.to_string()],
        other => vec![other.to_string()],
    }
}

fn many<'de, D: Deserializer<'de>, T: FromStr<Err: std::fmt::Display>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    let words = flag_values(Value::deserialize(input)?);
    let parse = |word: &String| word.parse().map_err(serde::de::Error::custom);
    words.iter().map(parse).collect()
}

fn one<'de, D: Deserializer<'de>, T: FromStr<Err: std::fmt::Display>>(
    input: D,
) -> Result<Option<T>, D::Error> {
    let text = flag_values(Value::deserialize(input)?).join(",");
    text.parse().map(Some).map_err(serde::de::Error::custom)
}

fn weights<S: Serializer>(weights: &Option<Weights>, out: S) -> Result<S::Ok, S::Error> {
    let number = |weight: &Decimal| weight.to_string().parse::<Value>().ok();
    match weights {
        None => out.serialize_none(),
        Some(Weights::Rank) => out.serialize_str("rank"),
        Some(Weights::Value) => out.serialize_str("value"),
        Some(Weights::Words(words)) => out.collect_map(words.iter().map(|(k, v)| (k, number(v)))),
    }
}

impl Config {
    pub fn from_table(table: Table) -> Result<Self> {
        let config = Self::deserialize(table);
        config.map_err(|error| anyhow!(error.to_string().trim().replace('\n', " ")))
    }

    /// Returns the keys that are set.
    pub fn to_table(&self) -> Result<Table> {
        let mut table = Table::try_from(self)?;
        let is_empty = |value: &Value| {
            value.as_array().is_some_and(Vec::is_empty)
                || value.as_table().is_some_and(Table::is_empty)
        };
        table.retain(|_, value| !is_empty(value));
        Ok(table)
    }

    /// Returns these keys, with `others` for whatever they leave open. `columns` and `ignore` add up.
    pub fn or(&self, mut others: Self) -> Result<Self> {
        others.columns.retain(|role, header| {
            if self.columns.contains_key(role) {
                others.ignore.push(header.clone());
                return false;
            }
            !self.ignore.contains(header) && !self.columns.values().any(|own| own == header)
        });
        let mut table = others.to_table()?;
        table.extend(self.to_table()?);
        let mut merged = Self::from_table(table)?;
        merged.columns.append(&mut others.columns);
        merged.ignore = [others.ignore, self.ignore.clone()].concat();
        merged.context = self.context.clone();
        merged.context.is_confirmed |= others.context.is_confirmed;
        Ok(merged)
    }

    /// Adds a value to a key. A list or a table grows, and any other value is replaced.
    pub(super) fn with(&self, key: &str, value: Value) -> Result<Self> {
        let mut table = self.to_table()?;
        match (table.get_mut(key), value) {
            (Some(Value::Array(own)), Value::Array(more)) => {
                own.retain(|item| !more.contains(item));
                own.extend(more);
            }
            (Some(Value::Table(own)), Value::Table(more)) => own.extend(more),
            (_, value) => _ = table.insert(key.into(), value),
        }
        let context = self.context.clone();
        Ok(Self {
            context,
            ..Self::from_table(table)?
        })
    }

    /// Returns the other files that the keys name.
    pub fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.tables.values_mut().chain(&mut self.changeovers)
    }

    /// Makes the relative paths start at `folder`.
    pub fn in_folder(mut self, folder: &Path) -> Self {
        self.paths().for_each(|path| *path = folder.join(&*path));
        self
    }

    /// Returns the keys that also hold for another file of the same user, such as a history.
    pub fn for_other_file(&self, subject: Subject) -> Self {
        let mut other = Self {
            decimal: self.decimal,
            dates: self.dates,
            start: self.start.clone(),
            day: self.day.clone(),
            hours: self.hours.clone(),
            accept: self.accept.clone(),
            ..Self::default()
        };
        other.context.subject = subject;
        other
    }

    /// Returns the names in `machines`, which has none if it is a single number.
    pub(super) fn machine_names(&self) -> &[String] {
        match &self.machines[..] {
            [only] if only.parse::<i64>().is_ok() => &[],
            names => names,
        }
    }

    /// Returns how many machines `machines` states.
    pub(super) fn machine_count(&self) -> Result<Option<usize>> {
        let mut keys = HashSet::new();
        for name in self.machine_names() {
            ensure!(
                keys.insert(key_of(name)),
                "--machines names {name:?} twice; keep one"
            );
        }
        let Some(first) = self.machines.first().filter(|_| keys.is_empty()) else {
            return Ok((!keys.is_empty()).then_some(keys.len()));
        };
        let count = first
            .parse()
            .ok()
            .filter(|it| (1..=MAX_MACHINES).contains(it));
        let count = count.with_context(|| format!("`machines` must be from 1 to {MAX_MACHINES}"));
        count.map(Some)
    }

    /// Returns whether the jobs need no due dates. A stated shop may have an objective without them.
    pub(super) fn allows_no_due_dates(&self) -> bool {
        self.shop.is_some() || self.context.needs_no_due_dates || self.is_off(Role::D)
    }

    /// Returns the hours that are given for one machine, or for the whole shop if `machine` is `None`.
    pub(super) fn hours_of(&self, machine: Option<&str>) -> Option<Hours> {
        let key = machine.map(key_of);
        let hours = self.hours.iter();
        let own = hours.filter(|it| it.machine.as_deref().map(key_of) == key);
        Hours::union(own.map(|it| ForMachine::clone(it).value))
    }

    pub fn day(&self) -> DayLength {
        let stated = self.day.as_deref().copied();
        match self.hours_of(None) {
            Some(hours) => DayLength::under(&hours, stated),
            None => stated.unwrap_or_default(),
        }
    }

    pub(super) fn states_calendar(&self) -> bool {
        let lists = [
            self.hours.len(),
            self.closed.len(),
            self.context.downtimes.len(),
        ];
        self.start.is_some() || lists != [0; 3]
    }

    /// Returns whether a list is put on the calendar even if it has no dates.
    pub(super) fn wants_calendar(&self) -> bool {
        self.context.shows_calendar && self.states_calendar()
    }

    pub(super) fn start_or_now(&self) -> WallTime {
        self.start
            .as_ref()
            .map_or_else(WallTime::now, |it| it.get())
    }

    /// Returns the calendar that is open whenever one of the machines is.
    pub(super) fn calendar(&self, machines: &[String]) -> Result<Calendar> {
        ensure!(
            self.start.is_some() || self.context.shows_calendar,
            "its due dates are calendar dates, and a study cannot count them from now; give the \
             start, as in --start \"2026-12-21 08:00\""
        );
        let shared = self.hours_of(None).unwrap_or_default();
        let mut distinct: Vec<Hours> = Vec::new();
        for name in machines {
            let hours = self.hours_of(Some(name)).unwrap_or(shared.clone());
            if !distinct.contains(&hours) {
                distinct.push(hours);
            }
        }
        let hours = Hours::union(distinct).unwrap_or(shared);
        let closed = Closed::union(self.closed.iter().map(|it| Closed::clone(it)));
        Ok(Calendar::new(
            self.start_or_now(),
            hours,
            closed.unwrap_or_default(),
        ))
    }

    /// Returns the column that is named for the role.
    pub(super) fn column(&self, role: Role) -> Option<&str> {
        let column = self.columns.get(&role).filter(|_| !self.is_off(role));
        column.map(String::as_str)
    }

    /// Returns whether the role is set to `none`.
    pub(super) fn is_off(&self, role: Role) -> bool {
        let column = self.columns.get(&role);
        column.is_some_and(|column| column.trim().eq_ignore_ascii_case("none"))
    }

    /// Returns whether the user has said that the file is a list of jobs with no header.
    pub(super) fn describes_numbers(&self) -> bool {
        matches!(self.layout, Some(Layout::Rows | Layout::Lines)) || self.fields.is_some()
    }
}
