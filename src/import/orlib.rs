//! OR-Library's layout: n durations, n weights and n due dates for each instance, with no header and no n.

use anyhow::{Context, Result, bail, ensure};

use super::Imported;
use crate::problem::{Decimal, Field, Instance, MAX_JOBS, NamedInstance, NominalJob};

const MAX_NUMBERS: usize = 1_500_000;

pub(super) fn looks_like(text: &str) -> bool {
    let first_line = text
        .lines()
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default();
    // A lone number may be a title above a header.
    let words = first_line.split_whitespace().take(3).count();
    text.split_whitespace()
        .take(words.max(3))
        .all(|word| Decimal::parse(word).is_some())
}

pub(super) fn read(text: &str, stem: &str, sizes: &[usize]) -> Result<Imported> {
    let words = || {
        text.lines()
            .zip(1usize..)
            .flat_map(|(line, number)| line.split_whitespace().map(move |word| (number, word)))
    };
    ensure!(
        words().nth(MAX_NUMBERS).is_none(),
        "it holds more than the limit of {MAX_NUMBERS} numbers; split it"
    );
    let parse = |(line, word): (usize, &str)| {
        Decimal::parse(word).with_context(|| {
            format!(
                "line {line}: {:?} is not a number; correct it",
                super::grid::shortened(word)
            )
        })
    };
    let numbers: Vec<Decimal> = words().map(parse).collect::<Result<_>>()?;
    let n = size(&numbers, text, stem, sizes)?;
    for (index, ((line, word), &value)) in words().zip(&numbers).enumerate() {
        let field = [Field::Duration, Field::Weight, Field::Due][index / n % 3];
        field
            .check(value)
            .with_context(|| format!("line {line}, value {word} (with {n} jobs an instance)"))?;
    }
    let count = numbers.len() / (3 * n);
    let published_layout = count == 125 && fits_scheme(&numbers, n);
    let instance = |(index, block): (usize, &[Decimal])| {
        let jobs: Vec<_> = (0..n)
            .map(|job| NominalJob {
                p: block[job],
                w: block[n + job],
                d: block[2 * n + job],
            })
            .collect();
        // RDD changes slowest, then TF, then the five instances.
        let level = |step: usize| (index / step % 5 + 1) as f64 / 5.0;
        Ok(NamedInstance {
            name: format!("{stem}-{:03}", index + 1),
            instance: Instance::new(&jobs).with_context(|| format!("instance {}", index + 1))?,
            cell: published_layout.then(|| crate::problem::DesignCell {
                tf: level(5),
                rdd: level(25),
            }),
            job_names: Vec::new(),
        })
    };
    let instances = numbers
        .chunks(3 * n)
        .enumerate()
        .map(instance)
        .collect::<Result<_>>()?;
    let note = format!(
        "read {} of {}",
        crate::host::count(count, "instance"),
        crate::host::count(n, "job")
    );
    Ok(Imported {
        instances,
        cvs: None,
        notes: vec![note],
    })
}

/// Whether, read with n jobs an instance, the durations are 1 to 100 and the weights 1 to 10, as in OR-Library's own.
fn fits_scheme(numbers: &[Decimal], n: usize) -> bool {
    let within = |block: &[Decimal], most: i64| {
        block
            .iter()
            .all(|value| (Decimal::from(1)..=most.into()).contains(value))
    };
    numbers
        .chunks(n)
        .enumerate()
        .all(|(index, block)| index % 3 == 2 || within(block, [100, 10][index % 3]))
}

/// The one n that explains the file.
fn size(numbers: &[Decimal], text: &str, stem: &str, sizes: &[usize]) -> Result<usize> {
    let total = numbers.len();
    let divides = |n: &usize| total.is_multiple_of(3 * n);
    let truncated = |n: usize| {
        let last = text.lines().count();
        let whole = total / (3 * n);
        let rest = total % (3 * n);
        format!(
            "line {last}: the file is truncated, with {whole} whole instances of {n} jobs and {rest} of the next one's {} numbers; get a complete copy",
            3 * n
        )
    };
    let fitting: Vec<usize> = (2..=MAX_JOBS.min(total / 3))
        .filter(|&n| fits_scheme(numbers, n))
        .collect();
    let by_name = stem
        .strip_prefix("wt")
        .and_then(|digits| digits.parse().ok())
        .filter(|n| (1..=MAX_JOBS).contains(n));
    let stated: Vec<usize> = if sizes.is_empty() {
        by_name.into_iter().collect()
    } else {
        sizes.to_vec()
    };
    let candidates: Vec<usize> = match stated[..] {
        [] => (1..=MAX_JOBS.min(total / 3)).filter(divides).collect(),
        [n] if !divides(&n) => bail!("{}, or give the right n with --sizes", truncated(n)),
        _ => stated.iter().copied().filter(divides).collect(),
    };
    let plausible = |&n: &usize| {
        numbers
            .chunks(3 * n)
            .all(|block| block[..n].iter().all(|&p| p > Decimal::ZERO))
    };
    let widths: Vec<usize> = text
        .lines()
        .map(|line| line.split_whitespace().count())
        .filter(|&width| width > 0)
        .collect();
    // Three numbers a line may well be a table of jobs that has lost its header.
    let table_like = widths.len() > 1 && widths.iter().all(|&width| width == 3);
    let in_scheme: Vec<usize> = candidates
        .iter()
        .copied()
        .filter(|n| fitting.contains(n))
        .collect();
    match (&candidates[..], &in_scheme[..], &fitting[..]) {
        (&[n], ..) if !stated.is_empty() || total == 3 => return Ok(n),
        _ if table_like => {}
        (_, &[n], _) => return Ok(n),
        (_, [], &[n]) if n >= 5 && stated.is_empty() => bail!(truncated(n)),
        // One line for each list. OR-Library itself wraps at 20, so that width says nothing.
        _ if widths[0] > 4
            && widths[0] != 20
            && widths.iter().all(|&it| it == widths[0])
            && candidates.contains(&widths[0]) =>
        {
            return Ok(widths[0]);
        }
        _ => {}
    }
    let possible: Vec<String> = candidates
        .iter()
        .filter(|n| plausible(n))
        .take(12)
        .map(usize::to_string)
        .collect();
    let other = "If it is a table of jobs, add a header row such as: duration weight due";
    ensure!(
        !possible.is_empty(),
        "its {total} numbers make no whole instances of up to {MAX_JOBS} jobs: is it truncated? {other}"
    );
    bail!(
        "cannot tell the number of jobs n, which could be {}; give it with --sizes (`sizes` in a study file). {other}",
        possible.join(", ")
    )
}
