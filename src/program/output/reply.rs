//! Reading one answer: a line of JSON, or the numbers that a pattern has picked out.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::metric;
use crate::model::Sequence;
use crate::program::messages::ReplyRules;

/// So much of a line is quoted in a message.
const QUOTED_CHARACTERS: usize = 60;

/// Python's words, which JSON does not have, and what Rust reads as the same.
const NON_FINITE: [(&str, &str); 3] = [
    ("NaN", "null"),
    ("Infinity", "1e999"),
    ("-Infinity", "-1e999"),
];

/// The values stay raw, so that a fault in one does not hide the other.
#[derive(Deserialize)]
pub(super) struct Reply {
    sequence: Option<Box<RawValue>>,
    metrics: Option<Box<RawValue>>,
}

impl Reply {
    /// `None` for a line that has neither a sequence nor metrics.
    pub fn parse(line: &str) -> Option<Self> {
        let line = line.trim();
        let has_key = |key: &str| line.contains(key);
        if !line.starts_with('{') || !(has_key("\"sequence\"") || has_key("\"metrics\"")) {
            return None;
        }

        let parse = |json: &str| serde_json::from_str(json).ok();
        parse(line).or_else(|| parse(&without_non_finite(line)))
    }

    pub fn is_answer(&self) -> bool {
        self.sequence.is_some()
    }

    pub fn sequence(&self, reading: &ReplyRules) -> Result<Sequence> {
        let list = self.sequence.as_ref().map_or("", |raw| raw.get());
        let numbers = serde_json::from_str(list).ok();
        checked(
            numbers.context("its `sequence` is not a list of job numbers")?,
            reading,
        )
    }

    /// Each name with the text of its value. `None` if `metrics` is no table.
    pub fn metrics(&self) -> Option<Vec<(String, String)>> {
        self.metrics
            .as_deref()
            .map_or(Some(Vec::new()), metric::flattened)
    }
}

fn without_non_finite(json: &str) -> String {
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;

    while let Some(c) = rest.chars().next() {
        let non_finite = NON_FINITE.iter().find(|(word, _)| rest.starts_with(word));
        let length = match non_finite {
            Some((word, _)) => word.len(),
            None if c == '"' => string_length(rest),
            None => c.len_utf8(),
        };
        mended.push_str(non_finite.map_or(&rest[..length], |(_, json)| json));
        rest = &rest[length..];
    }
    mended
}

/// The length in bytes of the string that starts the text, with both its quotation marks.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == '"' && !is_escaped {
            return at + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text.len()
}

/// The numbers in `text`, whatever stands between them: `[3, 1, 2]`, `3-1-2` or `J3 -> J1 -> J2`.
pub(super) fn sequence_in(text: &str, reading: &ReplyRules) -> Result<Sequence> {
    let mut numbers = Vec::new();
    let mut rest = text;

    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let (before, after) = rest.split_at(start);
        let end = after.find(|c: char| !c.is_ascii_digit() && c != '.');
        let (digits, after) = after.split_at(end.unwrap_or(after.len()));
        let number: Option<f64> = digits.trim_end_matches('.').parse().ok();
        let number = number.with_context(|| format!("{:?} is no job number", quoted(digits)))?;

        // A hyphen that joins two words is no sign.
        let is_negative = before.strip_suffix('-').is_some_and(|lead| {
            lead.ends_with([' ', '\t', ',', '[', '(']) || (lead.is_empty() && numbers.is_empty())
        });
        numbers.push(if is_negative { -number } else { number });
        rest = after;
    }

    ensure!(
        !numbers.is_empty(),
        "group 1 of `answer` holds no job numbers: {:?}",
        quoted(text)
    );
    checked(numbers, reading)
}

fn checked(numbers: Vec<f64>, reading: &ReplyRules) -> Result<Sequence> {
    ensure!(
        numbers.iter().all(|job| job.fract() == 0.0),
        "job numbers must be whole"
    );
    let numbers: Vec<i64> = numbers.into_iter().map(|job| job as i64).collect();
    let counted_from =
        |first: i64| Sequence::counted_from(first, numbers.clone(), reading.instance.n());

    let other_first = 1 - reading.first_job;
    counted_from(reading.first_job).map_err(|error| match counted_from(other_first) {
        Ok(_) => anyhow::anyhow!(
            "{error}; it counts from {other_first}, so set first_job = {other_first}"
        ),
        Err(_) => error,
    })
}

pub(crate) fn quoted(text: &str) -> String {
    text.chars().take(QUOTED_CHARACTERS).collect()
}

/// The lines from the last to the first. A carriage return ends a line too, as in a progress bar.
fn lines_backwards(stdout: &str) -> impl Iterator<Item = &str> {
    let lines = stdout.rsplit(['\n', '\r']).map(str::trim);
    lines.filter(|line| !line.is_empty())
}

pub(super) fn last_line(stdout: &str) -> Option<&str> {
    lines_backwards(stdout).next()
}

pub(super) fn last_answer(stdout: &str) -> Option<&str> {
    lines_backwards(stdout).find(|line| Reply::parse(line).is_some_and(|reply| reply.is_answer()))
}

/// Why stdout gave no answer.
pub(super) fn why_none(stdout: &str, reading: &ReplyRules) -> String {
    let Some(last_line) = last_line(stdout) else {
        return "it printed nothing on stdout".into();
    };
    let quoted = quoted(last_line);
    let last_object = &stdout[stdout.rfind("\n{").map_or(0, |at| at + 1)..];

    if let Some(pattern) = &reading.answer {
        let pattern = pattern.as_str();
        format!("nothing on stdout matches '{pattern}'; its last line is {quoted:?}")
    } else if last_answer(stdout).is_some() {
        format!(
            "it printed an answer and then {quoted:?}; the answer must be the last line of stdout, \
             so print the rest before it or on stderr"
        )
    } else if Reply::parse(last_object).is_some_and(|reply| reply.is_answer()) {
        "its answer is spread over several lines; print it on one".into()
    } else {
        format!(
            "the last line of stdout is not {{\"sequence\": [job numbers]}}: {quoted:?}; for \
             another form, give the solver an `answer`"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_between_any_separators() {
        let reading = ReplyRules {
            instance: (&crate::testing::paper_instance(3, 0)).into(),
            first_job: 1,
            answer: None,
            metrics: Default::default(),
            yardstick: None,
        };
        for text in [
            "3 1 2",
            "[3,1,2];",
            "3-1-2",
            "3 - 1 - 2.",
            "job-3 -> job-1 -> job-2",
            "3.0\n1.0\n2.0",
        ] {
            assert_eq!(sequence_in(text, &reading).unwrap().order(), [2, 0, 1]);
        }
        for (text, why) in [
            ("3 -1 2", "job -1 does not"),
            ("-3 1 2", "job -3 does not"),
            ("3 1.5 2", "whole"),
            ("3.1.2", "no job number"),
            ("2 0 1", "first_job = 0"),
            ("none", "no job numbers"),
            (&"9".repeat(400), "whole"),
        ] {
            let error = sequence_in(text, &reading).unwrap_err().to_string();
            assert!(error.contains(why), "{text}: {error}");
        }
    }
}
