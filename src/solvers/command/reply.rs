//! Reading a program's answer from the last line of its stdout.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;

use crate::problem::Sequence;

/// So much of a line is quoted in a message.
const QUOTED_CHARACTERS: usize = 60;

#[derive(Deserialize)]
struct Reply {
    sequence: Value,
}

fn parse(text: &str) -> Option<Reply> {
    let is_reply = text.starts_with('{') && text.contains("\"sequence\"");
    is_reply.then(|| serde_json::from_str(&with_null_for_non_finite(text)).ok())?
}

/// Python writes NaN and Infinity, which JSON does not have.
fn with_null_for_non_finite(json: &str) -> String {
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;

    while let Some(c) = rest.chars().next() {
        let non_finite = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|word| rest.starts_with(word));
        let length = match non_finite {
            Some(word) => word.len(),
            None if c == '"' => string_length(rest),
            None => c.len_utf8(),
        };
        mended.push_str(non_finite.map_or(&rest[..length], |_| "null"));
        rest = &rest[length..];
    }
    mended
}

/// In bytes, with both quotation marks.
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

pub(super) fn has_answer(stdout: &str) -> bool {
    stdout.lines().any(|line| parse(line.trim()).is_some())
}

pub(super) fn read(stdout: &str, n: usize) -> Result<Sequence> {
    let last_line = stdout.lines().map(str::trim).rfind(|line| !line.is_empty());
    let last_line = last_line.context("it printed nothing on stdout")?;
    let Some(reply) = parse(last_line) else {
        bail!(why_no_reply(stdout, last_line));
    };

    let numbers: Vec<f64> = serde_json::from_value(reply.sequence)
        .ok()
        .context("its `sequence` is not a list of job numbers")?;
    ensure!(
        numbers.iter().all(|job| job.fract() == 0.0),
        "job numbers must be whole"
    );
    Sequence::from_numbers(numbers.into_iter().map(|job| job as i64).collect(), n)
}

fn why_no_reply(stdout: &str, last_line: &str) -> String {
    let quoted: String = last_line.chars().take(QUOTED_CHARACTERS).collect();
    let last_object = &stdout[stdout.rfind("\n{").map_or(0, |at| at + 1)..];

    if has_answer(stdout) {
        format!(
            "it printed an answer and then {quoted:?}; the answer must be the last line of stdout, \
             so print the rest before it or on stderr"
        )
    } else if parse(last_object.trim()).is_some() {
        "its answer is spread over several lines; print it on one".into()
    } else {
        format!("the last line of stdout is not {{\"sequence\": [job numbers]}}: {quoted:?}")
    }
}
