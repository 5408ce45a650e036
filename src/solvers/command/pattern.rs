//! A regular expression whose first group picks something out of a program's output.

use regex::bytes::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

/// Users' expressions take a few kilobytes. A larger one would slow every run.
const MAX_COMPILED_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Pattern(Regex);

impl Pattern {
    /// Group 1 of the last match that is not empty.
    pub fn last_in(&self, output: &[u8]) -> Option<String> {
        // Finding groups is far slower than finding matches, so only one match gets them.
        let matches = self.0.find_iter(output);
        let last = matches.filter(|found| !found.is_empty()).last()?;
        let group = self.0.captures_at(output, last.start())?.get(1);
        let bytes = group.map_or(&[][..], |group| group.as_bytes());
        Some(String::from_utf8_lossy(bytes).into_owned())
    }

    /// Whether it asks for more after a line break, outside a class such as `[^\n]`.
    pub fn spans_lines(&self) -> bool {
        let mut in_class = false;
        let mut chars = self.as_str().chars();
        while let Some(c) = chars.next() {
            let is_break = match c {
                '\\' => chars.next() == Some('n'),
                '[' | ']' => {
                    in_class = c == '[';
                    false
                }
                c => c == '\n',
            };
            if is_break && !in_class {
                return !chars.as_str().is_empty();
            }
        }
        false
    }

    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let built = RegexBuilder::new(&source)
            .unicode(false)
            .multi_line(true)
            .crlf(true)
            .size_limit(MAX_COMPILED_BYTES)
            .build();
        let regex = built.map_err(|error| {
            // The lines before the last draw the expression, and point into it.
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default();
            let cause = cause.trim_start_matches("error: ");
            format!("'{source}' is not a valid regular expression: {cause}")
        })?;

        if regex.captures_len() < 2 {
            return Err(format!(
                "'{source}' has no group; put brackets round what is to be read, as in 'order: (.*)'"
            ));
        }
        Ok(Self(regex))
    }
}

impl From<Pattern> for String {
    fn from(pattern: Pattern) -> Self {
        pattern.as_str().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(source: &str) -> Pattern {
        Pattern::try_from(source.to_owned()).unwrap()
    }

    #[test]
    fn the_last_match_is_found_in_any_bytes() {
        let output =
            b"kolejno\xc5\x9b\xc4\x87: 1 2\r\n\xff\xfe\nkolejno\xc5\x9b\xc4\x87: 2 1\r\nend";
        let found = pattern("^kolejność: (.*)$").last_in(output);
        assert_eq!(found.as_deref(), Some("2 1"));
        assert_eq!(pattern(r"(?i)\bEND(\d)?").last_in(output).unwrap(), "");
    }

    #[test]
    fn a_line_break_is_told_from_a_class_that_excludes_it() {
        assert!(pattern(r"best:\n(.*)").spans_lines());
        assert!(!pattern(r"\[\\n ([^\n]*)").spans_lines());
    }
}
