//! What the importer has to say about a file that it could read.

use std::fmt;

use engine::text::abridged;

/// A longer list in a message ends in "and N more".
const LISTED: usize = 8;
const SHOWN_CHARACTERS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingKind {
    Used,
    Skipped,
    /// The usual reading of something that the file does not state.
    Assumed,
    /// Another reading could change the answer. The text names the flag that settles it.
    Doubted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub kind: FindingKind,
    pub text: String,
}

impl Finding {
    pub fn doubt(text: String) -> Self {
        Self {
            kind: FindingKind::Doubted,
            text,
        }
    }

    pub fn note(text: String) -> Self {
        Self {
            kind: FindingKind::Assumed,
            text,
        }
    }

    pub fn is_doubt(&self) -> bool {
        self.kind == FindingKind::Doubted
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = if self.is_doubt() { "warning: " } else { "" };
        write!(out, "{label}{}", self.text)
    }
}

#[derive(Debug, Default)]
pub(super) struct Findings(pub Vec<Finding>);

impl Findings {
    /// What was used comes first, since the rest refers to it.
    pub fn used(&mut self, text: String) {
        self.0.insert(
            0,
            Finding {
                kind: FindingKind::Used,
                text,
            },
        );
    }

    pub fn skipped(&mut self, text: String) {
        self.0.push(Finding {
            kind: FindingKind::Skipped,
            text,
        });
    }

    pub fn assumed(&mut self, text: String) {
        self.0.push(Finding {
            kind: FindingKind::Assumed,
            text,
        });
    }

    pub fn doubted(&mut self, text: String) {
        self.0.push(Finding::doubt(text));
    }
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
