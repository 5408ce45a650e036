//! Parsing the text that a solver's `answer` pattern has captured: a sequence, a line for each machine, or a
//! table of start times.

use anyhow::{Result, ensure};
use engine::model::{Instance, Schedule, StartTime, StepNumber};

use super::reply::{integers, numbers_in, sequence_in, with_first_job};
use crate::program::definition::pattern::LINE_SEPARATORS;
use crate::program::definition::settings::AnswerForm;
use crate::program::messages::ReplyRules;

pub(super) fn schedule_in(text: &str, rules: &ReplyRules) -> Result<Schedule> {
    let instance = &rules.instance;
    // A label such as "M1:" or "job 3:" is skipped.
    let entries = |line| str::split_once(line, ':').map_or(line, |(_, entries)| entries);
    let lines = text.split(LINE_SEPARATORS).map(entries);

    match rules.form {
        AnswerForm::Sequence => sequence_in(text, rules),
        AnswerForm::Machines => {
            let machines: Vec<Vec<StepNumber>> = lines.map(order).collect::<Result<_>>()?;
            with_first_job(rules, |first| {
                Schedule::from_numbers(instance, &machines, first)
            })
        }
        AnswerForm::Starts => {
            let rows: Vec<Vec<f64>> = lines.map(numbers_in).collect::<Result<_>>()?;
            with_first_job(rules, |first| {
                Schedule::from_starts(instance, &starts(instance, &rows, first as i64)?, first)
            })
        }
    }
}

/// Parses one machine's order: job numbers, or bracketed (job, step) pairs as in `(3,1) (2,2)` or `[[3, 1], [2,
/// 2]]`.
fn order(line: &str) -> Result<Vec<StepNumber>> {
    let numbers = integers(numbers_in(line)?)?;
    let line = line.trim();
    let groups = line
        .split([')', ']'])
        .filter(|group| group.contains(char::is_numeric));
    let is_one_list =
        groups.clone().count() == 1 && line.starts_with('[') && !line.starts_with("[[");
    let is_pair =
        |group: &str| group.contains(['(', '[']) && numbers_in(group).is_ok_and(|it| it.len() == 2);

    if !is_one_list && groups.clone().all(is_pair) {
        let pairs = numbers.as_chunks().0.iter();
        return Ok(pairs
            .map(|&[job, step]| StepNumber::JobAndStep(job, step))
            .collect());
    }
    Ok(numbers.into_iter().map(StepNumber::Job).collect())
}

/// Converts a row of numbers for each job to start times. A row has either a start, or a machine and a start, for
/// each of the job's steps.
fn starts(instance: &Instance, rows: &[Vec<f64>], first: i64) -> Result<Vec<StartTime>> {
    ensure!(
        rows.len() == instance.n(),
        "it has {} lines of start times for {} jobs",
        rows.len(),
        instance.n()
    );

    let mut starts = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let job = first + index as i64;
        let steps = instance.routing().steps_of(index).len();
        ensure!(
            row.len() == steps || row.len() == 2 * steps,
            "the line of job {job} has {} numbers; it needs a start for each of {steps} steps, or \
             a machine and a start for each",
            row.len()
        );

        for (numbers, step) in row.chunks(row.len() / steps).zip(first..) {
            let (machine, start) = numbers.split_at(numbers.len() - 1);
            starts.push(StartTime {
                job,
                step: Some(step),
                machine: integers(machine.to_vec())?.pop(),
                start: start[0],
            });
        }
    }
    Ok(starts)
}
