//! OR-Library's layout: n durations, n weights and n due dates for each instance, wrapped over
//! lines, with no n.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use engine::model::generator::{DURATIONS, WEIGHTS};
use engine::model::{DesignCell, MAX_JOBS};

use super::lines::{Line, Numbers, Word};
use crate::findings::listed;

const FIELDS: usize = 3;
/// TF and RDD each have five levels, and each cell five instances.
const LEVELS: usize = 5;
pub(super) const PUBLISHED_INSTANCES: usize = LEVELS.pow(3);
/// Fewer jobs can fit the ranges of values by chance.
const FEWEST_TO_CALL_TRUNCATED: usize = 5;

/// The cell of the instance at this index in a published file. RDD changes slowest, then TF.
pub(super) fn cell(index: usize) -> DesignCell {
    let level = |step: usize| (index / step % LEVELS + 1) as f64 / LEVELS as f64;
    DesignCell {
        tf: level(LEVELS),
        rdd: level(LEVELS * LEVELS),
    }
}

/// Whether, with n jobs an instance, the durations and weights are in OR-Library's ranges.
pub(super) fn fits_scheme(words: &[Word<'_>], n: usize) -> bool {
    let within = |words: &[Word<'_>], range: RangeInclusive<i64>| {
        let range = Some((*range.start()).into())..=Some((*range.end()).into());
        words.iter().all(|word| range.contains(&word.value))
    };
    words
        .chunks(n)
        .enumerate()
        .all(|(index, list)| match index % FIELDS {
            0 => within(list, DURATIONS),
            1 => within(list, WEIGHTS),
            _ => true,
        })
}

/// The n of a name such as `wt40`.
pub(super) fn size_in_name(stem: &str) -> Option<usize> {
    let n = stem.strip_prefix("wt")?.parse().ok()?;
    (1..=MAX_JOBS).contains(&n).then_some(n)
}

/// The n that the user, the file's name or the ranges of the values give.
pub(super) fn size(
    numbers: &Numbers<'_>,
    stem: &str,
    fields: usize,
    sizes: &[usize],
) -> Result<Option<usize>> {
    let total = numbers.words.len();
    let divides = |n: &usize| total.is_multiple_of(fields * n);
    let by_name = size_in_name(stem).filter(|&n| follows_lines(numbers, n));
    let stated = if sizes.is_empty() {
        by_name.as_slice()
    } else {
        sizes
    };

    let whole: Vec<usize> = stated.iter().copied().filter(divides).collect();
    match (stated, &whole[..]) {
        (_, &[n]) => return Ok(Some(n)),
        (&[n], []) => bail!(
            "{}, or give the right n with --sizes",
            truncated(numbers, fields, n)
        ),
        _ if fields != FIELDS => return Ok(None),
        _ => {}
    }

    let is_possible = |n: &usize| stated.is_empty() || stated.contains(n);
    let fitting: Vec<usize> = (2..=MAX_JOBS.min(total / FIELDS))
        .filter(is_possible)
        .filter(|&n| fits_scheme(&numbers.words, n) && follows_lines(numbers, n))
        .collect();
    let whole: Vec<usize> = fitting.iter().copied().filter(divides).collect();
    match (&whole[..], &fitting[..]) {
        (&[n], _) => Ok(Some(n)),
        ([], &[n]) if n >= FEWEST_TO_CALL_TRUNCATED && n != numbers.lines[0].width() => {
            bail!(truncated(numbers, fields, n))
        }
        _ => Ok(None),
    }
}

/// Whether lists of n numbers could have been wrapped into these lines.
fn follows_lines(numbers: &Numbers<'_>, n: usize) -> bool {
    let width = numbers.lines[0].width();
    let is_one_instance = |line: &Line| line.width() == FIELDS * n;
    n >= width || numbers.lines.len() == 1 || numbers.lines.iter().all(is_one_instance)
}

fn truncated(numbers: &Numbers<'_>, fields: usize, n: usize) -> String {
    let total = numbers.words.len();
    let last_line = numbers.lines.last().map_or(0, |line| line.number);
    let each = fields * n;
    format!(
        "line {last_line}: the file is truncated, with {} whole instances of {n} jobs and {} of the \
         next one's {each} numbers; get a complete copy",
        total / each,
        total % each
    )
}

pub(super) fn unknown_size(total: usize, fields: usize) -> String {
    const OTHERWISE: &str = "If it has a job after a job, give --layout rows and --fields";
    let sizes: Vec<usize> = (1..=MAX_JOBS)
        .filter(|n| total.is_multiple_of(fields * n))
        .collect();

    if sizes.is_empty() {
        return format!(
            "its {total} numbers make no whole instances: is it truncated? {OTHERWISE}"
        );
    }
    format!(
        "cannot tell the number of jobs n, which could be any of {}; give it with --sizes (`sizes` \
         in a study file). {OTHERWISE}",
        listed(sizes)
    )
}
