//! Files that do not say how many jobs an instance has.

use anyhow::{Result, bail};

use super::counted::NARROWEST_WRAP;
use super::cut::{Cut, InstanceNumbers, field_counts};
use super::lines::{Line, Numbers};
use super::orlib;
use crate::config::Config;
use crate::options::Layout;

/// Durations, weights and due dates.
const USUAL_FIELDS: usize = 3;
/// An instance has this many lines if one of them holds job numbers.
const MOST_LINES_AN_INSTANCE: usize = 4;
/// A list may be wrapped over so many lines and still be found without `--sizes`.
const MOST_WRAPS: usize = 50;

pub(super) fn cuts(numbers: &Numbers<'_>, stem: &str, config: &Config) -> Result<Vec<Cut>> {
    let lines = &numbers.lines;
    let total = numbers.words.len();
    let width = lines[0].width();
    let is_even = lines.iter().all(|line| line.width() == width);
    let fields = config
        .fields
        .as_ref()
        .map_or(USUAL_FIELDS, |fields| fields.count());

    let widest = lines.iter().map(Line::width).max().unwrap_or(0);
    let is_table = lines.len() > 1 && (2..NARROWEST_WRAP).contains(&widest);
    let is_wrap_asked = config.layout == Some(Layout::Lines) && !config.sizes.is_empty();
    let mut cuts = Vec::new();

    // Numbers are taken across the ends of lines only where the lines have no shape of their own.
    if config.layout != Some(Layout::Rows)
        && (!is_table || is_wrap_asked)
        && let Some(n) = orlib::size(numbers, stem, fields, &config.sizes)?
    {
        return Ok(Cut::even(Layout::Lines, fields, n, total)
            .into_iter()
            .collect());
    }

    if is_even && field_counts(config).contains(&width) {
        cuts.extend(as_rows(lines, width, &config.sizes));
    }
    for count in field_counts(config)
        .filter(|&count| config.fields.is_some() || count <= MOST_LINES_AN_INSTANCE)
    {
        // Several instances of so few jobs would be set apart, unless they are in the usual form.
        let is_parted = lines
            .iter()
            .step_by(count)
            .skip(1)
            .all(|line| line.follows_gap);
        let is_usual = count == USUAL_FIELDS && widest >= USUAL_FIELDS;
        if widest > 1 && (!is_table || is_parted || is_usual || config.layout.is_some()) {
            cuts.extend(as_lines(lines, count));
        }
    }
    if is_even && width >= NARROWEST_WRAP {
        let wrapped = |wraps: usize| Cut::even(Layout::Lines, fields, wraps * width, total);
        cuts.extend((2..=MOST_WRAPS).filter_map(wrapped));
    }
    if config.layout == Some(Layout::Rows)
        && cuts.iter().all(|cut| cut.layout != Layout::Rows)
        && !is_table
    {
        let n = config
            .sizes
            .first()
            .copied()
            .unwrap_or((total / fields).max(1));
        cuts.extend(Cut::even(Layout::Rows, fields, n, total));
    }

    if is_table && config.layout != Some(Layout::Rows) {
        let stated = config
            .sizes
            .iter()
            .copied()
            .chain(orlib::size_in_name(stem));
        let is_found = |n: usize| cuts.iter().any(|cut| cut.blocks[0].n == n);
        if !stated.clone().any(is_found)
            && let Some(cut) = stated
                .into_iter()
                .find_map(|n| as_wrapped(lines, fields, n))
        {
            return Ok(vec![cut]);
        }
    }

    if cuts.is_empty() && is_table {
        refuse_table(lines, config)?;
    }
    if cuts.is_empty() {
        bail!(orlib::unknown_size(total, fields));
    }
    Ok(cuts)
}

/// Each field is n numbers over several lines, and begins a new one.
fn as_wrapped(lines: &[Line], fields: usize, n: usize) -> Option<Cut> {
    let is_in_one_field = |line: &Line| line.words.start / n == (line.words.end - 1) / n;
    let cut = Cut::even(Layout::Lines, fields, n, lines.last()?.words.end)?;
    lines.iter().all(is_in_one_field).then_some(cut)
}

/// Gaps part the instances, unless they come between all the lines.
fn as_rows(lines: &[Line], fields: usize, sizes: &[usize]) -> Option<Cut> {
    if let [n] = *sizes {
        return Cut::even(Layout::Rows, fields, n, lines.len() * fields);
    }

    let block = |lines: &[Line]| InstanceNumbers {
        start: lines[0].words.start,
        n: lines.len(),
    };
    let mut blocks: Vec<InstanceNumbers> = lines
        .chunk_by(|_, next| !next.follows_gap)
        .map(block)
        .collect();
    if blocks.len() == lines.len() {
        blocks = vec![block(lines)];
    }
    Some(Cut::new(Layout::Rows, fields, blocks))
}

/// Each instance is `fields` lines of one length.
fn as_lines(lines: &[Line], fields: usize) -> Option<Cut> {
    let block = |lines: &[Line]| {
        let n = lines[0].width();
        let is_whole = lines.len() == fields && lines.iter().all(|line| line.width() == n);
        is_whole.then_some(InstanceNumbers {
            start: lines[0].words.start,
            n,
        })
    };
    let blocks = lines.chunks(fields).map(block).collect::<Option<_>>()?;
    Some(Cut::new(Layout::Lines, fields, blocks))
}

fn refuse_table(lines: &[Line], config: &Config) -> Result<()> {
    let width = config
        .fields
        .as_ref()
        .map_or(lines[0].width(), |fields| fields.count());
    match lines.iter().find(|line| line.width() != width) {
        Some(odd) => bail!(
            "line {} has {} numbers, where a job has {width}; correct it, or give --layout and --fields",
            odd.number,
            odd.width()
        ),
        None => bail!(
            "its {} lines make no whole instances of that size; correct --sizes",
            lines.len()
        ),
    }
}
