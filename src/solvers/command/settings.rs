//! What defines a `command` solver.

use std::time::Duration;

use serde::{Deserialize, Serialize};

const SHORTEST_LIMIT: Duration = Duration::from_millis(1);
const LONGEST_LIMIT: Duration = Duration::from_hours(365 * 24);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CommandSettings {
    /// The program and its arguments.
    pub command: Vec<String>,
    /// The files whose contents make up the solver's version.
    pub files: Vec<String>,
    pub time_limit: Option<TimeLimit>,
    pub parameters: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "serde_json::Value", into = "String")]
pub(crate) struct TimeLimit(Duration);

impl TimeLimit {
    pub fn get(self) -> Duration {
        self.0
    }
}

impl TryFrom<serde_json::Value> for TimeLimit {
    type Error = String;

    fn try_from(value: serde_json::Value) -> Result<Self, String> {
        let duration = match &value {
            serde_json::Value::String(text) => humantime::parse_duration(text).ok(),
            other => other
                .as_f64()
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        };

        match duration {
            Some(duration) if (SHORTEST_LIMIT..=LONGEST_LIMIT).contains(&duration) => {
                Ok(Self(duration))
            }
            _ => Err(format!(
                "{value} is not a time from 1 ms to a year, such as \"10s\" or \"2m\""
            )),
        }
    }
}

impl From<TimeLimit> for String {
    fn from(limit: TimeLimit) -> Self {
        humantime::format_duration(limit.0).to_string()
    }
}
