//! What the importer has to say about a file: notes, warnings, and the doubts that stop a reading.

use std::fmt;

use engine::text::abridged;

use super::options::{Assumption, name_of};

/// A longer list in a message ends in "and N more".
const LISTED: usize = 8;
const SHOWN_CHARACTERS: usize = 40;

/// A remark about a file that was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub text: String,
    is_warning: bool,
}

impl Finding {
    pub fn warning(text: String) -> Self {
        let is_warning = true;
        Self { text, is_warning }
    }

    pub fn note(text: String) -> Self {
        let is_warning = false;
        Self { text, is_warning }
    }

    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = if self.is_warning { "warning: " } else { "" };
        write!(out, "{label}{}", self.text)
    }
}

/// A point on which another reading could change the answer.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The key of the config that settles it, or "" if only a change to the file can.
    pub key: &'static str,
    pub text: String,
    /// What a draft adds to that key.
    pub value: Option<toml::Value>,
}

/// One column of a sheet, as the user is shown it.
#[derive(Clone, Debug)]
pub struct ColumnSummary {
    pub title: String,
    /// Empty for a column that is not used.
    pub role: String,
    pub samples: Vec<String>,
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    pub remarks: Vec<Finding>,
    pub doubts: Vec<Doubt>,
    pub columns: Vec<ColumnSummary>,
    pub accepted: Vec<Assumption>,
}

impl Findings {
    /// Says what was read. That comes first, since the other remarks refer to it.
    pub fn used(&mut self, text: String) {
        self.remarks.insert(0, Finding::note(text));
    }

    pub fn note(&mut self, text: String) {
        self.remarks.push(Finding::note(text));
    }

    pub fn warn(&mut self, text: String) {
        self.remarks.push(Finding::warning(text));
    }

    pub fn doubt(&mut self, key: &'static str, text: String) {
        let value = None;
        self.doubts.push(Doubt { key, text, value });
    }

    /// Records a doubt together with the value that a draft gives its key.
    pub fn suggest(&mut self, key: &'static str, value: impl Into<toml::Value>, text: String) {
        let value = Some(value.into());
        self.doubts.push(Doubt { key, text, value });
    }

    /// Notes an assumption if the user has accepted it, and otherwise records a doubt.
    pub fn assume(&mut self, assumption: Assumption, text: String) {
        if self.accepted.contains(&assumption) {
            return self.note(text);
        }
        let name = name_of(assumption);
        let text = format!("{text}; change the file, or give --accept {name}");
        self.suggest("accept", vec![name], text);
    }
}

/// Makes a TOML table of one entry, for [`Findings::suggest`].
pub(super) fn entry(key: impl Into<String>, value: impl Into<toml::Value>) -> toml::Table {
    toml::Table::from_iter([(key.into(), value.into())])
}

pub(super) fn shortened(text: &str) -> String {
    abridged(text, SHOWN_CHARACTERS)
}

pub fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text))
}

/// Writes a list as in "a, b and c".
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items
        .by_ref()
        .take(LISTED)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }

    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}
