//! The machine that each job runs on.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};

use crate::host::{count, quote};
use crate::import::cells::vocabulary::Fit;
use crate::import::cells::words::words;
use crate::import::details::Machine;
use crate::import::findings::{Findings, listed, quoted};
use crate::import::grid::Cell;
use crate::import::options::Subject;
use crate::import::role::Role;
use crate::import::table::columns::header::Column;
use crate::import::table::columns::roles::doubt_choice;
use crate::import::table::sheet::{SheetTable, check_not_broken};
use crate::model::Shop;

/// The name of the machine of the jobs that name none.
const UNASSIGNED: &str = "(no machine)";

/// Spellings are compared pair by pair, and no shop has more machines than this.
const MOST_COMPARED: usize = 300;
/// In a word of such a length, one wrong letter is more likely a slip than another machine's code.
const WORD_LENGTHS: RangeInclusive<usize> = 4..=30;

/// Takes the role from a column that is not used, and then gives no machines.
pub(crate) fn settle(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Machine>> {
    let Some(column) = table.column(Role::Machine) else {
        return Ok(Vec::new());
    };
    let machines = grouped(table, column);
    let named = || machines.iter().filter(|it| it.name != UNASSIGNED);

    let is_used = match table.options.shop {
        None => table.options.subject == Subject::Plan && is_sure(table, column, named().count()),
        Some(shop) => shop != Shop::Single && named().next().is_some(),
    };
    if is_used {
        for row in &table.rows {
            let checked = row.get(column.index).map(check_not_broken).transpose();
            checked.with_context(|| table.place(row, column))?;
        }
        doubt_choice(table, Role::Machine, findings);
        if table.options.shop.is_none() {
            doubt_names(column, &machines, findings);
        } else {
            check_single_names(column, &machines)?;
        }
        doubt_spellings(column, &machines, findings);
        return Ok(machines);
    }

    if let [first, _, ..] = named().collect::<Vec<_>>()[..] {
        let mend = match table.options.subject {
            Subject::Plan => format!("give {} to use it", table.flag(Role::Machine, column)),
            _ => format!(
                "take each with --where {}",
                quote(&format!("machine={}", first.name))
            ),
        };
        findings.doubted(format!(
            "the machine in {} is not used, so the jobs of {} all share one; {mend}, or give \
             --column machine=none",
            column.quoted(),
            listed(named().map(|machine| quoted(&machine.name)))
        ));
    }
    table.roles.remove(&Role::Machine);
    Ok(Vec::new())
}

/// Groups the jobs by machine, whatever the case and spacing of its name. Each is named as its
/// first job names it.
fn grouped(table: &SheetTable<'_>, column: &Column) -> Vec<Machine> {
    let mut machines: Vec<Machine> = Vec::new();
    let mut places = HashMap::new();
    for (job, row) in table.rows.iter().enumerate() {
        let cell = row.get(column.index).filter(|cell| !cell.says_nothing());
        let name = cell.map_or(UNASSIGNED.into(), Cell::shown);

        let key: String = name.to_lowercase().split_whitespace().collect();
        let place = *places.entry(key).or_insert(machines.len());
        match machines.get_mut(place) {
            Some(machine) => machine.jobs.push(job),
            None => machines.push(Machine {
                name,
                jobs: vec![job],
            }),
        }
    }
    machines
}

/// A "Press" of 1.5 is a time, and a "Line" that differs on every row only numbers the rows.
fn is_sure(table: &SheetTable<'_>, column: &Column, machines: usize) -> bool {
    let is_measured = |cell: &Cell| match table.number(cell) {
        Ok(number) => number.places() > 0,
        Err(_) => matches!(cell, Cell::Time { .. }),
    };

    match column.fit(Role::Machine) {
        _ if machines == 0 => false,
        _ if table.named_column(Role::Machine).is_some() => true,
        _ if table.cells(column).any(is_measured) => false,
        Some(Fit::Clear) => true,
        Some(Fit::Possible) => (2..table.rows.len()).contains(&machines),
        _ => false,
    }
}

fn doubt_names(column: &Column, machines: &[Machine], findings: &mut Findings) {
    if let Some(unassigned) = machines.iter().find(|it| it.name == UNASSIGNED) {
        findings.doubted(format!(
            "{} names no machine for {}, so a separate one is assumed; fill it in, or give \
             --column machine=none",
            column.quoted(),
            count(unassigned.jobs.len(), "job")
        ));
    }

    let is_named = |part: &str| machines.iter().any(|it| it.name.eq_ignore_ascii_case(part));
    let lists_others = |machine: &&Machine| {
        let parts = machine.name.split([',', ';', '/', '+', '&']).map(str::trim);
        parts.filter(|&part| part != machine.name).any(is_named)
    };
    if let Some(several) = machines.iter().find(lists_others) {
        findings.doubted(format!(
            "{} in {} is taken for one more machine; give each job one machine, or --column \
             machine=none",
            quoted(&several.name),
            column.quoted()
        ));
    }
}

/// A step with a choice of machines has a row for each, so a list in one cell is no machine's name.
fn check_single_names(column: &Column, machines: &[Machine]) -> Result<()> {
    for Machine { name, .. } in machines {
        let is_list = words(name).iter().any(|word| word == "or" || word == "any");
        ensure!(
            !is_list && !name.contains([',', ';', '|']),
            "{} in {} names several machines; give the step a row for each",
            quoted(name),
            column.quoted()
        );
    }
    Ok(())
}

/// A slip of the pen would make a machine that the shop does not have.
fn doubt_spellings(column: &Column, machines: &[Machine], findings: &mut Findings) {
    let compared = machines.iter().take(MOST_COMPARED);
    let spellings: Vec<Vec<String>> = compared.map(|machine| spelling(&machine.name)).collect();

    for (later, own) in spellings.iter().enumerate() {
        if let Some(earlier) = spellings[..later].iter().position(|it| are_alike(it, own)) {
            return findings.doubted(format!(
                "{} and {} in {} are taken for two machines; if they are one, spell them alike",
                quoted(&machines[earlier].name),
                quoted(&machines[later].name),
                column.quoted()
            ));
        }
    }
}

/// The words of a name, however the keyboard composed them.
fn spelling(name: &str) -> Vec<String> {
    const FULL_WIDTH: RangeInclusive<char> = '！'..='～';

    let narrow = |c: char| {
        let place = FULL_WIDTH
            .contains(&c)
            .then(|| c as u32 - *FULL_WIDTH.start() as u32);
        place.map_or(c, |place| char::from(b'!' + place as u8))
    };
    words(&name.chars().map(narrow).collect::<String>())
}

/// The same but for accents and punctuation, or for one letter of a long word. "Mill A" and
/// "Mill B" are not.
fn are_alike(one: &[String], other: &[String]) -> bool {
    let is_word = |word: &str| {
        WORD_LENGTHS.contains(&word.chars().count()) && word.chars().all(char::is_alphabetic)
    };
    let is_alike = |(one, other): (&String, &String)| {
        one == other || (is_word(one) && is_word(other) && strsim::osa_distance(one, other) == 1)
    };
    one.concat() == other.concat()
        || (one.len() == other.len() && one.iter().zip(other).all(is_alike))
}

/// Rows that share a name are often the steps of one order.
pub(crate) fn doubt_steps(machines: &[Machine], names: &[String], findings: &mut Findings) {
    let mut first_machines = HashMap::new();
    let mut spread = Vec::new();
    for (place, machine) in machines.iter().enumerate() {
        for name in machine.jobs.iter().filter_map(|&job| names.get(job)) {
            let first = *first_machines.entry(name.to_lowercase()).or_insert(place);
            if first != place && !spread.contains(&name) {
                spread.push(name);
            }
        }
    }

    if !spread.is_empty() {
        findings.doubted(format!(
            "the steps of {} are on several machines and are planned independently, so they may \
             overlap or run out of order; give each later step a release date",
            listed(spread.into_iter().map(|name| quoted(name)))
        ));
    }
}
