//! CSV and its kin. The delimiter is the one under which a header appears.

use anyhow::{Result, bail, ensure};

use crate::config::Config;
use crate::grid::{Cell, Grid, GridOrigin, MAX_COLUMNS, too_many_cells};
use crate::table::{self, Likeness, SEARCHED_ROWS};

const DELIMITERS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];
const MAX_LINE_BYTES: usize = 1 << 20;
/// Spreadsheets pad rows with empty fields, up to their own limit of 16,384 columns.
pub const MAX_FIELDS: usize = 2 * MAX_COLUMNS;
/// With fewer fields, a line inside quotation marks may be an ordinary sentence.
const FEWEST_FIELDS_OF_A_ROW: usize = 3;

/// How well a delimiter explains the start of a text. The better is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DelimiterTrial {
    pub likeness: Likeness,
    numbers: usize,
    /// Whether the text is a table, and so neither bare numbers nor a benchmark file.
    pub has_header: bool,
}

pub struct Delimited<'a> {
    text: std::borrow::Cow<'a, str>,
    delimiter: u8,
    pub trial: DelimiterTrial,
}

impl<'a> Delimited<'a> {
    pub fn new(text: &'a str, config: &Config) -> Self {
        let try_with = |delimiter| Self {
            text: text.into(),
            delimiter,
            trial: trial(text, delimiter, config),
        };
        if let Some(delimiter) = declared_delimiter(text) {
            return try_with(delimiter);
        }

        // The delimiters that the text lacks all split it alike, so only the first of them is tried.
        let is_absent = |delimiter: &u8| !text.as_bytes().contains(delimiter);
        let first_absent = DELIMITERS.into_iter().find(is_absent);
        let distinct = DELIMITERS
            .into_iter()
            .filter(|it| !is_absent(it) || Some(*it) == first_absent);
        // Of equals, the first.
        let tried = distinct.rev().map(try_with);
        let best = tried
            .max_by_key(|tried| tried.trial)
            .unwrap_or_else(|| try_with(b','));
        if best.delimiter != b' ' && best.trial.likeness.is_whole() {
            return best;
        }
        Self::aligned(text, config).unwrap_or(best)
    }

    /// Columns that are lined up with runs of spaces, so that a title may have single ones.
    fn aligned(text: &str, config: &Config) -> Option<Self> {
        if text.len() > MAX_LINE_BYTES || !text.contains("  ") {
            return None;
        }
        let with_tabs = |line: &str| {
            let fields = line
                .split("  ")
                .map(str::trim)
                .filter(|field| !field.is_empty());
            fields.collect::<Vec<_>>().join("\t") + "\n"
        };
        let text: String = text.lines().map(with_tabs).collect();

        // After any title, every line must have the header's number of fields.
        let lines = text.lines().filter(|line| !line.is_empty());
        let mut widths = lines
            .map(|line| line.matches('\t').count())
            .skip_while(|&tabs| tabs == 0);
        let header = widths.next()?;
        let is_regular = widths.all(|tabs| tabs == header);

        let trial = trial(&text, b'\t', config);
        (is_regular && trial.likeness.is_whole()).then(|| Self {
            text: text.into(),
            delimiter: b'\t',
            trial,
        })
    }

    pub fn grid(&self) -> Result<Grid> {
        ensure!(
            self.text
                .split('\n')
                .all(|line| line.len() <= MAX_LINE_BYTES),
            "a line is longer than the limit of 1 MB; is this a table?"
        );
        split(&self.text, self.delimiter, None)
    }
}

/// Reads the `sep=;` line that Excel writes.
fn declared_delimiter(text: &str) -> Option<u8> {
    let first_line = text.lines().next()?.trim_matches('"');
    let rest = first_line
        .strip_prefix("sep=")
        .or(first_line.strip_prefix("SEP="))?;
    rest.bytes().next().filter(u8::is_ascii)
}

fn trial(text: &str, delimiter: u8, config: &Config) -> DelimiterTrial {
    let sample = &text[..text.floor_char_boundary(MAX_LINE_BYTES)];
    let start = split(sample, delimiter, Some(SEARCHED_ROWS)).unwrap_or_default();
    let likeness = table::likeness(&start, config);

    let cells = start.rows.iter().flat_map(|row| row.cells());
    let numbers = cells.filter(|cell| cell.is_amount()).count();

    // The words of a title are split by spaces too, so spaces count only with a whole header, and
    // only if they also set some number apart below its first line.
    if delimiter == b' ' {
        let mut below = start.rows.iter().skip(1).flat_map(|row| row.cells());
        let has_numbers = below.any(|cell| cell.is_amount()) || start.rows.len() == 1;
        let likeness = if likeness.is_whole() && has_numbers {
            likeness
        } else {
            Likeness::None
        };
        return DelimiterTrial {
            likeness,
            numbers: 0,
            has_header: likeness.is_whole(),
        };
    }
    DelimiterTrial {
        likeness,
        numbers,
        has_header: likeness.is_whole()
            || likeness > Likeness::None && table::has_header(&start, config),
    }
}

/// Splits the text into rows, which may differ in width.
pub fn records(text: &str, delimiter: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
        .into_records()
}

fn split(text: &str, delimiter: u8, most_rows: Option<usize>) -> Result<Grid> {
    let mut grid = Grid::new(GridOrigin::Delimited(delimiter));
    let mut records = records(text, delimiter);
    while most_rows.is_none_or(|most| grid.rows.len() < most)
        && let Some(record) = records.next().transpose()?
    {
        let line = line_of(&record, text);
        let mut fields: Vec<&str> = record.iter().take(MAX_LINE_BYTES).collect();
        if delimiter == b' ' {
            fields.retain(|field| !field.is_empty());
        }
        ensure!(fields.len() <= MAX_FIELDS, too_many_cells());
        if most_rows.is_none() && delimiter != b' ' {
            check_quotation(&fields, delimiter, line)?;
        }

        let cells = fields.iter().map(|field| Cell::text(unquoted(field)));
        grid.push_row(line, fields.len(), cells)?;
    }
    Ok(grid)
}

/// The reader's position is before any blank lines that it skipped.
pub fn line_of(record: &csv::StringRecord, text: &str) -> usize {
    record.position().map_or(0, |position| {
        let rest = text
            .as_bytes()
            .get(position.byte() as usize..)
            .unwrap_or_default();
        position.line() as usize + rest.iter().take_while(|&&byte| byte == b'\n').count()
    })
}

fn check_quotation(fields: &[&str], delimiter: u8, line: usize) -> Result<()> {
    let is_row = |line: &str| {
        line.matches(char::from(delimiter)).count() + 1 >= fields.len().max(FEWEST_FIELDS_OF_A_ROW)
            && line.contains(|c: char| c.is_ascii_digit())
    };
    if let Some(column) = fields
        .iter()
        .position(|field| field.lines().skip(1).any(is_row))
    {
        bail!(
            "row {line}, column {}: a quotation mark opens here and swallows the next rows; close \
             or remove it",
            column + 1
        );
    }
    Ok(())
}

/// After a space the reader takes quotation marks for text.
fn unquoted(field: &str) -> &str {
    let inside = || {
        field
            .strip_prefix(' ')?
            .trim()
            .strip_prefix('"')?
            .strip_suffix('"')
    };
    inside().unwrap_or(field)
}
