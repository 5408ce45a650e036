//! Files of published costs: one value a line, `instance,value`, or a table with those two columns.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::cells::number::{self, DecimalMark};
use super::cells::words::words;
use super::config::Config;
use super::files::read_bytes;
use super::findings::Findings;
use super::grid::{Cell, Grid, Row};
use super::source::open_table;
use super::table::SEARCHED_ROWS;

/// The headers of the column of costs, with the one that is preferred first.
const VALUE_HEADERS: &str = "value optimum optimal opt bestknown best bks ub upperbound";

pub enum Published {
    InOrder(Vec<f64>),
    ByName(HashMap<String, f64>),
    /// Each value is for an instance on some number of machines.
    ByMachines(HashMap<(String, usize), f64>),
}

pub fn read_published(path: &Path) -> Result<Published> {
    let published = grid(&read_bytes(path)?).and_then(|grid| parse(&grid));
    published.with_context(|| path.display().to_string())
}

/// Returns whether a file that lies among instances is a table of their published values.
pub fn is_table_of_values(bytes: &[u8]) -> bool {
    let first_line = bytes.split(|&byte| byte == b'\n').next();
    let has_header = |grid: Grid| grid.rows.first().and_then(value_columns).is_some();
    grid(first_line.unwrap_or_default()).is_ok_and(has_header)
}

fn grid(bytes: &[u8]) -> Result<Grid> {
    if bytes.trim_ascii().is_empty() {
        return Ok(Grid::default());
    }
    Ok(open_table(bytes, &Config::default(), &mut Findings::default())?.0)
}

/// Finds the column with the first of these headers that the row has.
fn column(row: &Row, headers: &str) -> Option<usize> {
    let find = |header| {
        row.entries()
            .find(|it| words(&it.1.shown()).concat() == header)
    };
    Some(headers.split(' ').find_map(find)?.0)
}

/// Returns the columns of the instances and of their values, if the row is a header.
fn value_columns(row: &Row) -> Option<(usize, usize)> {
    column(row, "instance").zip(column(row, VALUE_HEADERS))
}

fn parse(grid: &Grid) -> Result<Published> {
    let mut rows = grid.rows.iter().take(SEARCHED_ROWS);
    let header = rows.find(|row| value_columns(row).is_some());
    let machines = header.and_then(|row| column(row, "machines"));
    let columns = header.and_then(value_columns);
    let is_data = |row: &&Row| {
        row.number > header.map_or(0, |it| it.number) && !row.first().shown().starts_with('#')
    };
    let mut in_order = Vec::new();
    let mut by_name = HashMap::new();
    for (index, row) in grid.rows.iter().filter(is_data).enumerate() {
        let line = row.number;
        let text = |column: usize| row.get(column).map(Cell::shown).unwrap_or_default();
        let (name, value) = match columns {
            Some((name, value)) => (text(name), text(value)),
            None if row.width == 2 => (text(0), text(1)),
            None => {
                let line = row.cells().map(Cell::shown).collect::<Vec<_>>().join(" ");
                let (name, value) = line.rsplit_once(char::is_whitespace).unwrap_or(("", &line));
                (name.trim().into(), value.into())
            }
        };
        let is_title = header.is_none() && index == 0 && !value.contains(char::is_numeric);
        // A blank value means that none is known.
        if value.is_empty() || is_title {
            continue;
        }
        let cost = number::parse(&value, Some(DecimalMark::Point)).map(|it| it.to_f64());
        let cost = cost.ok().filter(|&cost| cost >= 0.0 || header.is_some());
        let cost = cost.with_context(|| {
            format!("line {line}: {value:?} is not a cost; write a number, 0 or more")
        })?;
        let count = machines.map_or(Ok(0), |column| text(column).parse());
        let count = count.with_context(|| format!("line {line}: `machines` is no count"))?;
        if name.is_empty() {
            in_order.push(cost);
        } else {
            let is_new = by_name.insert((name.clone(), count), cost).is_none();
            ensure!(
                is_new,
                "line {line}: {name:?} is listed twice; keep one of its values"
            );
        }
        ensure!(
            in_order.is_empty() || by_name.is_empty(),
            "line {line} has another shape than those before it; write one value on every line, or \
             `instance,value` on every line"
        );
    }
    Ok(match machines {
        _ if by_name.is_empty() && header.is_none() => Published::InOrder(in_order),
        Some(_) => Published::ByMachines(by_name),
        None => Published::ByName(by_name.into_iter().map(|(key, it)| (key.0, it)).collect()),
    })
}
