//! A plan's machines, each with the rows that it may take, from what its cells and `--machines` say.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail};
use engine::model::check_size;

use super::cell::{Allowed, LIST_MARKS, MachineGroup, UNASSIGNED, allowed, completed, either_of};
use crate::details::Machine;
use crate::findings::{Findings, listed, quoted};
use crate::machine_name::{are_alike, key_of, spelling, stem};
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// `cells` are the distinct cells of the machine column, each with its rows.
pub(super) fn resolve(
    table: &SheetTable<'_>,
    cells: &[Machine],
    findings: &mut Findings,
) -> Result<Vec<Machine>> {
    let stated = &table.options.plan.machine_names;
    let alone = cells
        .iter()
        .map(|it| either_of(&it.name).unwrap_or_else(|| vec![it.name.clone()]));
    let known: HashSet<String> = alone
        .flatten()
        .chain(stated.clone())
        .map(|name| key_of(&name))
        .chain(in_several_lists(cells))
        .collect();
    let allowed: Vec<Allowed> = cells
        .iter()
        .map(|cell| allowed(&cell.name, stated, &known))
        .collect();

    let all = MachineGroup::default();
    let mut machines = MachineList::default();
    stated.iter().for_each(|name| machines.add(name, &[]));
    let mut free_cells = Vec::new();
    for (cell, allowed) in cells.iter().zip(&allowed) {
        match allowed {
            Allowed::OneOf { names, groups } => {
                names.iter().for_each(|name| machines.add(name, &cell.rows));
                free_cells.extend(groups.iter().map(|group| (cell, group)));
            }
            Allowed::Blank if table.options.machines.is_empty() => {
                machines.add(UNASSIGNED, &cell.rows)
            }
            Allowed::Blank => free_cells.push((cell, &all)),
        }
    }
    let free_rows: usize = free_cells.iter().map(|(cell, _)| cell.rows.len()).sum();

    let pool = match table.options.machines[..] {
        [] => machines.all.len(),
        [count] if stated.is_empty() => machines.fill_up_to(count, table)?,
        [count] => {
            check_others(table, &machines.all, count, free_rows > 0, findings)?;
            count
        }
        _ => bail!("--machines takes one number, or the machines' names, as in \"Oven 1,Oven 2\""),
    };
    check_size(0, pool.saturating_mul(free_rows), 0)?;

    let mut machines = machines.all;
    for (cell, group) in free_cells {
        let place = || format!("{} holds {}", first_place(table, cell), quoted(&cell.name));
        let members = group.members(table, &machines, pool).with_context(place)?;
        if group.kind.is_none() {
            doubt_any_step(
                table,
                cell,
                members.iter().map(|&it| &machines[it]),
                findings,
            );
        }
        for member in members {
            machines[member].rows.extend(&cell.rows);
        }
    }
    for machine in &mut machines {
        machine.rows.sort_unstable();
        machine.rows.dedup();
    }
    Ok(machines)
}

/// The keys of the machines that stand in more than one cell's list, and so are named elsewhere for each of them.
fn in_several_lists(cells: &[Machine]) -> Vec<String> {
    let lists = cells
        .iter()
        .filter_map(|it| completed(it.name.split(LIST_MARKS)));
    let mut seen = HashSet::new();
    let keys = lists.flatten().map(|name| key_of(&name));
    keys.filter(|key| !seen.insert(key.clone())).collect()
}

/// The machines of a shop with steps do different work, so "any" seldom means them all.
fn doubt_any_step<'a>(
    table: &SheetTable<'_>,
    cell: &Machine,
    members: impl Iterator<Item = &'a Machine> + Clone,
    findings: &mut Findings,
) {
    let kinds: HashSet<_> = members
        .clone()
        .map(|it| stem(&it.name).unwrap_or(&it.name))
        .collect();
    if kinds.len() > 1 && table.column(Role::Step).is_some() && table.options.machines.is_empty() {
        findings.doubted(format!(
            "{} in {} lets a step run on {}; name those that it means in the cell, or in --machines",
            quoted(&cell.name),
            first_place(table, cell),
            listed(members.map(|it| quoted(&it.name)))
        ));
    }
}

#[derive(Default)]
struct MachineList {
    all: Vec<Machine>,
    places: HashMap<String, usize>,
}

impl MachineList {
    fn add(&mut self, name: &str, rows: &[usize]) {
        let place = *self.places.entry(key_of(name)).or_insert(self.all.len());
        if place == self.all.len() {
            self.all.push(Machine {
                name: name.into(),
                rows: Vec::new(),
            });
        }
        self.all[place].rows.extend(rows);
    }

    /// Adds machines that are named after the first, until there are so many.
    fn fill_up_to(&mut self, count: usize, table: &SheetTable<'_>) -> Result<usize> {
        if let Some(extra) = self.all.get(count) {
            bail!(
                "{}: {} is one machine more than --machines {count}; correct it, or list those \
                 that take the other jobs, as in --machines \"Oven 1,Oven 2\"",
                first_place(table, extra),
                quoted(&extra.name)
            );
        }

        let is_numbered = |it: &&Machine| it.name.ends_with(|c: char| c.is_ascii_digit());
        let stem = self
            .all
            .iter()
            .find(is_numbered)
            .and_then(|it| stem(&it.name))
            .unwrap_or("Machine ")
            .to_owned();
        for number in 1.. {
            if self.all.len() == count {
                break;
            }
            self.add(&format!("{stem}{number}"), &[]);
        }
        Ok(count)
    }
}

fn first_place(table: &SheetTable<'_>, machine: &Machine) -> String {
    let first = machine
        .rows
        .iter()
        .min()
        .map(|&row| table.grid.name_of(table.rows[row]));
    first.unwrap_or_default()
}

/// A sheet may have machines beside those that take its free jobs. One that looks like a slip for those is refused, and so
/// is any where no job is free, since the list can then only be that of the whole shop.
fn check_others(
    table: &SheetTable<'_>,
    machines: &[Machine],
    pool: usize,
    has_free_rows: bool,
    findings: &mut Findings,
) -> Result<()> {
    let (stated, others) = machines.split_at(pool);
    for other in others {
        let is_slip = |it: &Machine| {
            let is_sibling = stem(&it.name)
                .is_some_and(|own| stem(&other.name).map(key_of) == Some(key_of(own)));
            are_alike(&spelling(&it.name), &spelling(&other.name))
                || (is_sibling && other.rows.len() == 1)
        };
        if !has_free_rows || stated.iter().any(is_slip) {
            bail!(
                "{}: {} is none of the machines {} of --machines; correct it, or add it there",
                first_place(table, other),
                quoted(&other.name),
                listed(stated.iter().map(|it| quoted(&it.name)))
            );
        }
    }

    if !others.is_empty() {
        findings.assumed(format!(
            "beside those of --machines there is {}, for the rows that name it",
            listed(others.iter().map(|it| quoted(&it.name)))
        ));
    }
    Ok(())
}
