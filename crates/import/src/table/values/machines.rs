//! The machines that each row may run on.
//!
//! A cell holds a name, a group of the config, "any", or several of those with "or" between them.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Shop, check_size};
use engine::text::{count, quote};

use crate::cells::vocabulary::{
    AND, ANY, EXCEPT, MACHINE_NOUNS, NO, OR, OUTSIDE, TICKS, UNASSIGNED_CELLS, UNSET, YES, has,
};
use crate::cells::words::words;
use crate::details::Machine;
use crate::findings::{Findings, entry, listed, quoted};
use crate::grid::Cell;
use crate::machine_name::{key_of, stem};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::{SheetTable, check_not_broken};

const LIST_MARKS: [char; 5] = [',', ';', '/', '|', '\n'];
/// Names are compared pair by pair, and no shop has more machines than this.
const MOST_COMPARED: usize = 300;

/// Returns no machines if neither a column nor the config names any.
pub fn read(table: &SheetTable<'_>, findings: &mut Findings) -> Result<Vec<Machine>> {
    let config = table.config;
    let pool = config.machine_count()?;
    let mut machines = MachineList::default();
    config
        .machine_names()
        .iter()
        .for_each(|name| machines.add(name, &[]));
    if let Some(columns) = tick_columns(table) {
        return ticked(table, &columns, machines.all);
    }
    let cells = distinct_cells(table)?;
    let known = known_keys(&cells, config.machine_names());
    let groups: HashMap<String, &Vec<String>> = config
        .groups
        .iter()
        .map(|it| (key_of(it.0), it.1))
        .collect();
    let mut free: Vec<&Machine> = Vec::new();
    let mut unchecked = Vec::new();
    for cell in &cells {
        let is_stated = |name: &str| {
            config
                .machine_names()
                .iter()
                .any(|it| key_of(it) == key_of(name))
        };
        let names = match groups.contains_key(&key_of(&cell.name)) || is_stated(&cell.name) {
            true => vec![cell.name.clone()],
            false => choices(&cell.name, &known),
        };
        for name in names {
            if let Some(members) = groups.get(&key_of(&name)) {
                ensure!(
                    !members.is_empty(),
                    "the group {} is empty; list its machines",
                    quoted(&name)
                );
                members
                    .iter()
                    .for_each(|member| machines.add(member, &cell.rows));
            } else if is_stated(&name) {
                machines.add(&name, &cell.rows);
            } else if name.is_empty() || says_any(&name) {
                free.push(cell);
            } else {
                unchecked.extend(
                    (!machines.places.contains_key(&key_of(&name))).then_some(machines.all.len()),
                );
                machines.add(&name, &cell.rows);
            }
        }
    }
    let doubts = findings.doubts.len();
    check_names(table, &machines.all, &unchecked, findings);
    let is_clear = doubts == findings.doubts.len();
    let pool = match pool {
        Some(pool) if is_clear => machines.settle_pool(pool, !free.is_empty(), table, findings)?,
        None if is_clear => check_free(table, &free, &machines.all, findings),
        _ => machines.all.len(),
    };
    let free_rows: Vec<usize> = free.iter().flat_map(|cell| &cell.rows).copied().collect();
    check_size(0, pool.saturating_mul(free_rows.len()), 0)?;
    for (place, machine) in machines.all.iter_mut().enumerate() {
        machine
            .rows
            .extend(free_rows.iter().filter(|_| place < pool));
        machine.rows.sort_unstable();
        machine.rows.dedup();
    }
    Ok(machines.all)
}

/// Groups the rows by their cells, whatever the case and spacing. A cell that names no machine has an empty name.
fn distinct_cells(table: &SheetTable<'_>) -> Result<Vec<Machine>> {
    let is_used = table.config.shop != Some(Shop::Single) && table.has(Role::Machine);
    let roles = [Role::Machine, Role::Alternative].into_iter();
    let columns: Vec<&Column> = roles
        .filter_map(|role| table.column(role).filter(|_| is_used))
        .collect();
    let mut cells = MachineList::default();
    for (index, row) in table.rows.iter().enumerate() {
        let mut names = Vec::new();
        for column in &columns {
            if let Some(cell) = row.get(column.index) {
                check_not_broken(cell).with_context(|| table.place(row, column))?;
                let text = cell.shown();
                let phrase = words(&text).concat();
                let is_open =
                    has(UNSET, &phrase) || has(UNASSIGNED_CELLS, &phrase) || cell.says_nothing();
                names.extend((text == "*" || !is_open).then_some(text));
            }
        }
        cells.add(&names.join(" or "), &[index]);
    }
    Ok(cells.all)
}

/// Returns the keys of the machines that the config names, that stand alone in a cell, or that are in several lists.
fn known_keys(cells: &[Machine], stated: &[String]) -> HashSet<String> {
    let alone = cells
        .iter()
        .flat_map(|it| either_of(&it.name).unwrap_or_else(|| vec![it.name.clone()]));
    let listed = cells
        .iter()
        .filter_map(|it| completed(it.name.split(LIST_MARKS)));
    let mut seen = HashSet::new();
    let repeated = listed.flatten().filter(|name| !seen.insert(key_of(name)));
    alone
        .chain(repeated)
        .chain(stated.to_vec())
        .map(|name| key_of(&name))
        .collect()
}

/// Splits a cell at "or", and at the marks of a list whose every part is known.
fn choices(text: &str, known: &HashSet<String>) -> Vec<String> {
    let is_phrase = words(text).iter().any(|word| has(EXCEPT, word));
    let sides = either_of(text).filter(|_| !is_phrase);
    let split = |side: String| {
        let parts = completed(side.split(LIST_MARKS));
        let parts = parts.filter(|parts| parts.iter().all(|part| known.contains(&key_of(part))));
        parts.unwrap_or(vec![side])
    };
    sides
        .unwrap_or_else(|| vec![text.into()])
        .into_iter()
        .flat_map(split)
        .collect()
}

fn says_any(text: &str) -> bool {
    match &words(text)[..] {
        [any, noun] => has(ANY, any) && has(MACHINE_NOUNS, noun),
        all => text == "*" || has(ANY, &all.concat()),
    }
}

/// Returns the machines of a cell that says "or", as in "L1, L2 or L3".
fn either_of(text: &str) -> Option<Vec<String>> {
    let mut words: Vec<&str> = text.split_whitespace().collect();
    if words.first()?.eq_ignore_ascii_case("either") {
        words.remove(0);
    }
    let sides = words.split(|word| has(OR, &word.to_lowercase()));
    let sides: Vec<String> = sides.map(|side| side.join(" ")).collect();
    if sides.len() < 2 || sides.contains(&String::new()) {
        return None;
    }
    completed(sides.iter().flat_map(|side| side.split([',', ';'])))
}

/// Makes "Line 1" and "2" into "Line 1" and "Line 2". Returns `None` where a bare number follows a name that has
/// none, as in "Main OR 2".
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

/// Records a doubt for each of the `unchecked` machines whose name may stand for others, with a group that settles it.
fn check_names(
    table: &SheetTable<'_>,
    machines: &[Machine],
    unchecked: &[usize],
    findings: &mut Findings,
) {
    let names: Vec<Vec<String>> = machines
        .iter()
        .take(MOST_COMPARED)
        .map(|it| words(&it.name))
        .collect();
    for &place in unchecked.iter().filter(|&&place| place < names.len()) {
        let name = &machines[place].name;
        let own = &names[place];
        let says = |list: &str| own.iter().any(|word| has(list, word));
        let others = || (0..names.len()).filter(move |&other| other != place);
        let is_within = |&other: &usize| {
            (1..own.len()).contains(&names[other].len())
                && own.windows(names[other].len()).any(|it| it == names[other])
        };
        let mentioned: Vec<usize> = others().filter(is_within).collect();
        let parts: Vec<&str> = name
            .split([',', ';', '/', '|', '+', '&'])
            .map(str::trim)
            .collect();
        let are_siblings = parts.len() > 1
            && stem(parts[0]).is_some()
            && parts.iter().all(|it| stem(it) == stem(parts[0]));
        let is_joined = (parts.len() > 1 || says(AND)) && !mentioned.is_empty()
            || are_siblings
            || mentioned.len() > 1;
        let is_kind =
            own.len() > 1 && (has("any either", &own[0]) || own[0] == "all" && name.ends_with('s'));
        let is_negated = says(EXCEPT) && (!mentioned.is_empty() || has(EXCEPT, &own[0]));
        let is_route =
            says("then") || name.contains(" > ") || name.contains(['→']) || name.contains("->");
        let is_twin = names[..place]
            .iter()
            .any(|other| other.concat() == own.concat());
        if !(is_joined
            || is_kind
            || is_negated
            || is_route
            || is_twin
            || says(OUTSIDE)
            || name.contains([',', ';', '|']))
        {
            continue;
        }
        let is_of_kind = |&other: &usize| {
            names[other].first().is_some_and(|it| {
                own[1].starts_with(it.trim_end_matches(char::is_numeric))
                    && !has(ANY, it)
                    && it.starts_with(char::is_alphabetic)
            })
        };
        let members: Vec<usize> = match () {
            _ if is_negated => others().filter(|it| !mentioned.contains(it)).collect(),
            _ if is_kind => others().filter(is_of_kind).collect(),
            _ if says(AND) || is_route || name.contains(['&', '+']) || mentioned.len() < 2 => {
                Vec::new()
            }
            _ => mentioned,
        };
        let mut members: Vec<&str> = members
            .iter()
            .map(|&it| machines[it].name.as_str())
            .collect();
        members.extend(members.is_empty().then_some(name.as_str()));
        let text = format!(
            "{} in {} may not be one machine of its own; write \"or\" between machines that are a choice, or list the \
             machines that can take the job, as in --groups {}",
            quoted(name),
            first_place(table, &machines[place]),
            quote(&format!("{name}={}", members.join(",")))
        );
        findings.suggest("groups", entry(name, members), text);
    }
}

/// Checks the cells that are blank or say "any", where the config has no `machines`. Returns how many machines take them.
fn check_free(
    table: &SheetTable<'_>,
    free: &[&Machine],
    machines: &[Machine],
    findings: &mut Findings,
) -> usize {
    let names: Vec<&str> = machines.iter().map(|it| it.name.as_str()).collect();
    // The machines of a shop with steps do different work, so "any" seldom means them all.
    let kinds: HashSet<&str> = names
        .iter()
        .map(|name| stem(name).unwrap_or(name))
        .collect();
    for cell in free {
        let rows = format!(
            "{}, from {} on,",
            count(cell.rows.len(), "row"),
            first_place(table, cell)
        );
        match (cell.name.is_empty(), names.is_empty()) {
            (true, true) => {}
            (false, true) => findings.doubt("machines", format!("{rows} may run on any machine, and none is named; give --machines 3 or their names")),
            (false, false) if kinds.len() == 1 || !table.has(Role::Step) => {}
            _ => {
                let text = format!(
                    "there is no machine for {rows} and the draft allows any of {}; fill it in, or name those that may take it with --machines",
                    listed(names.iter().map(|it| quoted(it)))
                );
                findings.suggest("machines", names.clone(), text);
            }
        }
    }
    machines.len()
}

fn first_place(table: &SheetTable<'_>, machine: &Machine) -> String {
    let first = machine.rows.iter().min();
    first.map_or_else(String::new, |&row| table.grid.name_of(table.rows[row]))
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

    /// Makes the first `pool` machines those of the config's `machines`, and checks any others that the sheet names.
    fn settle_pool(
        &mut self,
        pool: usize,
        has_free_rows: bool,
        table: &SheetTable<'_>,
        findings: &mut Findings,
    ) -> Result<usize> {
        let stated = table.config.machine_names();
        for other in self.all.iter().skip(pool) {
            // A mixer may stand before the ovens that take the free jobs, but "Oven 7" is a slip.
            let is_sibling = |it: &String| {
                stem(it).is_some_and(|own| stem(&other.name).map(key_of) == Some(key_of(own)))
            };
            let is_slip = stated.iter().any(is_sibling) && other.rows.len() == 1;
            let is_member = table
                .config
                .groups
                .values()
                .flatten()
                .any(|it| key_of(it) == key_of(&other.name));
            let name = quoted(&other.name);
            let place = first_place(table, other);
            ensure!(
                !stated.is_empty(),
                "{place}: {name} is one machine more than --machines {pool}; correct it, or list the machines' names"
            );
            if is_member || has_free_rows && !is_slip && !table.config.context.is_confirmed {
                findings.note(format!(
                    "beside those of --machines there is {name}, for the rows that name it"
                ));
            } else {
                let stated = listed(stated.iter().map(|it| quoted(it)));
                findings.doubt("machines", format!(
                    "{place}: {name} is none of the machines {stated} of --machines; correct it, or add it there or to `groups`"
                ));
            }
        }
        let numbered = self
            .all
            .iter()
            .find(|it| it.name.ends_with(|c: char| c.is_ascii_digit()));
        let stem = numbered
            .and_then(|it| stem(&it.name))
            .unwrap_or("Machine ")
            .to_owned();
        for number in 1.. {
            if self.all.len() >= pool {
                break;
            }
            self.add(&format!("{stem}{number}"), &[]);
        }
        Ok(pool)
    }
}

/// Returns the column of each of the config's machines, in a sheet that ticks them and has no column of machines.
pub fn tick_columns<'a>(table: &'a SheetTable<'_>) -> Option<Vec<&'a Column>> {
    let column_of = |name: &String| {
        table
            .free_columns()
            .find(|it| key_of(&it.title.text) == key_of(name))
    };
    let columns: Vec<&Column> = table
        .config
        .machine_names()
        .iter()
        .map(column_of)
        .collect::<Option<_>>()?;
    (!columns.is_empty() && !table.has(Role::Machine)).then_some(columns)
}

fn ticked(
    table: &SheetTable<'_>,
    columns: &[&Column],
    mut machines: Vec<Machine>,
) -> Result<Vec<Machine>> {
    for (index, row) in table.rows.iter().enumerate() {
        for (machine, column) in machines.iter_mut().zip(columns) {
            let text = row.get(column.index).map(Cell::shown).unwrap_or_default();
            let phrase = words(&text).concat();
            if has(YES, &phrase) || text.contains(TICKS) {
                machine.rows.push(index);
            } else if !has(NO, &phrase) && !row.get(column.index).is_none_or(Cell::says_nothing) {
                bail!(
                    "{} is no tick; write x where the machine can take the job, or give --steps \"A or B\" if such \
                     columns hold each machine's durations",
                    table.place(row, column)
                );
            }
        }
        ensure!(
            machines.iter().any(|it| it.rows.last() == Some(&index)),
            "{} is ticked for no machine; tick one, or remove the row",
            table.grid.name_of(row)
        );
    }
    Ok(machines)
}
