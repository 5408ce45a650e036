//! What one cell of a plan's machine column says: a name, a list, or a group such as "any lathe".

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use crate::cells::vocabulary::{ANY, EXCEPT, MACHINE_NOUNS, OR, has};
use crate::cells::words::words;
use crate::details::Machine;
use crate::findings::quoted;
use crate::machine_name::{key_of, stem};
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// The name of the machine of the jobs that name none.
pub(super) const UNASSIGNED: &str = "(no machine)";
pub(super) const LIST_MARKS: [char; 5] = [',', ';', '/', '|', '\n'];

/// What the rows that spell a cell alike allow.
pub(super) enum Allowed {
    Blank,
    /// Any of the named machines, or of the groups' members.
    OneOf {
        names: Vec<String>,
        groups: Vec<MachineGroup>,
    },
}

/// The machines of a cell such as "any", "any lathe" or "any except Mill 2".
#[derive(Default)]
pub(super) struct MachineGroup {
    /// A word that their names have.
    pub kind: Option<String>,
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
    pub fn members(
        &self,
        table: &SheetTable<'_>,
        all: &[Machine],
        pool: usize,
    ) -> Result<Vec<usize>> {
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

pub(super) fn says_any(text: &str) -> bool {
    MachineGroup::of(text).is_some()
}

pub(super) fn says_or(text: &str) -> bool {
    either_of(text).is_some()
}

pub(super) fn allowed(text: &str, stated: &[String], known: &HashSet<String>) -> Allowed {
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
pub(super) fn either_of(text: &str) -> Option<Vec<String>> {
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
pub(super) fn completed<'a>(parts: impl Iterator<Item = &'a str>) -> Option<Vec<String>> {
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
