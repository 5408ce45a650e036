//! The address of a dashboard page. Its query parameters are the flags of the equivalent command.

use std::fmt;

use anyhow::{Result, anyhow};
use clap::{Args, FromArgMatches};
use engine::text::quote;
use serde::{Deserialize, Serialize};

use crate::report::Filter;

/// The name of `--all-versions`, the only report filter that takes no value.
pub(super) const ALL_VERSIONS: &str = "all-versions";
/// The names of the flags of `tracker report` that filter a report.
pub(super) const FILTER_KEYS: [&str; 11] = [
    "reference",
    "set",
    "instance-set",
    "size",
    "tf",
    "rdd",
    "noise",
    "solver",
    ALL_VERSIONS,
    "by",
    "baseline",
];

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Address {
    pub path: String,
    pairs: Vec<(String, String)>,
}

impl Address {
    pub fn new(path: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            pairs: Vec::new(),
        }
    }

    /// Parses a query string. Empty values, which a form sends for "all", are dropped.
    pub fn parse(path: &str, query: &str) -> Self {
        let mut address = Self::new(path);
        for (key, value) in form_urlencoded::parse(query.as_bytes()) {
            match (&*key.replace('_', "-"), &*value) {
                (ALL_VERSIONS, "false" | "0") => {}
                (ALL_VERSIONS, _) => address = address.with(ALL_VERSIONS, "true"),
                (key, value) => address = address.and(key, value),
            }
        }
        address
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.all(key).pop()
    }

    pub fn all(&self, key: &str) -> Vec<&str> {
        let own = self.pairs.iter().filter(|(own, _)| own == key);
        own.map(|(_, value)| &**value).collect()
    }

    pub fn required(&self, key: &str) -> Result<&str> {
        self.get(key).ok_or_else(|| {
            anyhow!("the address lacks its `{key}`; follow a link from the overview")
        })
    }

    /// Adds a value for `key`, keeping its existing values. An empty value is ignored.
    pub fn and(mut self, key: &str, value: impl ToString) -> Self {
        let value = value.to_string();
        if !value.is_empty() {
            self.pairs.push((key.into(), value));
        }
        self
    }

    /// Sets `value` as the only value of `key`.
    pub fn with(self, key: &str, value: impl ToString) -> Self {
        self.without(&[key]).and(key, value)
    }

    pub fn without(mut self, keys: &[&str]) -> Self {
        self.pairs.retain(|(key, _)| !keys.contains(&&**key));
        self
    }

    /// Returns an address with another path and only the parameters named in `keys`.
    pub fn copy_to(&self, path: impl Into<String>, keys: &[&str]) -> Self {
        let kept = self.pairs.iter().filter(|(key, _)| keys.contains(&&**key));
        Self {
            path: path.into(),
            pairs: kept.cloned().collect(),
        }
    }

    /// Formats the parameters as shell-quoted command-line flags, each preceded by a space.
    pub fn flags(&self) -> String {
        let flag = |(key, value): &(String, String)| match &**key {
            ALL_VERSIONS => format!(" --{key}"),
            _ if value.starts_with('-') => format!(" --{key}={}", quote(value)),
            _ => format!(" --{key} {}", quote(value)),
        };
        self.pairs.iter().map(flag).collect()
    }

    /// Parses the parameters as the filter flags of `tracker report`.
    pub fn filter(&self) -> Result<Filter> {
        let words = self.pairs.iter().map(|(key, value)| match &**key {
            ALL_VERSIONS => format!("--{key}"),
            _ => format!("--{key}={value}"),
        });
        let command = Filter::augment_args(clap::Command::new("report"));
        let matches = command
            .no_binary_name(true)
            .disable_help_flag(true)
            .try_get_matches_from(words);

        matches
            .and_then(|it| Filter::from_arg_matches(&it))
            .map_err(|error| {
                let text = error.to_string();
                let cause = text
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches("error: ");
                anyhow!("{cause}. The parameters are {}", FILTER_KEYS.join(", "))
            })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut query = form_urlencoded::Serializer::new(String::new());
        match &*query.extend_pairs(&self.pairs).finish() {
            "" => out.write_str(&self.path),
            query => write!(out, "{}?{query}", self.path),
        }
    }
}
