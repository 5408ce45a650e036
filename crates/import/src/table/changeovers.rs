//! The steps from a grid to a table of changeovers. A matrix is first rewritten as a list of pairs.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use engine::model::Decimal;
use engine::text::count;

use super::columns::header::{Column, Header, Likeness, SEARCHED_ROWS};
use super::sheet::SheetTable;
use super::values::times;
use crate::cells::title::Title;
use crate::cells::units::Unit;
use crate::cells::vocabulary::{ANY, FROM, IDLE, TO, has};
use crate::cells::words::words;
use crate::changeovers::{Changeover, ChangeoverTable, FamilyCell};
use crate::config::Config;
use crate::findings::Findings;
use crate::grid::{Cell, Grid, Row};
use crate::machine_name::key_of;
use crate::role::Role;

pub(super) fn likeness(grid: &Grid, config: &Config) -> Likeness {
    match list_header(grid, config).is_some() || matrix_header(grid).is_some() {
        true => Likeness::Whole,
        false => Likeness::None,
    }
}

fn list_header(grid: &Grid, config: &Config) -> Option<Header> {
    Header::find(grid, config).filter(|header| header.likeness.is_whole())
}

pub fn read_changeovers(
    grid: &Grid,
    config: &Config,
    findings: &mut Findings,
) -> Result<ChangeoverTable> {
    const ADVICE: &str = "it needs a header such as from,to,minutes and a row for each pair, or a matrix with the \
        earlier families down its side and the later ones along its top";

    if let Some(header) = list_header(grid, config) {
        return read_list(SheetTable::new(grid, header, config), findings);
    }
    let list = as_list(grid, matrix_header(grid).context(ADVICE)?, findings)?;
    let header = list_header(&list, config).context(ADVICE)?;
    read_list(SheetTable::new(&list, header, config), findings)
}

/// The index of the row whose titles also name the rows below it.
fn matrix_header(grid: &Grid) -> Option<usize> {
    let labels = |at: usize| {
        let rows = grid.rows[at + 1..].iter().take(SEARCHED_ROWS);
        rows.map(|row| key_of(&row.first().shown()))
            .collect::<HashSet<_>>()
    };
    (0..grid.rows.len().min(SEARCHED_ROWS)).find(|&at| {
        let labels = labels(at);
        let titles = grid.rows[at].cells();
        let width = titles.len();
        let shared = titles
            .filter(|cell| labels.contains(&key_of(&cell.shown())))
            .count();
        width > 1 && 3 * shared >= width.min(SEARCHED_ROWS)
    })
}

/// Whether a corner such as "To \ From" or "From → To ↓" puts the later family down the side.
fn is_turned(corner: &Cell) -> bool {
    let text = corner
        .shown()
        .replace('↓', " down ")
        .replace('→', " across ");
    let mut parts = words(&text);
    parts.retain(|word| Unit::named(word).is_none() && word != "in");

    let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
    let [side, top] = match parts[..] {
        [side, "down", top, "across"] | ["down", side, "across", top] => [side, top],
        [top, "across", side, "down"] | ["across", top, "down", side] => [side, top],
        [side, top] => [side, top],
        _ => return false,
    };
    has(TO, side) && has(FROM, top)
}

fn as_list(grid: &Grid, at: usize, findings: &mut Findings) -> Result<Grid> {
    let top = &grid.rows[at];
    let below = || {
        grid.rows[at + 1..]
            .iter()
            .filter(|row| row.cells().len() > 1 && !row.is_decoration())
    };
    let side = below().map(Row::first_column).min().unwrap_or(0);
    // A header with no corner cell is one field short.
    let is_short = top.width > 0 && below().all(|row| row.width == top.width + 1);
    let title_of = |column: usize| top.get(column - usize::from(is_short));

    let corner = top.get(side).filter(|_| !is_short);
    let headings = corner
        .into_iter()
        .chain(grid.rows[..at].iter().flat_map(Row::cells));
    let unit = headings
        .filter_map(|cell| Title::new(&cell.shown()).unit)
        .next();
    let time = unit.map_or("time".into(), |unit| format!("time ({unit})"));

    // A column with no times holds remarks, unless it is a family's.
    let families: HashSet<String> = below().map(|row| key_of(&row.first().shown())).collect();
    let is_family = |column: usize| {
        column > side && title_of(column).is_some_and(|it| families.contains(&key_of(&it.shown())))
    };
    let timed = below()
        .flat_map(Row::entries)
        .filter(|(column, cell)| cell.is_amount() || is_family(*column));
    let timed: &HashSet<usize> = &timed.map(|(column, _)| column).collect();
    let rewritten = |row: &Row, cells: [Cell; 3]| Row::of_cells(row.number, cells);
    let (titles, [earlier, later]) = match corner.is_some_and(is_turned) {
        true => (["to", "from", &time], ["column", "row"]),
        false => (["from", "to", &time], ["row", "column"]),
    };
    findings.note(format!(
        "a {earlier} is the family that a machine comes from, and a {later} the one that it goes to"
    ));
    let header = rewritten(top, titles.map(|title| Cell::Text(title.into())));
    let pairs = below().flat_map(|row| {
        row.entries()
            .filter(|&(column, _)| column > side && timed.contains(&column))
            .map(move |(column, time)| {
                let place = || format!("{}, {}", grid.name_of(row), grid.name_of_column(column));
                let (of_row, of_column) = row.get(side).zip(title_of(column)).with_context(|| {
                    format!(
                        "{} is in no family's row or column; name the family, or remove the time",
                        place()
                    )
                })?;
                ensure!(
                    time.is_amount() || is_barred(time),
                    "{} is not a time; correct it",
                    place()
                );
                Ok(rewritten(
                    row,
                    [of_row.clone(), of_column.clone(), time.clone()],
                ))
            })
    });
    grid.with_rows([Ok(header)].into_iter().chain(pairs))
}

fn read_list(mut table: SheetTable<'_>, findings: &mut Findings) -> Result<ChangeoverTable> {
    let [from, to] = table
        .header
        .change_columns()
        .context("it names no families")?
        .map(Column::clone);
    let others = || {
        table
            .header
            .columns
            .iter()
            .filter(|it| it.index != from.index && it.index != to.index)
    };
    let time = others()
        .rev()
        .max_by_key(|it| it.fit(Role::Setup).or(it.fit(Role::P)))
        .cloned();
    let machine = others().find(|it| it.fit(Role::Machine).is_some()).cloned();
    table.roles.extend(time.map(|it| (Role::P, it)));
    table.roles.extend(machine.map(|it| (Role::Machine, it)));
    table.find_mark();
    table.check_shape()?;

    let blank = table.drop_rows(|table, row| table.cell(row, Role::P).is_none_or(is_barred));
    let machine_of = |row: &Row| {
        table
            .text(row, Role::Machine)
            .filter(|name| !has(ANY, &words(name).concat()))
    };
    let without_time = |row: &Row| -> Result<Changeover> {
        Ok(Changeover {
            machine: machine_of(row),
            from: row
                .get(from.index)
                .map_or(FamilyCell::Idle, |cell| family(cell, true)),
            to: table.value(row, Role::Family, &to, |cell| Ok(family(cell, false)))?,
            time: None,
            place: table.grid.name_of(row),
        })
    };
    ensure!(
        !table.rows.is_empty(),
        "it has no times; add a row for each pair of families"
    );
    let times = times::read(&table, false, findings)?;

    let mut entries: Vec<Changeover> = Vec::new();
    let mut first_entries = HashMap::new();
    for (index, &row) in table.rows.iter().enumerate() {
        let entry = Changeover {
            time: Some(times.time(Role::P, index)),
            ..without_time(row)?
        };
        ensure!(
            entry.time >= Some(Decimal::ZERO),
            "{}: a changeover cannot be negative; correct it",
            entry.place
        );

        let pair = (
            entry.machine.as_deref().map(key_of),
            entry.from.clone(),
            entry.to.clone(),
        );
        let first = entries
            .get(*first_entries.entry(pair).or_insert(index))
            .unwrap_or(&entry);
        ensure!(
            first.time == entry.time,
            "{} gives another time than {} for the change from {:?} to {:?}; keep one",
            entry.place,
            first.place,
            row.get(from.index).map(Cell::shown).unwrap_or_default(),
            row.get(to.index).map(Cell::shown).unwrap_or_default()
        );
        entries.push(entry);
    }

    findings.used(format!("read {}", count(entries.len(), "changeover")));
    for row in blank
        .iter()
        .filter(|row| table.cell(row, Role::P).is_some())
    {
        let barred = without_time(row)?;
        // A dash on the diagonal of a matrix only says that nothing changes.
        entries.extend(
            (barred.from != barred.to && barred.from != FamilyCell::Idle).then_some(barred),
        );
    }
    Ok(ChangeoverTable {
        file: String::new(),
        unit: times.unit,
        entries,
    })
}

/// Returns whether a cell has a dash or an x in place of a time, as a change that is not allowed has.
fn is_barred(cell: &Cell) -> bool {
    cell.says_nothing() || cell.shown().eq_ignore_ascii_case("x")
}

fn family(cell: &Cell, is_earlier: bool) -> FamilyCell {
    let text = cell.shown();
    let phrase = words(&text).concat();
    if text == "*" || has(ANY, &phrase) || has("other others", &phrase) {
        FamilyCell::Any
    } else if is_earlier && (cell.says_nothing() || has(IDLE, &phrase)) {
        FamilyCell::Idle
    } else {
        FamilyCell::Named(key_of(&text))
    }
}
