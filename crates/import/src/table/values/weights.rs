//! Weights, from numbers or from priorities in words, levels or ranks.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use engine::model::{Decimal, Field};

use crate::cells::vocabulary::{PRIORITIES, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed, shortened};
use crate::grid::Cell;
use crate::options::Weights;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

const GIVE_WEIGHTS: &str = "give a weight for each value, as in --weights High=5,Low=1";

pub fn read(table: &SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Decimal>> {
    let asked = table.options.weights.as_ref();
    let Some(column) = table.column(Role::W) else {
        if asked.is_some() {
            findings.doubted(
                "--weights has no column to apply to; name one with --column w=HEADER".into(),
            );
        }
        return Ok(vec![1.into(); table.rows.len()]);
    };

    let is_numbers =
        2 * table.cells(column).filter(|cell| cell.is_number()).count() >= table.rows.len();
    let counts_down = match asked {
        Some(Weights::Rank) => Some(true),
        Some(_) => Some(false),
        None => column.title.counts_down(),
    };
    let weights = match asked {
        Some(Weights::Words(weights)) => each(table, column, |cell| {
            let weight = weights.get(&cell.shown().to_lowercase()).copied();
            weight.context("--weights gives it no weight; add one")
        })?,
        _ if !is_numbers => from_words(table, column)?,
        _ => {
            let numbers = each(table, column, |cell| {
                Field::Weight.check(table.number(cell)?)
            })?;
            if counts_down != Some(true) {
                if counts_down.is_none() {
                    doubt_direction(column, &numbers, findings);
                }
                return Ok(numbers);
            }
            from_ranks(&numbers)
        }
    };

    describe(table, column, &weights, findings);
    Ok(weights)
}

fn each(
    table: &SheetTable<'_>,
    column: &Column,
    read: impl Fn(&Cell) -> Result<Decimal>,
) -> Result<Vec<Decimal>> {
    table
        .rows
        .iter()
        .map(|row| table.value(row, Role::W, column, &read))
        .collect()
}

fn doubt_direction(column: &Column, numbers: &[Decimal], findings: &mut Findings) {
    let could_be_ranks = numbers.iter().all(|number| number.places() == 0);
    let varies = numbers.iter().any(|&number| number != numbers[0]);

    if column.title.is_priority() && could_be_ranks && varies {
        findings.doubted(format!(
            "a larger number in {} counts as more important; give --weights rank if 1 is the most \
             important, or --weights value to confirm",
            column.quoted()
        ));
    }
}

/// The last rank gets the weight 1, and each rank before it one more.
fn from_ranks(ranks: &[Decimal]) -> Vec<Decimal> {
    let last = ranks.iter().copied().max().unwrap_or(Decimal::ZERO);
    let weight = |rank: &Decimal| {
        last.saturating_add(1.into())
            .saturating_add(rank.saturating_mul(-1))
    };
    ranks.iter().map(weight).collect()
}

/// One scale serves the whole column: levels such as P0, or else words.
fn from_words(table: &SheetTable<'_>, column: &Column) -> Result<Vec<Decimal>> {
    let all =
        |read: fn(&Cell) -> Option<Decimal>| table.cells(column).all(|cell| read(cell).is_some());
    if !all(word_weight) && all(level) {
        let levels = each(table, column, |cell| level(cell).context(GIVE_WEIGHTS))?;
        return Ok(from_ranks(&levels));
    }

    each(table, column, |cell| match word_weight(cell) {
        Some(weight) => Ok(weight),
        None if cell.is_number() => bail!("the column mixes numbers and words; {GIVE_WEIGHTS}"),
        None => bail!("this is not a number or a known priority; correct it, or {GIVE_WEIGHTS}"),
    })
}

/// "High", "2 - High" or "High priority".
fn word_weight(cell: &Cell) -> Option<Decimal> {
    let mut words = words(cell.as_text()?);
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

/// The rank of "P0", "P2 - Later" or the class "B".
fn level(cell: &Cell) -> Option<Decimal> {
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
    let by_text: BTreeMap<String, Decimal> = table
        .cells(column)
        .map(Cell::shown)
        .zip(weights.iter().copied())
        .collect();
    let mut pairs: Vec<(String, Decimal)> = by_text.into_iter().collect();
    pairs.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));

    let pairs = pairs
        .iter()
        .map(|(text, weight)| format!("{}={weight}", shortened(text)));
    findings.assumed(format!(
        "{} gives the weights {}; set others with --weights",
        column.quoted(),
        listed(pairs)
    ));
}
