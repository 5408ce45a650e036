//! A table of changeovers, as the set-ups between a list's own families.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, ensure};
use engine::model::{Decimal, MAX_MAGNITUDE, SetupRule, check_size};
use engine::text::count;

use crate::cells::units::{DayLength, Span, Unit};
use crate::changeovers::{ChangeoverTable, FamilyCell};
use crate::details::ListDetails;
use crate::findings::{Findings, entry, listed, quoted};
use crate::jobs::JobList;
use crate::machine_name::key_of;
use crate::options::Assumption;
use crate::timeline::COUNT_PLACES;

/// The steps that have one column of set-ups.
struct SetupClass<'a> {
    /// The family as its first step spells it, and as the table would. Both are `None` for steps with no family.
    name: Option<&'a str>,
    cell: Option<FamilyCell>,
    /// Such steps are set up already.
    is_under_way: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct FamilyPair<'a> {
    machine: Option<usize>,
    from: &'a FamilyCell,
    to: &'a FamilyCell,
}

/// The table's times, in the list's unit.
struct PairTimes<'a>(HashMap<FamilyPair<'a>, Option<Decimal>>);

impl PairTimes<'_> {
    /// Returns `None` if the pair has no entry, and `Some(None)` if it is not allowed.
    /// A machine's own entry comes before one for all, and a named family before any.
    fn get(&self, machine: usize, from: &FamilyCell, to: &FamilyCell) -> Option<Option<Decimal>> {
        let any = &FamilyCell::Any;
        let pairs = [(from, to), (from, any), (any, to), (any, any)];
        let tried = match from {
            _ if from == to => &pairs[..1],
            FamilyCell::Idle => &pairs[..2],
            _ => &pairs[..],
        };
        let on = |machine| {
            tried
                .iter()
                .find_map(|&(from, to)| self.0.get(&FamilyPair { machine, from, to }))
        };
        on(Some(machine)).or_else(|| on(None)).copied()
    }
}

pub(super) fn add_changeovers(
    list: &mut JobList,
    table: &ChangeoverTable,
    day: DayLength,
    findings: &mut Findings,
) -> Result<()> {
    check_units(table, list.unit, findings);
    let times = pair_times(table, list, day, findings)?;
    let (classes, families) = classes(&list.details);

    let is_by_machine = table.entries.iter().any(|it| it.machine.is_some());
    let tables = if is_by_machine {
        list.named.instance.machines()
    } else {
        1
    };
    let size = tables.saturating_mul((classes.len() + 1) * classes.len());
    check_size(0, 0, size).context("there are too many families")?;
    check_missing(list, table, &times, &classes, &families, findings);
    if !is_by_machine {
        note_every_step(list, table, findings);
    }

    let mut setups = Vec::new();
    for machine in 0..tables {
        let earlier = classes.iter().map(|it| it.cell.as_ref());
        for from in [Some(&FamilyCell::Idle)].into_iter().chain(earlier) {
            let time = |to: &SetupClass<'_>| {
                times.get(
                    machine,
                    from?,
                    to.cell.as_ref().filter(|_| !to.is_under_way)?,
                )
            };
            setups.extend(
                classes
                    .iter()
                    .map(|to| time(to).flatten().unwrap_or(Decimal::ZERO)),
            );
        }
    }

    list.workplace.setup_rule = SetupRule::ByFamily {
        families,
        count: classes.len(),
        is_by_machine,
    };
    list.workplace.setups = setups;
    Ok(())
}

/// The classes, and each step's.
fn classes(details: &ListDetails) -> (Vec<SetupClass<'_>>, Vec<u32>) {
    let mut classes = Vec::new();
    let mut numbers = HashMap::new();
    let mut of_steps = Vec::new();
    for step in &details.steps {
        let name = step.family.as_deref();
        let cell = name.map(|name| FamilyCell::Named(key_of(name)));
        let number = *numbers
            .entry((cell.clone(), step.is_under_way))
            .or_insert(classes.len());
        if number == classes.len() {
            classes.push(SetupClass {
                name,
                cell,
                is_under_way: step.is_under_way,
            });
        }
        of_steps.push(number as u32);
    }
    (classes, of_steps)
}

/// A job's colour may be on all its rows, though only its painting needs a changeover.
fn note_every_step(list: &JobList, table: &ChangeoverTable, findings: &mut Findings) {
    let instance = &list.named.instance;
    let has_several = |job: usize| {
        let steps = instance.routing().steps_of(job);
        let steps = list.details.steps.get(steps).into_iter().flatten();
        steps.filter(|step| step.family.is_some()).count() > 1
    };
    if (0..instance.n()).any(has_several) {
        findings.note(format!(
            "the changeovers hold for every step that has a family, on any machine; a column of machines in {} narrows that",
            table.file
        ));
    }
}

fn check_units(table: &ChangeoverTable, of_list: Option<Unit>, findings: &mut Findings) {
    let file = &table.file;
    match (table.unit, of_list) {
        (None, Some(unit)) => findings.suggest(
            "units",
            entry("setup", String::from(unit)),
            format!(
                "the changeovers in {file} state no unit, and are taken as {unit}; put one in its \
             header, as in \"time (min)\", or give --units setup=min"
            ),
        ),
        (Some(unit), None) => findings.suggest(
            "unit",
            "h",
            format!(
                "the durations state no unit, and are taken as hours beside the {unit} of {file}; \
             confirm it with --unit h, or give another"
            ),
        ),
        _ => {}
    }
}

fn pair_times<'a>(
    table: &'a ChangeoverTable,
    list: &JobList,
    day: DayLength,
    findings: &mut Findings,
) -> Result<PairTimes<'a>> {
    let names = &list.details.machine_names;
    let machines: HashMap<String, usize> = names.iter().map(|name| key_of(name)).zip(0..).collect();
    let in_unit = |time: Decimal| match table.unit {
        Some(unit) => Span::of(time, unit).in_unit(list.unit.unwrap_or(Unit::Hours), day),
        None => Some(time),
    };

    let mut times = HashMap::new();
    let mut idle = BTreeSet::new();
    for entry in &table.entries {
        let place = || format!("{}, {}", table.file, entry.place);
        let machine = entry
            .machine
            .as_ref()
            .map(|name| machines.get(&key_of(name)).copied().ok_or(name));
        let machine = match machine.transpose() {
            Ok(machine) => machine,
            Err(name) => {
                // A machine that has no work today may well be in the table, but hardly for one pair alone.
                let mut own = table
                    .entries
                    .iter()
                    .filter(|it| it.machine == entry.machine);
                ensure!(
                    !names.is_empty() && (idle.contains(name) || own.nth(1).is_some()),
                    "{}: there is no machine {}; correct it, or name it with --machines",
                    place(),
                    quoted(name)
                );
                idle.insert(name);
                continue;
            }
        };

        let time = entry
            .time
            .map(|time| in_unit(time).filter(|&time| time <= MAX_MAGNITUDE));
        let time = time.map(|time| {
            time.with_context(|| {
                format!("{}: it is past the limit on any time; correct it", place())
            })
        });
        let pair = FamilyPair {
            machine,
            from: &entry.from,
            to: &entry.to,
        };
        times.insert(
            pair,
            time.transpose()?.map(|it| it.rounded_down(COUNT_PLACES)),
        );
    }

    if !idle.is_empty() {
        findings.warn(format!(
            "{} has changeovers for {}, which no job here uses; check the spelling, or name the \
             machines with --machines",
            table.file,
            listed(idle.into_iter().map(|name| quoted(name)))
        ));
    }
    Ok(PairTimes(times))
}

/// Only families that can meet on a machine matter, and only on machines that the table is about.
fn check_missing(
    list: &JobList,
    table: &ChangeoverTable,
    times: &PairTimes<'_>,
    classes: &[SetupClass<'_>],
    families: &[u32],
    findings: &mut Findings,
) {
    let mut on_machines = vec![BTreeSet::new(); list.named.instance.machines()];
    for (step, &class) in list.details.steps.iter().zip(families) {
        for source in &step.sources {
            on_machines[source.machine].insert(class as usize);
        }
    }
    let covered: BTreeSet<Option<usize>> = times.0.keys().map(|pair| pair.machine).collect();
    let is_covered = |machine: usize| covered.contains(&None) || covered.contains(&Some(machine));

    let mut missing = BTreeSet::new();
    let mut barred = BTreeSet::new();
    let mut has_blank_among_others = false;
    for (machine, own) in on_machines
        .iter()
        .enumerate()
        .filter(|(machine, _)| is_covered(*machine))
    {
        let named = own
            .iter()
            .filter_map(|&it| classes[it].name.zip(classes[it].cell.as_ref()));
        has_blank_among_others |= (1..own.len()).contains(&named.clone().count());
        for (from_name, from) in named.clone() {
            for (to_name, to) in named.clone().filter(|it| it.1 != from) {
                match times.get(machine, from, to) {
                    None => _ = missing.insert([from_name, to_name]),
                    Some(None) => {
                        _ = barred.insert(format!("{} to {}", quoted(from_name), quoted(to_name)))
                    }
                    Some(Some(_)) => {}
                }
            }
        }
    }

    if !barred.is_empty() {
        let text = format!(
            "{} forbids the change from {}, which a plan cannot rule out; write a time there, and a long one to avoid it",
            table.file,
            listed(barred)
        );
        findings.doubt("changeovers", text);
    }
    if !missing.is_empty() {
        findings.assume(
            Assumption::MissingChangeovers,
            format!(
                "{} leaves out {} of families, and the plan counts no time for {}",
                table.file,
                count(missing.len(), "pair"),
                listed(missing.iter().map(|[from, to]| format!(
                    "{} to {}",
                    quoted(from),
                    quoted(to)
                )))
            ),
        );
    }
    if has_blank_among_others {
        findings.assume(
            Assumption::MissingChangeovers,
            "some rows have no family, and the plan counts no changeover before or after them"
                .into(),
        );
    }
}
