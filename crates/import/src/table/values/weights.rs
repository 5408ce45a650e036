//! Weights, from numbers or from priorities in words, levels or ranks.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use engine::model::{Decimal, Field};

use crate::cells::vocabulary::{PRIORITIES, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed, quoted, shortened};
use crate::grid::{Cell, Row};
use crate::options::Weights;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

pub fn read(table: &SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Decimal>> {
    let asked = table.config.weights.as_ref();
    let Some(column) = table.column(Role::W) else {
        ensure!(
            asked.is_none(),
            "--weights has no column to apply to; name one with --column w=HEADER"
        );
        return Ok(vec![1.into(); table.rows.len()]);
    };
    let counts_down = asked
        .map(|it| *it == Weights::Rank)
        .or(column.title.counts_down());
    let has_words = table.cells(column).any(|cell| word_weight(cell).is_some());
    let mut unknown = toml::Table::new();
    let mut weight = |cell: &Cell| {
        let known = match asked {
            Some(Weights::Words(weights)) => weights.get(&cell.shown().to_lowercase()).copied(),
            _ if has_words => word_weight(cell),
            _ if cell.is_number() => Some(Field::Weight.check(table.number(cell)?)?),
            _ => level(cell).filter(|_| counts_down == Some(true)),
        };
        if known.is_none() {
            unknown.insert(cell.shown(), 1.into());
        }
        Ok(known.unwrap_or(1.into()))
    };
    let read = |row: &&Row| table.value(row, Role::W, column, &mut weight);
    let mut weights: Vec<Decimal> = table.rows.iter().map(read).collect::<Result<_>>()?;
    let are_numbers = !has_words && !matches!(asked, Some(Weights::Words(_)));
    if !unknown.is_empty() {
        report_unknown(table, column, unknown, &weights, findings)?;
    } else if are_numbers && counts_down == Some(true) {
        // The last rank gets the weight 1, and each rank before it one more.
        let last = weights.iter().copied().max().unwrap_or(Decimal::ZERO);
        let from_rank = |rank: &Decimal| {
            last.saturating_add(1.into())
                .saturating_add(rank.saturating_mul(-1))
        };
        weights = weights.iter().map(from_rank).collect();
        describe(table, column, &weights, findings);
    } else if !are_numbers {
        describe(table, column, &weights, findings);
    } else if counts_down.is_none()
        && column.title.is_priority()
        && weights.iter().any(|&it| it != weights[0])
    {
        let text = format!(
            "the most important job in {} may have the least or the greatest number; give --weights rank if 1 is the \
             most important, or --weights value if the numbers are the weights",
            column.quoted()
        );
        findings.suggest("weights", "rank", text);
    }
    Ok(weights)
}

/// Records a doubt about the cells that have no weight, with a draft that gives each cell one.
fn report_unknown(
    table: &SheetTable<'_>,
    column: &Column,
    unknown: toml::Table,
    weights: &[Decimal],
    findings: &mut Findings,
) -> Result<()> {
    let is_unknown = |row: &&&Row| {
        table
            .text(row, Role::W)
            .is_some_and(|it| unknown.contains_key(&it))
    };
    let first = table
        .rows
        .iter()
        .find(is_unknown)
        .context("no row has a weight")?;
    let text = format!(
        "{}: {} is not a number or a known priority; correct it, or give a weight for each value, as in --weights High=5,Low=1",
        table.place(first, column),
        listed(unknown.keys().map(|text| quoted(text)))
    );
    // A comma would end the entry, and among numbers a word is a slip.
    let is_listable = |cell: &Cell| !cell.is_number() && !cell.shown().contains(',');
    if table.cells(column).all(is_listable) {
        let entry = |(cell, weight): (&Cell, &Decimal)| {
            (cell.shown().to_lowercase(), weight.to_f64().into())
        };
        let all: toml::Table = table.cells(column).zip(weights).map(entry).collect();
        findings.suggest("weights", all, text);
    } else {
        findings.doubt("weights", text);
    }
    Ok(())
}

/// Returns the weight of a priority such as "High", "2 - High" or "High priority".
pub fn word_weight(cell: &Cell) -> Option<Decimal> {
    let mut words = words(
        cell.as_text()
            .filter(|it| it.contains(char::is_alphabetic))?,
    );
    words.retain(|word| !word.contains(|c: char| c.is_ascii_digit()));
    let weight = |words: &[String]| {
        PRIORITIES
            .iter()
            .position(|list| has(list, &words.concat()))
    };
    let without_noun = words
        .split_last()
        .filter(|(last, _)| last.starts_with("prio"));
    let index = weight(&words).or_else(|| weight(without_noun?.1))?;
    Some((index as i64 + 1).into())
}

/// Returns the rank of a level such as "P0", "P2 - Later" or the class "B".
pub fn level(cell: &Cell) -> Option<Decimal> {
    let words = words(cell.as_text()?);
    let first = words.first()?;
    if let [letter @ b'a'..=b'e'] = first.as_bytes()
        && words.len() == 1
    {
        return Some(i64::from(letter - b'a' + 1).into());
    }
    let number: u8 = first.strip_prefix('p')?.parse().ok()?;
    Some(i64::from(number).into())
}

fn describe(table: &SheetTable<'_>, column: &Column, weights: &[Decimal], findings: &mut Findings) {
    let texts = table.cells(column).map(Cell::shown);
    let by_text: BTreeMap<String, Decimal> = texts.zip(weights.iter().copied()).collect();
    let mut pairs = Vec::from_iter(by_text);
    pairs.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
    let pairs = listed(
        pairs
            .iter()
            .map(|(text, weight)| format!("{}={weight}", shortened(text))),
    );
    findings.note(format!(
        "{} gives the weights {pairs}; set others with --weights",
        column.quoted()
    ));
}
