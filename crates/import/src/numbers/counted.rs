//! Files in which each instance starts with its number of jobs.

use anyhow::{Result, bail};

use super::cut::{Cut, InstanceNumbers, field_counts};
use super::lines::{Line, Numbers};
use crate::config::Config;
use crate::options::Layout;

/// This many lines under a label may give an instance's optimum and its order.
const RESULT_LINES: usize = 2;
/// A wrapped list is at least this wide. Narrower lines are a table of jobs.
pub(super) const NARROWEST_WRAP: usize = 6;

/// Returns each cut that uses up the file.
pub(super) fn cuts(numbers: &Numbers<'_>, config: &Config) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for fields in field_counts(config) {
        for layout in [Layout::Rows, Layout::Lines] {
            let walk = |lines| walk(numbers, lines, layout, fields, config.layout.is_some());

            // A first line may give the number of instances.
            let announced = numbers.lines.split_first().and_then(|(first, rest)| {
                walk(rest).filter(|cut| Some(cut.blocks.len()) == numbers.count_on(first))
            });
            cuts.extend(announced.or_else(|| walk(&numbers.lines)));
        }
    }
    cuts
}

fn walk(
    numbers: &Numbers<'_>,
    mut lines: &[Line],
    layout: Layout,
    fields: usize,
    is_asked: bool,
) -> Option<Cut> {
    let mut blocks: Vec<InstanceNumbers> = Vec::new();
    let mut skipped = Vec::new();

    while let Some((first, rest)) = lines.split_first() {
        let body = numbers
            .count_on(first)
            .and_then(|n| Some((n, body(rest, n, layout, fields, is_asked)?)));
        let used = if let Some((n, body)) = body {
            blocks.push(InstanceNumbers {
                start: body[0].words.start,
                n,
            });
            1 + body.len()
        } else {
            let results = results(numbers, lines, blocks.last()?.n)?;
            skipped.extend(results.iter().map(|line| line.number));
            results.len()
        };
        lines = &lines[used..];
    }
    (!blocks.is_empty()).then_some(Cut {
        skipped,
        ..Cut::new(layout, fields, blocks)
    })
}

/// The first of `lines` that hold exactly n jobs in the layout.
fn body(
    lines: &[Line],
    n: usize,
    layout: Layout,
    fields: usize,
    is_asked: bool,
) -> Option<&[Line]> {
    let end = lines.first()?.words.start + n * fields;
    let last = lines
        .binary_search_by_key(&end, |line| line.words.end)
        .ok()?;
    let body = &lines[..=last];

    let all = |width: usize| body.iter().all(|line| line.width() == width);
    let is_shapeless = n > 1 && (body.len() == 1 || all(1));
    let fits = match layout {
        Layout::Rows => all(fields),
        _ => {
            let is_wrapped = body[0].width() < n && (is_asked || body[0].width() >= NARROWEST_WRAP);
            all(n) || (is_wrapped && (is_asked || !all(fields)))
        }
    };
    (fits || is_shapeless).then_some(body)
}

/// A labelled number, with perhaps an order of the last instance's `n` jobs.
fn results<'a>(numbers: &Numbers<'_>, lines: &'a [Line], n: usize) -> Option<&'a [Line]> {
    let is_order = |line: &Line| {
        let words = &numbers.words[line.words.clone()];
        let mut jobs: Vec<usize> = words
            .iter()
            .filter_map(|word| word.text.parse().ok())
            .collect();
        jobs.sort_unstable();
        jobs.iter().copied().eq(1..=n) || jobs.iter().copied().eq(0..n)
    };

    let length = 1 + lines[1..]
        .iter()
        .take(RESULT_LINES)
        .take_while(|line| !line.follows_text)
        .count();
    let results = &lines[..length];
    let is_result =
        |(index, line): (usize, &Line)| (index == 0 && line.width() == 1) || is_order(line);
    (lines[0].follows_text && results.iter().enumerate().all(is_result)).then_some(results)
}

/// Refuses a file that starts with a count of jobs which does not fit the rest.
pub(super) fn check_no_count(numbers: &Numbers<'_>) -> Result<()> {
    if let [first, second, ..] = &numbers.lines[..]
        && first.width() == 1
        && numbers.lines.iter().any(|line| line.width() > 1)
    {
        bail!(
            "line {} gives a count of {}, which the {} lines of numbers from line {} on do not \
             match; is the file truncated, or is a number missing? Correct the count or the lines",
            first.number,
            numbers.words[0].text,
            numbers.lines.len() - 1,
            second.number
        );
    }
    Ok(())
}
