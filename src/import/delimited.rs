//! CSV and its kin. The delimiter is the one under which a header appears.

use anyhow::{Result, bail, ensure};

use super::grid::{Cell, Grid, MAX_COLUMNS, too_many_cells};
use super::{Options, header};

const DELIMITERS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];
const MAX_LINE_BYTES: usize = 1 << 20;

pub(super) fn read(text: &str, options: &Options) -> Result<Grid> {
    ensure!(
        text.split('\n').all(|line| line.len() <= MAX_LINE_BYTES),
        "a line is longer than the limit of 1 MB; is this a table?"
    );
    let first_line = text
        .lines()
        .next()
        .unwrap_or_default()
        .trim_matches('"')
        .as_bytes();
    if let Some((b"sep=" | b"SEP=", [delimiter, ..])) = first_line.split_at_checked(4) {
        return split(text, *delimiter, usize::MAX);
    }
    let likeness = |&delimiter: &u8| {
        let start = split(text, delimiter, header::SEARCHED_ROWS).unwrap_or_default();
        let roles = header::likeness(&start, options);
        // Words of a title are split by spaces too, so spaces count only when they give a whole header.
        if delimiter == b' ' && roles < 2 {
            return (0, 0);
        }
        let numbers = start
            .rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| super::number::is_numeric(&cell.1));
        (
            roles.min(2),
            if delimiter == b' ' {
                0
            } else {
                numbers.count()
            },
        )
    };
    let delimiter = DELIMITERS
        .into_iter()
        .rev()
        .max_by_key(likeness)
        .unwrap_or(b',');
    split(text, delimiter, usize::MAX)
}

fn split(text: &str, delimiter: u8, most_rows: usize) -> Result<Grid> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut grid = Grid::delimited_by(delimiter);
    let mut record = csv::StringRecord::new();
    while grid.rows.len() < most_rows && reader.read_record(&mut record)? {
        // The reader's position is before any blank lines that it skipped.
        let (line, byte) = record
            .position()
            .map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line
            + text
                .bytes()
                .skip(byte)
                .take_while(|&byte| byte == b'\n')
                .count();
        let fields = || {
            record
                .iter()
                .filter(|field| delimiter != b' ' || !field.is_empty())
        };
        let width = fields().count();
        ensure!(width <= 20 * MAX_COLUMNS, too_many_cells());
        for (column, field) in fields().enumerate() {
            let is_row = |line: &str| {
                line.matches(delimiter as char).count() + 1 >= width.max(3)
                    && line.contains(|c: char| c.is_ascii_digit())
            };
            if most_rows == usize::MAX && delimiter != b' ' && field.lines().skip(1).any(is_row) {
                bail!(
                    "row {line}, column {}: a quotation mark opens here and swallows the next rows; close or remove it",
                    column + 1
                );
            }
            // After a space the reader takes quotation marks for text.
            let unquoted = field
                .strip_prefix(' ')
                .and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
            if let Some(cell) = Cell::text(unquoted.unwrap_or(field)) {
                grid.push(line, width, column, cell)?;
            }
        }
    }
    Ok(grid)
}
