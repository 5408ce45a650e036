//! A config's `query`: sheets become SQL tables, and the result becomes the sheet that is read.

use std::collections::HashSet;

use anyhow::{Context, Result};
use engine::model::Decimal;
use engine::text::count;

use super::cells::number::{self, DecimalMark};
use super::cells::vocabulary::Fit;
use super::config::Config;
use super::findings::{Findings, listed, quoted};
use super::grid::{Cell, Grid};
use super::role::Role;
use super::sql::{SqlColumn, SqlTable, SqlValue};
use super::table::{Column, Header, SheetTable, check_not_broken};
use crate::calendar::DAY;

/// A double keeps no more digits than this, so a longer number is an identifier.
const MOST_DIGITS: usize = 15;

/// Runs the query over the named grids.
pub(super) fn run(
    sql: &str,
    grids: &[(String, Grid)],
    config: &Config,
    findings: &mut Findings,
) -> Result<Grid> {
    let engine = config.context.sql;
    let engine = engine.context("`query` works only in the `tracker` command")?;
    let mut tables = Vec::new();
    for (name, grid) in grids {
        let table = load(name, grid, sql, config);
        tables.push(table.with_context(|| format!("table {name:?}"))?);
    }
    let mut result = Grid::default();
    let mut number = 0;
    engine.query(&tables, sql, &mut |values| {
        number += 1;
        let cell = |value| match value {
            SqlValue::Null => None,
            SqlValue::Text(text) => Cell::text(&text),
            SqlValue::Real(real) => Some(computed(real)),
        };
        result.push_row(number, 0, values.into_iter().map(cell))
    })?;
    let size = |it: &SqlTable| format!("{} of {}", count(it.rows.len(), "row"), quoted(&it.name));
    findings.note(format!(
        "the query makes {} from {}",
        count(number.saturating_sub(1), "row"),
        listed(tables.iter().map(size))
    ));
    Ok(result)
}

/// Makes a cell of a number, without the error in a double's last digits.
fn computed(real: f64) -> Cell {
    let digits = MOST_DIGITS - 1;
    let number = Decimal::parse(&format!("{real:.digits$e}"));
    number.map_or(Cell::Error(real.to_string()), Cell::Number)
}

fn load(name: &str, grid: &Grid, sql: &str, config: &Config) -> Result<SqlTable> {
    let plain = Config::default();
    let header = Header::find(grid, &plain).context("it is empty; it needs a header row")?;
    let mut sheet = SheetTable::new(grid, header, &plain);
    sheet.check_shape()?;
    let columns = sheet.header.columns.clone();
    let amounts = columns.iter().filter(|it| !holds_identifiers(&sheet, it));
    sheet.mark = config.decimal.or(sheet.proven_mark(amounts));
    let mut table = SqlTable {
        name: name.into(),
        columns: Vec::new(),
        rows: vec![Vec::new(); sheet.rows.len()],
    };
    let mut names = HashSet::new();
    let sql = sql.to_lowercase();
    for column in &columns {
        let written = sheet.header_row().get(column.index).map(Cell::shown);
        let written = written.unwrap_or_default();
        let mut name = written.split_whitespace().collect::<Vec<_>>().join(" ");
        while !names.insert(name.to_lowercase()) {
            name = format!("{name} {}", column.index + 1);
        }
        let is_text = holds_identifiers(&sheet, column);
        // SQL would take a failed formula or an unclear number for 0 or 1, so a column that the query names must be sound.
        let is_named = sql.contains(&name.to_lowercase());
        for (row, values) in sheet.rows.iter().zip(&mut table.rows) {
            values.push(match row.get(column.index) {
                None => SqlValue::Null,
                Some(cell) => match value(cell, is_text, sheet.mark) {
                    Err(_) if !is_named => SqlValue::Text(cell.shown()),
                    value => value.with_context(|| sheet.place(row, column))?,
                },
            });
        }
        table.columns.push(SqlColumn { name, is_text });
    }
    Ok(table)
}

/// Returns whether a column holds names or codes, by its header or by a value such as 0042 or 12E3.
fn holds_identifiers(sheet: &SheetTable<'_>, column: &Column) -> bool {
    let is_code = |text: &str| {
        let is_digits = text.bytes().all(|byte| byte.is_ascii_digit());
        let is_padded = text.len() > 1 && text.starts_with('0');
        let has_exponent = text.contains(['e', 'E']) && !text.contains(['.', '-', '+']);
        (is_digits && (is_padded || text.len() > MOST_DIGITS))
            || (has_exponent && number::is_number(text))
    };
    column.fit(Role::Job).or(column.fit(Role::Machine)) > Some(Fit::Vague)
        || sheet.cells(column).filter_map(Cell::as_text).any(is_code)
}

fn value(cell: &Cell, is_text: bool, mark: Option<DecimalMark>) -> Result<SqlValue> {
    check_not_broken(cell)?;
    Ok(match cell {
        Cell::Time { days, .. } => {
            let seconds = days.saturating_mul(DAY).round(0);
            let minutes = seconds / 60;
            SqlValue::Text(format!(
                "{}:{:02}:{:02}",
                minutes / 60,
                minutes % 60,
                seconds % 60
            ))
        }
        Cell::Number(number) | Cell::Percent(number) if !is_text => SqlValue::Real(number.to_f64()),
        Cell::Text(text) if !is_text && cell.is_number() => {
            SqlValue::Real(number::parse(text, mark)?.to_f64())
        }
        Cell::Text(text) => SqlValue::Text(text.clone()),
        other => SqlValue::Text(other.shown()),
    })
}
