//! The machines that a plan's cells allow: one, several, or any.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail};

use crate::import::cells::vocabulary::{ANY, OR, has};
use crate::import::cells::words::words;
use crate::import::details::Machine;
use crate::import::findings::{Findings, listed, quoted};
use crate::import::machine_name::{are_alike, key_of, spelling, stem};
use crate::import::table::sheet::SheetTable;
use crate::model::check_size;

/// The name of the machine of the jobs that name none.
pub(super) const UNASSIGNED: &str = "(no machine)";
const LIST_MARKS: [char; 5] = [',', ';', '/', '|', '\n'];

/// What the rows that spell a cell alike allow.
enum Allowed {
    Blank,
    Any,
    Named(Vec<String>),
}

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
        .collect();
    let allowed: Vec<Allowed> = cells
        .iter()
        .map(|cell| allowed(&cell.name, stated, &known))
        .collect();

    let mut machines = MachineList::default();
    stated.iter().for_each(|name| machines.add(name, &[]));
    let mut free_rows = Vec::new();
    for (cell, allowed) in cells.iter().zip(&allowed) {
        match allowed {
            Allowed::Named(names) => names.iter().for_each(|name| machines.add(name, &cell.rows)),
            Allowed::Blank if table.options.machines.is_empty() => {
                machines.add(UNASSIGNED, &cell.rows)
            }
            Allowed::Blank | Allowed::Any => free_rows.extend(&cell.rows),
        }
    }

    let pool = match table.options.machines[..] {
        [] => machines.all.len(),
        [count] if stated.is_empty() => machines.fill_up_to(count, table)?,
        [count] => {
            check_others(table, &machines.all, count, !free_rows.is_empty(), findings)?;
            count
        }
        _ => bail!("--machines takes one number, or the machines' names, as in \"Oven 1,Oven 2\""),
    };
    check_size(0, pool.saturating_mul(free_rows.len()), 0)?;

    let mut machines = machines.all;
    for machine in machines[..pool]
        .iter_mut()
        .filter(|it| it.name != UNASSIGNED)
    {
        machine.rows.extend(&free_rows);
    }
    for machine in &mut machines {
        machine.rows.sort_unstable();
        machine.rows.dedup();
    }
    Ok(machines)
}

pub(super) fn says_any(text: &str) -> bool {
    let words = words(text);
    text == "*" || has(ANY, &words.concat()) || (words.len() == 2 && words[0] == "any")
}

fn allowed(text: &str, stated: &[String], known: &HashSet<String>) -> Allowed {
    if stated.iter().any(|name| key_of(name) == key_of(text)) {
        return Allowed::Named(vec![text.into()]);
    }

    let as_list = |name: String| {
        let parts = completed(name.split(LIST_MARKS));
        parts
            .filter(|parts| parts.iter().all(|part| known.contains(&key_of(part))))
            .unwrap_or(vec![name])
    };
    match text {
        UNASSIGNED => Allowed::Blank,
        _ if says_any(text) => Allowed::Any,
        _ => Allowed::Named(
            either_of(text)
                .unwrap_or_else(|| vec![text.into()])
                .into_iter()
                .flat_map(as_list)
                .collect(),
        ),
    }
}

/// The machines of a cell that says "or", as in "L1, L2 or L3".
fn either_of(text: &str) -> Option<Vec<String>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let words = words
        .strip_prefix(&["either"])
        .or(words.strip_prefix(&["Either"]))
        .unwrap_or(&words);
    let sides: Vec<String> = words
        .split(|word| has(OR, &word.to_lowercase()))
        .map(|side| side.join(" "))
        .collect();
    if sides.len() < 2 || sides.contains(&String::new()) {
        return None;
    }
    completed(sides.iter().flat_map(|side| side.split([',', ';'])))
}

/// Makes "Line 1" and "2" into "Line 1" and "Line 2". `None` where a bare number follows a name that has none, as in
/// "Main OR 2".
fn completed<'a>(parts: impl Iterator<Item = &'a str>) -> Option<Vec<String>> {
    let parts: Vec<&str> = parts
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .collect();
    let first = *parts.first()?;
    let is_number = |part: &str| part.chars().all(|c| c.is_ascii_digit());

    let whole = |part: &&str| match stem(first) {
        Some(stem) if is_number(part) || part.chars().count() == 1 => Some(format!("{stem}{part}")),
        None if is_number(part) => None,
        _ => Some(part.to_string()),
    };
    parts.iter().map(whole).collect()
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
