//! xlsx and ods workbooks.

use std::io::{BufReader, Cursor, Read, sink};

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{Data, DataRef, Ods, Reader, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::grid::{Cell, Grid, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_cells, too_many_rows};
use super::{Options, header};
use crate::problem::Decimal;

const MAX_UNPACKED_BYTES: u64 = 48 << 20;
const MAX_PARTS: usize = 5_000;
const DAMAGED: &str =
    "the workbook is damaged, or is not xlsx or ods; save it again from the spreadsheet, or as CSV";

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// The sheet with the jobs, and its name.
pub(super) fn read(bytes: &[u8], options: &Options) -> Result<(String, Grid)> {
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    check_unpacked_size(&mut archive)?;
    if archive.index_for_name("content.xml").is_some() {
        check_ods_extent(&mut archive)?;
        let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        choose_sheet(book.sheet_names(), options, |name| {
            let range = book.worksheet_range(name).map_err(damaged)?;
            let mut grid = Grid::default();
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, data)| {
                push(&mut grid, top as usize + row, left as usize + column, data)
            })?;
            Ok(grid)
        })
    } else {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        choose_sheet(book.sheet_names(), options, |name| {
            // Cell by cell, since a range would allocate the whole rectangle up to the farthest cell.
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            let mut grid = Grid::default();
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                // Many cells may share one long string, so only its start is copied.
                let data = match cell.get_value() {
                    DataRef::SharedString(text) => Data::String(text.chars().take(1000).collect()),
                    other => other.clone().into(),
                };
                push(&mut grid, row as usize, column as usize, &data)?;
            }
            Ok(grid)
        })
    }
}

fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{DAMAGED} ({cause})")
}

fn push(grid: &mut Grid, row: usize, column: usize, data: &Data) -> Result<()> {
    let cell = match data {
        Data::Empty => None,
        Data::Int(number) => Some(Cell::Number((*number).into())),
        Data::Float(number) => Decimal::from_f64(*number)
            .map(Cell::Number)
            .or_else(|| Cell::text(&number.to_string())),
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => Some(Cell::Date),
        Data::String(text) => Cell::text(text),
        Data::Bool(_) | Data::Error(_) => Cell::text(&data.to_string()),
    };
    cell.map_or(Ok(()), |cell| grid.push(row + 1, 0, column, cell))
}

fn choose_sheet(
    names: Vec<String>,
    options: &Options,
    mut load: impl FnMut(&str) -> Result<Grid>,
) -> Result<(String, Grid)> {
    let mut load = |name: &String| {
        load(name)
            .with_context(|| format!("sheet {name:?}"))
            .map(|grid| (name.clone(), grid))
    };
    if let Some(wanted) = &options.sheet {
        let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let name = names
            .iter()
            .find(|name| name.to_lowercase() == wanted.to_lowercase())
            .or_else(numbered);
        return load(name.with_context(|| {
            format!("there is no sheet {wanted:?}; give --sheet one of {names:?}")
        })?);
    }
    let mut found = None::<(String, Grid)>;
    let mut fallback = None;
    for name in &names {
        match load(name) {
            Ok(sheet) if header::likeness(&sheet.1, options) >= 2 => {
                if let Some((other, _)) = found.replace(sheet) {
                    bail!("sheets {other:?} and {name:?} both hold jobs; choose one with --sheet");
                }
            }
            Ok(sheet) if sheet.1.rows.is_empty() => {}
            // A sheet too large to look at might be the one that is meant.
            Err(error) if !error.root_cause().to_string().starts_with(DAMAGED) => {
                return Err(if names.len() > 1 {
                    anyhow!("{error:#}, or choose another with --sheet")
                } else {
                    error
                });
            }
            other => fallback = fallback.or(Some(other)),
        }
    }
    found
        .map(Ok)
        .or(fallback)
        .context("the workbook is empty; it needs a header row and a row a job")?
}

/// Unpacks everything once, because the sizes that an archive declares may be false.
fn check_unpacked_size(archive: &mut Archive<'_>) -> Result<()> {
    let too_large = || {
        format!(
            "unpacked, the workbook is larger than the limit of {} MB; copy the jobs to a new one",
            MAX_UNPACKED_BYTES >> 20
        )
    };
    ensure!(archive.len() <= MAX_PARTS, too_large());
    let mut room = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        ensure!(part.size() <= room, too_large());
        room = room
            .checked_sub(std::io::copy(&mut part.take(room + 1), &mut sink()).map_err(damaged)?)
            .with_context(too_large)?;
    }
    Ok(())
}

/// An ods cell can say "repeat me a million times", and the reader would fill the rectangle that this spans.
fn check_ods_extent(archive: &mut Archive<'_>) -> Result<()> {
    let attribute = |tag: &BytesStart<'_>, name: &str| {
        tag.try_get_attribute(name).ok()??.value.parse::<u32>().ok()
    };
    let repeats = |tag: &BytesStart<'_>, name: &str| attribute(tag, name).unwrap_or(1) as usize;
    let has_value = |tag: &BytesStart<'_>| {
        tag.attributes().flatten().any(|it| {
            ["value", "formula"]
                .iter()
                .any(|word| it.key.as_ref().contains(word))
        })
    };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(
        archive.by_name("content.xml").map_err(damaged)?,
    ));
    let mut buffer = Vec::new();
    let mut earlier_sheets = 0;
    let mut text = 0usize;
    let mut rows = 0;
    let mut columns = 0;
    let mut height = 0;
    let mut width = 0;
    let mut row_copies = 1;
    let mut copies = 0;
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(damaged)?;
        let mut bytes = 0;
        match &event {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => {
                    (earlier_sheets, rows, height, width) =
                        (earlier_sheets + height * width, 0, 0, 0)
                }
                "table:table-row" => {
                    row_copies = repeats(tag, "table:number-rows-repeated");
                    (rows, columns) = (rows + row_copies, 0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let across = repeats(tag, "table:number-columns-repeated");
                    (columns, copies) = (columns + across, 0);
                    if has_value(tag) {
                        (height, width, copies) = (rows, width.max(columns), across * row_copies);
                    }
                }
                "text:s" => bytes = repeats(tag, "text:c"),
                _ => {}
            },
            _ => {}
        }
        // Each copy of a cell gets its own copy of the text. A plain tag's hundred bytes hold none.
        text =
            text.saturating_add((bytes + buffer.len().saturating_sub(100)).saturating_mul(copies));
        ensure!(height <= 3 * MAX_ROWS, too_many_rows());
        let fits = width <= MAX_COLUMNS && earlier_sheets + height * width <= MAX_CELLS;
        ensure!(fits && text as u64 <= MAX_UNPACKED_BYTES, too_many_cells());
    }
}
