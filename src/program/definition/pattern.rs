//! Regular expressions that extract an answer or a metric from a program's output.

use regex::bytes::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::program::output::metric::is_truncated;

/// The characters that separate the lines of an answer. With `|`, an anytime program can print them all on one.
pub(crate) const LINE_SEPARATORS: [char; 2] = ['\n', '|'];

/// The size limit of a compiled pattern. Usual ones take a few kilobytes, and a large one would slow every run.
const MAX_COMPILED_BYTES: usize = 1 << 20;

/// A regular expression whose first group captures a value in a program's output.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Pattern(Regex);

/// The text that the first group of a pattern has captured.
pub(crate) struct Capture {
    pub text: String,
    /// Whether the text is only part of a longer number in the output.
    pub is_truncated: bool,
}

impl Pattern {
    /// Returns the first group of the last non-empty match in `output`.
    pub fn last_in(&self, output: &[u8]) -> Option<Capture> {
        // Finding groups is far slower than finding matches, so only one match gets them.
        let matches = self.0.find_iter(output);
        let last = matches.filter(|found| !found.is_empty()).last()?;
        let group = self.0.captures_at(output, last.start())?.get(1);
        let range = group.map_or(0..0, |group| group.range());

        // A comma that the pattern itself contains separates two fields, and not thousands.
        let has_comma = self.as_str().contains(',');
        let before = match &output[..range.start] {
            [.., b','] if has_comma => &[],
            before => before,
        };
        let after =
            if range.end == last.end() && !(has_comma && output.get(range.end) == Some(&b',')) {
                &output[range.end..]
            } else {
                &[]
            };
        Some(Capture {
            is_truncated: is_truncated(before, &output[range.clone()], after),
            text: String::from_utf8_lossy(&output[range]).into_owned(),
        })
    }

    /// Returns a multi-line answer: the first group of the last match if that has several lines, and otherwise
    /// the groups of the last `count` matches, one on each line.
    pub fn last_lines_in(&self, output: &[u8], count: usize) -> Option<String> {
        let matches = self.0.find_iter(output).filter(|found| !found.is_empty());
        let starts: Vec<usize> = matches.map(|found| found.start()).collect();
        let group = |&start: &usize| {
            let group = self
                .0
                .captures_at(output, start)
                .and_then(|found| found.get(1));
            String::from_utf8_lossy(group.map_or(&[][..], |group| group.as_bytes())).into_owned()
        };

        let last = group(starts.last()?);
        if last.trim().contains(LINE_SEPARATORS) {
            return Some(last.trim_matches(['\n', '\r']).to_owned());
        }
        let groups = starts[starts.len().saturating_sub(count)..]
            .iter()
            .map(group);
        let lines: Vec<String> = groups.map(|line| line.trim().to_owned()).collect();
        Some(lines.join("\n"))
    }

    pub fn has_escape_character(&self) -> bool {
        let source = self.as_str().to_lowercase();
        let spellings = ["\x1b", r"\x1b", r"\x{1b}", r"\u001b", r"\u{1b}"];
        spellings.iter().any(|spelling| source.contains(spelling))
    }

    /// Returns whether the pattern continues after a line break. One within a class such as `[^\n]` does not
    /// count.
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
        assert_eq!(found.unwrap().text, "2 1");
        assert_eq!(pattern(r"(?i)\bEND(\d)?").last_in(output).unwrap().text, "");
    }

    #[test]
    fn a_number_that_goes_on_is_noticed() {
        for (source, output, is_cut) in [
            (r"n=(\d+)", "n=1,234,567", true),
            (r"n=(\d+)", "n=1.5", true),
            (r"n=([\d.]+)", "n=1.5e-3", true),
            (r"n\D*(\d+)", "n: -4", true),
            (r"(\d+) nodes", "1,234 nodes", true),
            (r"n=(\d+)", "n=12, t=3.", false),
            (r"n=([\d,]+)", "n=1,234.", false),
            (r"^a,\d+,(\d+)", "a,1,2,3", false),
            (r"run-(\d+)", "run-4", false),
        ] {
            let captured = pattern(source).last_in(output.as_bytes()).unwrap();
            assert_eq!(captured.is_truncated, is_cut, "{source} in {output}");
        }
    }

    #[test]
    fn a_line_break_is_told_from_a_class_that_excludes_it() {
        assert!(pattern(r"best:\n(.*)").spans_lines());
        assert!(!pattern(r"\[\\n ([^\n]*)").spans_lines());
    }
}
