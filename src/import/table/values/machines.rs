//! The machines that each row may run on.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::choices::{self, UNASSIGNED, says_any};
use crate::host::{count, quote};
use crate::import::cells::vocabulary::Fit;
use crate::import::cells::words::words;
use crate::import::details::Machine;
use crate::import::findings::{Findings, listed, quoted};
use crate::import::grid::Cell;
use crate::import::machine_name::{are_alike, key_of, spelling};
use crate::import::role::Role;
use crate::import::table::columns::header::Column;
use crate::import::table::columns::roles::doubt_choice;
use crate::import::table::sheet::{SheetTable, check_not_broken};
use crate::model::Shop;

/// Spellings are compared pair by pair, and no shop has more machines than this.
const MOST_COMPARED: usize = 300;

/// Takes the role from a column that is not used. There are then no machines but those of a plan's `--machines`.
pub(crate) fn settle(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Machine>> {
    if let Some(machines) = of_column(table, findings)? {
        return Ok(machines);
    }

    table.roles.remove(&Role::Machine);
    if !table.is_plan() || table.options.machines.is_empty() {
        return Ok(Vec::new());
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
            doubt_names(column, &machines, findings);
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
        let cell = row
            .get(column.index)
            .filter(|cell| !cell.says_nothing() || (table.is_plan() && says_any(&cell.shown())));
        let name = cell.map_or(UNASSIGNED.into(), Cell::shown);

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
            "{} names no machine for {}, so a separate one is assumed; fill it in, name those that \
             may take them with --machines, or give --column machine=none",
            column.quoted(),
            count(unassigned.rows.len(), "job")
        ));
    }

    let is_named = |part: &str| machines.iter().any(|it| it.name.eq_ignore_ascii_case(part));
    let lists_others = |machine: &&Machine| {
        let parts = machine.name.split([',', ';', '/', '+', '&']).map(str::trim);
        parts.filter(|&part| part != machine.name).any(is_named)
    };
    if let Some(several) = machines.iter().find(lists_others) {
        findings.doubted(format!(
            "{} in {} is taken for one more machine; write \"or\" between machines that are a \
             choice, or give --column machine=none",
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
