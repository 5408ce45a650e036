//! Parsing one answer of a program: a line of JSON, or the numbers that a pattern has captured.

use anyhow::{Context, Result, ensure};
use engine::model::{Schedule, Sequence, StartTime, StepNumber};
use import::without_non_finite;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::metric;
use crate::program::messages::ReplyRules;

/// The number of characters of a program's output that an error message quotes.
const QUOTED_CHARACTERS: usize = 60;

/// One line of JSON from a program. The values stay unparsed, so that an error in one does not hide the others.
#[derive(Deserialize)]
pub(super) struct Reply {
    sequence: Option<Box<RawValue>>,
    machines: Option<Box<RawValue>>,
    starts: Option<Box<RawValue>>,
    metrics: Option<Box<RawValue>>,
}

impl Reply {
    /// Parses a line of output, or returns `None` if it has neither a schedule nor metrics.
    pub fn parse(line: &str) -> Option<Self> {
        let line = line.trim();
        let keys = ["\"sequence\"", "\"machines\"", "\"starts\"", "\"metrics\""];
        if !line.starts_with('{') || !keys.iter().any(|key| line.contains(key)) {
            return None;
        }

        let parse = |json: &str| serde_json::from_str(json).ok();
        parse(line).or_else(|| parse(&without_non_finite(line)))
    }

    /// Returns whether the reply holds a schedule. A `machines` that is only a count, as in a log line, is not
    /// one.
    pub fn is_answer(&self) -> bool {
        self.sequence.is_some() || list(&self.machines).or(list(&self.starts)).is_some()
    }

    /// Returns the reply's schedule. Where all machines share one order, `sequence` takes precedence over other
    /// keys.
    pub fn schedule(&self, rules: &ReplyRules) -> Result<Schedule> {
        let instance = &rules.instance;
        let has_sequence = self.sequence.is_some() && instance.shop().has_one_order();

        if let Some(list) = list(&self.machines).filter(|_| !has_sequence) {
            let machines: Vec<Vec<StepNumber>> = serde_json::from_str(list).ok().context(
                "its `machines` is not a list for each machine, of jobs or of [job, step] pairs",
            )?;
            return with_first_job(rules, |first| {
                Schedule::from_numbers(instance, &machines, first)
            });
        }
        if let Some(list) = list(&self.starts).filter(|_| !has_sequence) {
            let starts: Vec<StartTime> = serde_json::from_str(list).ok().context(
                "its `starts` is not a list of objects with `job`, `step`, `machine` and `start`",
            )?;
            return with_first_job(rules, |first| {
                Schedule::from_starts(instance, &starts, first)
            });
        }

        let list = self.sequence.as_ref().map_or("", |raw| raw.get());
        let numbers = serde_json::from_str(list).ok();
        checked(
            numbers.context("its `sequence` is not a list of job numbers")?,
            rules,
        )
    }

    /// Returns the name and the text of each metric, or `None` if `metrics` is not a JSON object.
    pub fn metrics(&self) -> Option<Vec<(String, String)>> {
        self.metrics
            .as_deref()
            .map_or(Some(Vec::new()), metric::flattened)
    }
}

fn list(value: &Option<Box<RawValue>>) -> Option<&str> {
    value
        .as_deref()
        .map(RawValue::get)
        .filter(|text| text.starts_with('['))
}

/// Returns the numbers in `text`, whatever separates them: `[3, 1, 2]`, `3-1-2` or `J3 -> J1 -> J2`.
pub(super) fn numbers_in(text: &str) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    let mut rest = text;

    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let (before, after) = rest.split_at(start);
        let end = after.find(|c: char| !c.is_ascii_digit() && c != '.');
        let (digits, after) = after.split_at(end.unwrap_or(after.len()));
        let number: Option<f64> = digits.trim_end_matches('.').parse().ok();
        let number =
            number.with_context(|| format!("{:?} is not a job number", excerpt(digits)))?;

        // A hyphen that joins two words is not a minus sign.
        let is_negative = before.strip_suffix('-').is_some_and(|lead| {
            lead.ends_with([' ', '\t', ',', '[', '(']) || (lead.is_empty() && numbers.is_empty())
        });
        numbers.push(if is_negative { -number } else { number });
        rest = after;
    }

    Ok(numbers)
}

pub(super) fn sequence_in(text: &str, rules: &ReplyRules) -> Result<Schedule> {
    let numbers = numbers_in(text)?;
    ensure!(
        !numbers.is_empty(),
        "group 1 of `answer` holds no job numbers: {:?}",
        excerpt(text)
    );
    checked(numbers, rules)
}

pub(super) fn integers(numbers: Vec<f64>) -> Result<Vec<i64>> {
    ensure!(
        numbers.iter().all(|job| job.fract() == 0.0),
        "job numbers must be integers"
    );
    Ok(numbers.into_iter().map(|job| job as i64).collect())
}

fn checked(numbers: Vec<f64>, rules: &ReplyRules) -> Result<Schedule> {
    let instance = &rules.instance;
    ensure!(
        instance.shop().has_one_order(),
        "a {} shop needs an order for each machine, and not one sequence; reply with `machines` or \
         `starts`",
        instance.shop()
    );
    let numbers = integers(numbers)?;
    with_first_job(rules, |first| {
        Sequence::counted_from(first as i64, numbers.clone(), instance.n()).map(Schedule::from)
    })
}

/// Calls `counted_from` with the number of the first job, 0 or 1. If that fails and the other number would work,
/// the error says so.
pub(super) fn with_first_job(
    rules: &ReplyRules,
    counted_from: impl Fn(usize) -> Result<Schedule>,
) -> Result<Schedule> {
    let first = rules.first_job as usize;
    let other_first = 1 - first;
    counted_from(first).map_err(|error| match counted_from(other_first) {
        Ok(_) => anyhow::anyhow!(
            "{error:#}; it counts from {other_first}, so set first_job = {other_first}"
        ),
        Err(_) => error,
    })
}

pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take(QUOTED_CHARACTERS).collect()
}

/// Returns the non-empty lines from last to first. A carriage return also ends a line, as in a progress bar.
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

/// Explains to the user why no answer was found in `stdout`.
pub(super) fn why_none(stdout: &str, rules: &ReplyRules) -> String {
    let Some(last_line) = last_line(stdout) else {
        return "it printed nothing on stdout".into();
    };
    let excerpt = excerpt(last_line);
    let last_object = &stdout[stdout.rfind("\n{").map_or(0, |at| at + 1)..];

    if let Some(pattern) = &rules.answer {
        let pattern = pattern.as_str();
        format!("nothing on stdout matches '{pattern}'; its last line is {excerpt:?}")
    } else if last_answer(stdout).is_some() {
        format!(
            "it printed an answer and then {excerpt:?}; the answer must be the last line of stdout, \
             so print the rest before it or on stderr"
        )
    } else if Reply::parse(last_object).is_some_and(|reply| reply.is_answer()) {
        "its answer is spread over several lines; print it on one".into()
    } else {
        let form = match rules.instance.shop().has_one_order() {
            true => "\"sequence\": [job numbers]",
            false => "\"machines\": [each machine's [job, step] pairs]",
        };
        format!(
            "the last line of stdout is not {{{form}}}: {excerpt:?}; for \
             another form, give the solver an `answer`"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_between_any_separators() {
        let rules = ReplyRules {
            instance: (&engine::testing::paper_instance(3, 0)).into(),
            first_job: 1,
            answer: None,
            form: crate::program::definition::settings::AnswerForm::Sequence,
            metrics: Default::default(),
            scoring: None,
        };
        for text in [
            "3 1 2",
            "[3,1,2];",
            "3-1-2",
            "3 - 1 - 2.",
            "job-3 -> job-1 -> job-2",
            "3.0\n1.0\n2.0",
        ] {
            assert_eq!(
                sequence_in(text, &rules).unwrap().to_json(&rules.instance),
                "[3,1,2]"
            );
        }
        for (text, why) in [
            ("3 -1 2", "job -1 does not"),
            ("-3 1 2", "job -3 does not"),
            ("3 1.5 2", "integers"),
            ("3.1.2", "not a job number"),
            ("2 0 1", "first_job = 0"),
            ("none", "no job numbers"),
            (&"9".repeat(400), "integers"),
        ] {
            let error = sequence_in(text, &rules).unwrap_err().to_string();
            assert!(error.contains(why), "{text}: {error}");
        }
    }
}
