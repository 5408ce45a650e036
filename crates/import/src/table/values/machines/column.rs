//! Whether the column of machines is used, and the doubts about its names.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use engine::model::Shop;
use engine::text::{count, quote};

use super::cell::{UNASSIGNED, says_any, says_or};
use super::{choices, other_choices};
use crate::cells::vocabulary::{AND, Fit, OUTSIDE, UNASSIGNED_CELLS, UNSET, has};
use crate::cells::words::words;
use crate::details::Machine;
use crate::findings::{Findings, listed, quoted};
use crate::grid::Cell;
use crate::machine_name::{are_alike, key_of, spelling, stem};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::columns::roles::doubt_choice;
use crate::table::sheet::{SheetTable, check_not_broken};

/// Spellings are compared pair by pair, and no shop has more machines than this.
const MOST_COMPARED: usize = 300;

/// Takes the role from a column that is not used. There are then no machines but those of a plan's `--machines`.
pub fn settle(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Machine>> {
    other_choices::claim_alternatives(table)?;
    if let Some(machines) = of_column(table, findings)? {
        return Ok(machines);
    }

    table.roles.remove(&Role::Machine);
    table.roles.remove(&Role::Alternative);
    if !table.is_plan() || table.options.machines.is_empty() {
        return Ok(Vec::new());
    }
    if let Some(machines) = other_choices::ticked(table, findings)? {
        return Ok(machines);
    }

    let blank = Machine {
        name: UNASSIGNED.into(),
        rows: (0..table.rows.len()).collect(),
    };
    choices::resolve(table, &[blank], findings)
}

/// `None` where no column is used.
fn of_column(table: &SheetTable<'_>, findings: &mut Findings) -> Result<Option<Vec<Machine>>> {
    let Some(column) = table.column(Role::Machine) else {
        return Ok(None);
    };
    let machines = grouped(table, column);
    let named = || {
        machines
            .iter()
            .filter(|it| it.name != UNASSIGNED && !(table.is_plan() && says_any(&it.name)))
    };

    let is_stated = |it: &Machine| {
        table
            .options
            .plan
            .machine_names
            .iter()
            .any(|name| key_of(name) == key_of(&it.name))
    };
    let is_used = match table.options.shop {
        None => {
            table.is_plan() && (is_sure(table, column, named().count()) || named().any(is_stated))
        }
        Some(shop) => shop != Shop::Single && named().next().is_some(),
    };
    if is_used {
        for row in &table.rows {
            let checked = row.get(column.index).map(check_not_broken).transpose();
            checked.with_context(|| table.place(row, column))?;
        }
        doubt_choice(table, Role::Machine, findings);

        let machines = match table.is_plan() {
            true => choices::resolve(table, &machines, findings)?,
            false => check_single_names(column, &machines).map(|()| machines)?,
        };
        if table.is_plan() {
            doubt_names(table, column, &machines, findings);
        }
        doubt_spellings(column, &machines, findings);
        return Ok(Some(machines));
    }

    if table.is_plan()
        && table.options.machines.is_empty()
        && named().next().is_none()
        && machines.iter().any(|it| says_any(&it.name))
    {
        findings.doubted(format!(
            "{} allows any machine and names none, so all the jobs share one; say how many there \
             are, as in --machines 3",
            column.quoted()
        ));
    }
    if let [first, _, ..] = named().collect::<Vec<_>>()[..] {
        let mend = match table.is_plan() {
            true => format!("give {} to use it", table.flag(Role::Machine, column)),
            false => format!(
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
    Ok(None)
}

/// Groups the rows by their cells, whatever the case and spacing. Each is spelt as in its first row.
fn grouped(table: &SheetTable<'_>, column: &Column) -> Vec<Machine> {
    let mut machines: Vec<Machine> = Vec::new();
    let mut places = HashMap::new();
    for (index, row) in table.rows.iter().enumerate() {
        let columns = [Some(column), table.column(Role::Alternative)];
        let cells = columns.into_iter().filter_map(|it| row.get(it?.index));
        let names: Vec<String> = cells
            .filter(|it| names_machine(table, it))
            .map(Cell::shown)
            .collect();
        let name = match names.is_empty() {
            true => UNASSIGNED.into(),
            false => names.join(" or "),
        };

        let place = *places.entry(key_of(&name)).or_insert(machines.len());
        match machines.get_mut(place) {
            Some(machine) => machine.rows.push(index),
            None => machines.push(Machine {
                name,
                rows: vec![index],
            }),
        }
    }
    machines
}

fn names_machine(table: &SheetTable<'_>, cell: &Cell) -> bool {
    if !table.is_plan() {
        return !cell.says_nothing();
    }

    let phrase = words(&cell.shown()).concat();
    let is_open = has(UNSET, &phrase) || has(UNASSIGNED_CELLS, &phrase);
    !is_open && (says_any(&cell.shown()) || !cell.says_nothing())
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
        Some(Fit::Possible) => {
            (2..table.rows.len()).contains(&machines)
                || table.cells(column).any(|it| says_or(&it.shown()))
        }
        _ => false,
    }
}

fn doubt_names(
    table: &SheetTable<'_>,
    column: &Column,
    machines: &[Machine],
    findings: &mut Findings,
) {
    if let Some(unassigned) = machines.iter().find(|it| it.name == UNASSIGNED) {
        findings.doubted(format!(
            "{} names no machine for {}, so a separate one is assumed; fill it in, name those that \
             may take them with --machines, or give --column machine=none",
            column.quoted(),
            count(unassigned.rows.len(), "job")
        ));
    }

    let known: HashSet<String> = machines.iter().map(|it| key_of(&it.name)).collect();
    let names = |is_meant: &dyn Fn(&str) -> bool| {
        let meant = machines.iter().filter(|it| is_meant(&it.name));
        listed(meant.map(|it| quoted(&it.name)))
    };
    let several = names(&|name| names_several(name, &known));
    if !several.is_empty() {
        findings.doubted(format!(
            "a cell such as {several} in {} is taken for one more machine; write \"or\" between machines \
             that are a choice, give each step a row, or give --column machine=none",
            column.quoted()
        ));
    }

    let outside = names(&|name| words(name).iter().any(|word| has(OUTSIDE, word)));
    if !outside.is_empty() && table.named_column(Role::Machine).is_none() {
        findings.doubted(format!(
            "like any machine, {outside} does one job at a time, and only in working hours; name one for each job \
             that can be away at once, or confirm it with {}",
            table.flag(Role::Machine, column)
        ));
    }
}

/// Whether a name is a route, joins a known machine to something, or joins siblings such as M1 and M2.
fn names_several(name: &str, known: &HashSet<String>) -> bool {
    let marked = |word| {
        if has(AND, &str::to_lowercase(word)) {
            "&"
        } else {
            word
        }
    };
    let text = name
        .split_whitespace()
        .map(marked)
        .collect::<Vec<_>>()
        .join(" ");
    let parts: Vec<&str> = text
        .split([',', ';', '/', '|', '+', '&'])
        .map(str::trim)
        .collect();

    let are_siblings =
        stem(parts[0]).is_some() && parts.iter().all(|part| stem(part) == stem(parts[0]));
    let is_joined =
        parts.len() > 1 && (are_siblings || parts.iter().any(|part| known.contains(&key_of(part))));
    let legs = name.split(['>', '→']).filter(|leg| !words(leg).is_empty());
    is_joined || legs.count() > 1 || words(name).iter().any(|word| word == "then")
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
