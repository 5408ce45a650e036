//! How a solver gets its schedules: from a built-in algorithm, from a user's program, or from recorded results.

use std::fmt;

use engine::model::Objective;
use engine::solvers::{Algorithm, Kind};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::program::CommandSettings;

const COMMAND: &str = "command";
const RECORDED: &str = "recorded";

/// The `kind` of a solver in a study file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MethodKind {
    BuiltIn(Kind),
    Command,
    Recorded,
}

impl MethodKind {
    pub fn all() -> impl Iterator<Item = Self> {
        Kind::ALL
            .map(Self::BuiltIn)
            .into_iter()
            .chain([Self::Command, Self::Recorded])
    }

    /// Returns the kind with this name, ignoring letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::BuiltIn(kind) => kind.name(),
            Self::Command => COMMAND,
            Self::Recorded => RECORDED,
        }
    }

    /// Returns the current revision of a built-in algorithm, or 1 for other kinds, which have no revisions.
    pub fn revision(self) -> i64 {
        match self {
            Self::BuiltIn(kind) => kind.revision(),
            Self::Command | Self::Recorded => 1,
        }
    }

    pub fn with_defaults(self, objective: Objective) -> Method {
        match self {
            Self::BuiltIn(kind) => Method::BuiltIn(kind.with_defaults(objective)),
            Self::Command => Method::Command(Box::default()),
            Self::Recorded => Method::Recorded,
        }
    }
}

impl fmt::Display for MethodKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// A solver's kind with all its parameters. The study file and the database hold its serialised form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", try_from = "Value")]
pub(crate) enum Method {
    Command(Box<CommandSettings>),
    /// Schedules that were made elsewhere and stored with `tracker record`.
    Recorded,
    #[serde(untagged)]
    BuiltIn(Algorithm),
}

/// Deserialises by `kind` first, so that an error names the wrong parameter and not the whole enum.
impl TryFrom<Value> for Method {
    type Error = serde_json::Error;

    fn try_from(definition: Value) -> Result<Self, Self::Error> {
        if definition["kind"] == COMMAND {
            serde_json::from_value(definition).map(Self::Command)
        } else if definition["kind"] == RECORDED {
            Ok(Self::Recorded)
        } else {
            serde_json::from_value(definition).map(Self::BuiltIn)
        }
    }
}

impl Method {
    pub fn kind(&self) -> MethodKind {
        match self {
            Self::BuiltIn(algorithm) => MethodKind::BuiltIn(algorithm.kind()),
            Self::Command(_) => MethodKind::Command,
            Self::Recorded => MethodKind::Recorded,
        }
    }

    pub fn algorithm(&self) -> Option<&Algorithm> {
        match self {
            Self::BuiltIn(algorithm) => Some(algorithm),
            _ => None,
        }
    }

    pub fn command(&self) -> Option<&CommandSettings> {
        match self {
            Self::Command(settings) => Some(settings),
            _ => None,
        }
    }

    /// The name of the noise that the solver plans for.
    pub fn model(&self) -> Option<&str> {
        match self {
            Self::BuiltIn(algorithm) => algorithm.model(),
            Self::Command(settings) => settings.model.as_deref(),
            Self::Recorded => None,
        }
    }

    /// Returns the number of cores that one run occupies.
    pub fn threads(&self) -> usize {
        self.command()
            .map_or(1, |settings| settings.threads.count())
    }
}
