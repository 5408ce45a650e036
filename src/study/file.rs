//! The study file's text, as typed tables. Every error names its line.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;
use toml::Spanned;

use super::limits::{Draws, Level, Name, PerCell, Seed, Size};
use crate::import::{self, DecimalMark, Role};
use crate::problem::Decimal;
use crate::problem::generator::DueDates;
use crate::solvers::tabu::TabuSettings;
use crate::store::Reference;
use crate::uncertainty::Family;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StudyFile {
    pub seed: Option<Seed>,
    pub references: Option<Vec<Reference>>,
    pub reference_search: Option<TabuSettings>,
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
    pub files: Option<Vec<PathBuf>>,
    pub columns: Option<BTreeMap<Role, String>>,
    pub sheet: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
    pub data: Option<Vec<InlineInstance>>,
}

/// An instance written out in the study file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct InlineInstance {
    pub name: Name,
    pub tf: Option<Level>,
    pub rdd: Option<Level>,
    pub p: Vec<Number>,
    pub w: Vec<Number>,
    pub d: Vec<Number>,
    #[serde(default)]
    pub jobs: Vec<String>,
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
    pub cv: Option<Spanned<f64>>,
    pub draws: Option<Draws>,
}

/// Which keys are valid depends on the kind, and any value may be a list.
pub(super) type SolverEntry = BTreeMap<String, Spanned<toml::Value>>;

/// Where a study file came from.
#[derive(Default)]
pub(super) struct Origin {
    pub path: PathBuf,
    text: String,
}

impl Origin {
    pub fn read(path: &Path) -> Result<(Self, StudyFile)> {
        let (text, _) = import::decode(&import::read_bytes(path)?, None)
            .with_context(|| path.display().to_string())?;
        let origin = Self {
            path: path.to_owned(),
            text,
        };
        let file = toml::from_str(&origin.text).map_err(|error: toml::de::Error| {
            let hint = match path
                .extension()
                .is_some_and(|extension| extension == "toml")
            {
                true => String::new(),
                false => ". A study file is TOML; import instances with --from".into(),
            };
            anyhow!(
                "{}: {}{hint}",
                origin.place(error.span().unwrap_or(0..0)),
                with_suggestion(error.message())
            )
        })?;
        Ok((origin, file))
    }

    /// "study.toml, line 7 (`draws = 0`)".
    pub fn place(&self, span: Range<usize>) -> String {
        let number = self
            .text
            .as_bytes()
            .iter()
            .take(span.start)
            .filter(|&&byte| byte == b'\n')
            .count();
        let line: String = self
            .text
            .lines()
            .nth(number)
            .unwrap_or_default()
            .trim()
            .chars()
            .take(60)
            .collect();
        format!("{}, line {} (`{line}`)", self.path.display(), number + 1)
    }

    /// Relative paths in the file start here.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

/// Adds the nearest valid word to serde's "unknown field `x`, expected one of `a`, `b`".
pub(super) fn with_suggestion(message: &str) -> String {
    let message = message
        .trim()
        .replace("unknown field", "unknown key")
        .replace("unknown variant", "unknown value");
    let mut words = message.split('`').skip(1).step_by(2);
    let Some(typed) = words.next().filter(|_| message.starts_with("unknown")) else {
        return message;
    };
    match words
        .map(|word| (strsim::jaro(typed, word), word))
        .max_by(|a, b| a.0.total_cmp(&b.0))
    {
        Some((likeness, word)) if likeness > 0.75 => format!("{message}. Did you mean `{word}`?"),
        _ => message,
    }
}
