//! The machines that a plan's cells allow: one, several, or any.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};

use crate::import::cells::vocabulary::{ANY, EXCEPT, MACHINE_NOUNS, OR, has};
use crate::import::cells::words::words;
use crate::import::details::Machine;
use crate::import::findings::{Findings, listed, quoted};
use crate::import::machine_name::{are_alike, key_of, spelling, stem};
use crate::import::role::Role;
use crate::import::table::sheet::SheetTable;
use crate::model::check_size;

/// The name of the machine of the jobs that name none.
pub(super) const UNASSIGNED: &str = "(no machine)";
const LIST_MARKS: [char; 5] = [',', ';', '/', '|', '\n'];

/// What the rows that spell a cell alike allow.
enum Allowed {
    Blank,
    /// Any of the named machines, or of the groups' members.
    OneOf {
        names: Vec<String>,
        groups: Vec<MachineGroup>,
    },
}

/// The machines of a cell such as "any", "any lathe" or "any except Mill 2".
#[derive(Default)]
struct MachineGroup {
    /// A word that their names have.
    kind: Option<String>,
    except: Vec<String>,
}

impl MachineGroup {
    fn of(text: &str) -> Option<Self> {
        let typed: Vec<&str> = text.split_whitespace().collect();
        let is_except = |word: &&str| has(EXCEPT, &words(word).concat());
        let mut sides = typed.splitn(2, is_except).map(|side| side.join(" "));
        let group = sides.next()?;
        let except = match sides.next() {
            Some(names) => either_of(&names).or_else(|| completed(names.split(LIST_MARKS)))?,
            None => Vec::new(),
        };

        let kind = match &words(&group)[..] {
            [] if group == "*" || !except.is_empty() => None,
            all if has(ANY, &all.concat()) => None,
            [any, kind] if has("any either", any) => Some(kind.clone()),
            [all, kind] if all == "all" && kind.ends_with('s') => Some(kind.clone()),
            _ => return None,
        };
        Some(Self { kind, except })
    }

    /// Its places among all the machines, of which the first `pool` take the jobs that name none.
    fn members(&self, table: &SheetTable<'_>, all: &[Machine], pool: usize) -> Result<Vec<usize>> {
        let mut members: Vec<usize> = (0..pool).filter(|&it| all[it].name != UNASSIGNED).collect();
        if let Some(kind) = &self.kind {
            let forms = [
                Some(&**kind),
                kind.strip_suffix('s'),
                kind.strip_suffix("es"),
            ];
            let is_form = |word: &String| {
                forms.contains(&Some(word.trim_end_matches(|c: char| c.is_ascii_digit())))
            };
            let is_of_kind = |&it: &usize| words(&all[it].name).iter().any(is_form);
            let of_kind: Vec<usize> = (0..all.len()).filter(is_of_kind).collect();
            let is_header = table
                .column(Role::Machine)
                .is_some_and(|it| it.title.mentions(kind));

            if !of_kind.is_empty() {
                members = of_kind;
            } else {
                ensure!(
                    is_header || has(MACHINE_NOUNS, kind) || !table.options.machines.is_empty(),
                    "no machine has {kind:?} in its name; list them with \"or\", or in --machines"
                );
            }
        }

        for name in &self.except {
            let place = all.iter().position(|it| key_of(&it.name) == key_of(name));
            let place = place
                .with_context(|| format!("there is no machine {}; correct it", quoted(name)))?;
            members.retain(|&it| it != place);
        }
        ensure!(!members.is_empty(), "that leaves no machine; name one");
        Ok(members)
    }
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

pub(super) fn says_any(text: &str) -> bool {
    MachineGroup::of(text).is_some()
}

pub(super) fn says_or(text: &str) -> bool {
    either_of(text).is_some()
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

fn allowed(text: &str, stated: &[String], known: &HashSet<String>) -> Allowed {
    let mut names = Vec::new();
    let mut groups = Vec::new();
    if stated.iter().any(|name| key_of(name) == key_of(text)) {
        names.push(text.into());
        return Allowed::OneOf { names, groups };
    }
    if text == UNASSIGNED {
        return Allowed::Blank;
    }

    // In "any except L1 or L2" the "or" belongs to the group.
    let sides = either_of(text).filter(|_| !says_any(text));
    for side in sides.unwrap_or_else(|| vec![text.into()]) {
        if let Some(group) = MachineGroup::of(&side) {
            groups.push(group);
            continue;
        }
        let parts = completed(side.split(LIST_MARKS));
        let listed = parts.filter(|parts| parts.iter().all(|part| known.contains(&key_of(part))));
        names.extend(listed.unwrap_or(vec![side]));
    }
    Allowed::OneOf { names, groups }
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
