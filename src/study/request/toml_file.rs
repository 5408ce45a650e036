//! The study file's text, as typed tables. Every error names its line.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use engine::model::generator::DueDates;
use engine::model::{Decimal, Execution, Objective, Shop};
use engine::solvers::reference::ReferenceSearch;
use engine::text::count;
use engine::uncertainty::{Family, Varied};
use import::{Config, DecimalMark, Role};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::list_length::{MAX_LIST_VALUES, overlong_list};
use super::wording::in_plain_words;
use crate::definition::Reference;
use crate::study::limits::{Draws, IntegerAmount, Level, MachineCount, Name, PerCell, Seed, Size};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StudyFile {
    pub seed: Option<Seed>,
    pub objective: Option<Objective>,
    pub references: Option<Vec<Reference>>,
    pub reference_search: Option<ReferenceSearch>,
    pub instances: Option<Vec<Spanned<SetEntry>>>,
    pub noise: Option<Vec<Spanned<NoiseEntry>>>,
    pub solvers: Option<Vec<Spanned<SolverEntry>>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SetEntry {
    pub name: Option<Name>,
    pub sizes: Option<Vec<Size>>,
    pub tf: Option<Vec<Level>>,
    pub rdd: Option<Vec<Level>>,
    pub per_cell: Option<PerCell>,
    pub due_dates: Option<DueDates>,
    pub shop: Option<Shop>,
    /// One number, or a list of them.
    machines: Option<toml::Value>,
    pub unrelated: Option<bool>,
    pub releases: Option<f64>,
    pub setups: Option<f64>,
    pub p_range: Option<[IntegerAmount; 2]>,
    pub w_range: Option<[IntegerAmount; 2]>,
    pub due_divisor: Option<IntegerAmount>,
    pub files: Option<Vec<PathBuf>>,
    /// A file with any of the reading keys, which those here replace.
    config: Option<PathBuf>,
    // The reading keys. The importer's `Config` checks their values.
    #[serde(alias = "column")]
    columns: Option<toml::Value>,
    sheet: Option<toml::Value>,
    decimal: Option<toml::Value>,
    encoding: Option<toml::Value>,
    layout: Option<toml::Value>,
    fields: Option<toml::Value>,
    weights: Option<toml::Value>,
    #[serde(rename = "where")]
    filters: Option<toml::Value>,
    unit: Option<toml::Value>,
    day: Option<toml::Value>,
    start: Option<toml::Value>,
    hours: Option<toml::Value>,
    closed: Option<toml::Value>,
    dates: Option<toml::Value>,
    ignore: Option<toml::Value>,
    steps: Option<toml::Value>,
    rows: Option<toml::Value>,
    groups: Option<toml::Value>,
    statuses: Option<toml::Value>,
    units: Option<toml::Value>,
    shares: Option<toml::Value>,
    accept: Option<toml::Value>,
    query: Option<toml::Value>,
    tables: Option<toml::Value>,
    changeovers: Option<toml::Value>,
    changeovers_sheet: Option<toml::Value>,
    pub best_known: Option<Vec<PathBuf>>,
    pub data: Option<Vec<InlineInstance>>,
}

impl SetEntry {
    pub fn machine_counts(&self) -> Result<Option<Vec<usize>>> {
        let words = self.machines.iter().cloned().flat_map(import::flag_values);
        let parse = |word: String| {
            word.parse()
                .map_err(|advice| anyhow!("`machines`: {advice}"))
        };
        let counts: Vec<MachineCount> = words.map(parse).collect::<Result<_>>()?;
        if counts.is_empty() && self.machines.is_some() {
            bail!("`machines` is empty; give it a value, or leave the key out");
        }
        Ok(self
            .machines
            .as_ref()
            .map(|_| counts.iter().map(|it| it.count()).collect()))
    }

    pub fn describes_recipe(&self) -> bool {
        self.unrelated.is_some()
            || self.releases.or(self.setups).is_some()
            || self.p_range.or(self.w_range).is_some()
    }
    fn reading_keys(&self) -> toml::Table {
        keys(&[
            ("columns", &self.columns),
            ("sheet", &self.sheet),
            ("decimal", &self.decimal),
            ("encoding", &self.encoding),
            ("layout", &self.layout),
            ("fields", &self.fields),
            ("weights", &self.weights),
            ("where", &self.filters),
            ("unit", &self.unit),
            ("day", &self.day),
            ("start", &self.start),
            ("hours", &self.hours),
            ("closed", &self.closed),
            ("dates", &self.dates),
            ("ignore", &self.ignore),
            ("steps", &self.steps),
            ("rows", &self.rows),
            ("groups", &self.groups),
            ("statuses", &self.statuses),
            ("units", &self.units),
            ("shares", &self.shares),
            ("accept", &self.accept),
            ("query", &self.query),
            ("tables", &self.tables),
            ("changeovers", &self.changeovers),
            ("changeovers_sheet", &self.changeovers_sheet),
        ])
    }

    pub fn describes_files(&self) -> bool {
        !self.reading_keys().is_empty() || self.due_divisor.is_some() || self.config.is_some()
    }

    /// Returns how the set's files are read. Relative paths start at `folder`.
    pub fn reading_config(&self, folder: &Path) -> Result<Config> {
        let mut table = self.reading_keys();
        table.extend(keys(&[("machines", &self.machines)]));
        let own = Config {
            shop: self.shop,
            due_divisor: self.due_divisor.map(IntegerAmount::get),
            sizes: self
                .sizes
                .iter()
                .flatten()
                .map(|size| size.count())
                .collect(),
            ..Config::from_table(table)?.in_folder(folder)
        };
        match &self.config {
            Some(path) => own.or(import::read_config(&folder.join(path))?.0),
            None => Ok(own),
        }
    }
}

/// Collects the keys that have a value.
fn keys(values: &[(&str, &Option<toml::Value>)]) -> toml::Table {
    let entry = |&(key, value): &(&str, &Option<toml::Value>)| Some((key.into(), value.clone()?));
    values.iter().filter_map(entry).collect()
}

/// An instance written out in the study file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct InlineInstance {
    pub name: Name,
    pub tf: Option<Level>,
    pub rdd: Option<Level>,
    #[serde(default)]
    pub p: Vec<Number>,
    #[serde(default)]
    pub w: Vec<Number>,
    #[serde(default)]
    pub d: Vec<Number>,
    /// Any shop in its JSON form, in place of `p`, `w` and `d`.
    pub json: Option<String>,
    #[serde(default)]
    pub jobs: Vec<String>,
    /// Each job's standard deviation ÷ its duration, with nan for none.
    #[serde(default)]
    pub cv: Vec<f64>,
    /// An empty text stands for no group.
    #[serde(default)]
    pub groups: Vec<String>,
    pub time_decimals: Option<u32>,
    pub weight_decimals: Option<u32>,
    pub published_cost: Option<Number>,
}

/// A TOML number, or a string for more digits than a double holds.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Number(pub Decimal);

impl TryFrom<toml::Value> for Number {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let number = match &value {
            toml::Value::Integer(whole) => Some((*whole).into()),
            toml::Value::Float(real) => Decimal::from_f64(*real),
            other => other.as_str().and_then(Decimal::parse),
        };
        number
            .map(Self)
            .ok_or_else(|| format!("{value} is not a number"))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NoiseEntry {
    pub name: Option<Name>,
    pub distribution: Option<Family>,
    pub cv: Option<Spanned<toml::Value>>,
    /// These and the times of `breakdowns` are each a number, or a list that makes a grid.
    pub bias: Option<Spanned<toml::Value>>,
    pub correlation: Option<Spanned<toml::Value>>,
    pub breakdowns: Option<BreakdownsEntry>,
    pub varies: Option<BTreeSet<Varied>>,
    pub execution: Option<Execution>,
    /// `export` writes each level of a grid by itself, with the grid's name and parameters.
    pub family: Option<Name>,
    pub swept: Option<Vec<String>>,
    pub draws: Option<Draws>,
    pub similar_sizes: Option<bool>,
    pub file: Option<PathBuf>,
    #[serde(alias = "column")]
    pub columns: Option<BTreeMap<String, String>>,
    pub sheet: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
    #[serde(rename = "where")]
    pub filters: Option<toml::Value>,
    pub unit: Option<toml::Value>,
    pub day: Option<toml::Value>,
    /// A history written out, in place of a file.
    pub estimates: Option<Vec<f64>>,
    pub ratios: Option<Vec<f64>>,
    pub groups: Option<Vec<String>>,
    /// Scenarios written out as CSV, in place of a file.
    pub table: Option<String>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table such as { every = 500, repair = 40 }"
)]
pub(super) struct BreakdownsEntry {
    pub every: Spanned<toml::Value>,
    pub repair: Spanned<toml::Value>,
}

impl NoiseEntry {
    pub fn describes_file(&self) -> bool {
        let words = [&self.filters, &self.unit, &self.day];
        words.iter().any(|words| words.is_some())
            || self.columns.is_some()
            || self.sheet.is_some()
            || self.decimal.is_some()
            || self.encoding.is_some()
    }

    /// The keys of `columns` are of the kind `K`, which depends on what the file holds.
    pub fn import_options<K: DeserializeOwned + Into<Role>>(&self) -> Result<Config> {
        let column = |(key, title): (&String, &String)| {
            let key: Result<K, toml::de::Error> = toml::Value::from(&**key).try_into();
            let key =
                key.map_err(|error| anyhow!("`columns`: {}", in_plain_words(error.message())))?;
            Ok((key.into(), title.clone()))
        };
        let table = keys(&[
            ("where", &self.filters),
            ("unit", &self.unit),
            ("day", &self.day),
        ]);
        let mut config = Config {
            columns: self
                .columns
                .iter()
                .flatten()
                .map(column)
                .collect::<Result<_>>()?,
            sheet: self.sheet.clone(),
            decimal: self.decimal,
            encoding: self.encoding.clone(),
            ..Config::from_table(table)?
        };
        config.context.only_warns = true;
        Ok(config)
    }
}

/// Which keys are valid depends on the kind, and any value may be a list.
pub(super) type SolverEntry = BTreeMap<String, Spanned<toml::Value>>;

/// Where a study file came from.
#[derive(Default)]
pub(super) struct StudyText {
    pub path: PathBuf,
    text: String,
}

/// So much of a line is quoted in a message.
const QUOTED_CHARACTERS: usize = 60;

impl StudyText {
    pub fn read(path: &Path) -> Result<(Self, StudyFile)> {
        let origin = Self {
            path: path.to_owned(),
            text: import::read_text(path)?,
        };

        let hint = match path.extension() {
            Some(extension) if extension == "toml" => "",
            _ => ". A study file is TOML; import instances with --from",
        };
        let file = origin.parse(hint)?;
        Ok((origin, file))
    }

    /// Messages call the text by this name.
    pub fn of_keys(name: &str, keys: &str) -> Self {
        Self {
            path: name.into(),
            text: keys.into(),
        }
    }

    /// `hint` follows the message of any error in the TOML.
    pub fn parse<T: DeserializeOwned>(&self, hint: &str) -> Result<T> {
        if let Some(start) = overlong_list(&self.text) {
            bail!(
                "{}: the list has more than the limit of {}; shorten it",
                self.place(start..start),
                count(MAX_LIST_VALUES, "value")
            );
        }

        toml::from_str(&self.text).map_err(|error: toml::de::Error| {
            let place = self.place(error.span().unwrap_or(0..0));
            anyhow!("{place}: {}{hint}", in_plain_words(error.message()))
        })
    }

    /// Names a place for a message, as in "study.toml, line 7 (`draws = 0`)".
    pub fn place(&self, span: Range<usize>) -> String {
        let before = self.text.bytes().take(span.start);
        let index = before.filter(|&byte| byte == b'\n').count();
        let line = self.text.lines().nth(index).unwrap_or_default().trim();
        let quoted: String = line.chars().take(QUOTED_CHARACTERS).collect();

        format!("{}, line {} (`{quoted}`)", self.path.display(), index + 1)
    }

    /// Relative paths in the file start here.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}
