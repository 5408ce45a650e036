//! Which column plays each role, by its header, its unit and its values together.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail, ensure};
use engine::text::quote;

use super::header::Column;
use super::{families, parts, steps};
use crate::cells::vocabulary::{CLOCK_HEADERS, Fit, MEASURES, RATES_OF_WORK, REMAINING, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed};
use crate::grid::Cell;
use crate::role::Role;
use crate::table::rows::{outline, progress};
use crate::table::sheet::{SAMPLED_CELLS, SheetTable};
use crate::table::values::numeric_dates::looks_like_clock;

/// More columns than this that could all be one thing are not weighed.
const MOST_CANDIDATES: usize = 50;

struct CandidateColumn {
    column: Column,
    fit: Fit,
    /// Whether most of its cells are of the kind that the role needs.
    is_usable: bool,
    is_dated: bool,
}

pub fn assign(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    for role in Role::ALL {
        ensure!(
            !(table.options.requires(role) && table.options.ignores(role)),
            "every job needs a {}, so --column {} cannot be none",
            role.meaning(),
            role.key()
        );
        if let Some(wanted) = table.options.column(role).filter(|_| role != Role::Family) {
            let column = named(table, role, wanted)?;
            ensure!(
                !table.is_taken(&column),
                "column {wanted:?} is given two roles; choose one"
            );
            table.roles.insert(role, column);
        }
    }

    // These are known by their values, and their headers would pass for other roles.
    steps::claim(table, findings);
    claim_rate(table, findings)?;
    outline::claim(table);
    progress::claim(table);

    for role in Role::ALL {
        let is_by_rate = role == Role::P && table.column(Role::Rate).is_some();
        if !table.options.columns.contains_key(&role)
            && !table.roles.contains_key(&role)
            && !is_by_rate
            && let Some(column) = choose(table, role, findings)?
        {
            table.roles.insert(role, column);
        }
    }

    steps::claim_last_steps(table, findings);
    parts::claim(table, findings)?;
    let family = table
        .options
        .column(Role::Family)
        .map(|wanted| named(table, Role::Family, wanted));
    families::claim(table, family.transpose()?, findings)
}

/// A rate of work gives the durations where no other column does.
fn claim_rate(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    if let Some(rate) = table.column(Role::Rate) {
        ensure!(
            table.column(Role::P).is_none(),
            "a rate gives the durations; leave out --column p or --column rate"
        );
        if rate.title.per_time().or(table.options.unit).is_none() {
            findings.doubted(format!(
                "{} is taken to be for each hour; confirm it with --unit h, or give another",
                rate.quoted()
            ));
        }
        return Ok(());
    }

    let is_rate = |column: &Column| column.title.per_time().is_some();
    let has_duration = table.column(Role::P).is_some()
        || table
            .free_columns()
            .any(|it| it.fit(Role::P).is_some() && !is_rate(it) && !it.title.mentions(REMAINING));
    if has_duration || !table.is_plan() || table.options.ignores(Role::Rate) {
        return Ok(());
    }

    let rates: Vec<Column> = table
        .free_columns()
        .filter(|it| is_rate(it))
        .cloned()
        .collect();
    if let [one, other, ..] = &rates[..] {
        bail!(
            "{} and {} could both be the rate; choose with {} or {}. If each is a machine's, give --steps {}, with \
             commas in place of \"or\" if a job needs them all",
            one.quoted(),
            other.quoted(),
            table.flag(Role::Rate, one),
            table.flag(Role::Rate, other),
            quote(
                &rates
                    .iter()
                    .map(|it| it.title.without_unit())
                    .collect::<Vec<_>>()
                    .join(" or ")
            )
        );
    }
    table
        .roles
        .extend(rates.into_iter().map(|rate| (Role::Rate, rate)));
    Ok(())
}

fn named(table: &SheetTable<'_>, role: Role, wanted: &str) -> Result<Column> {
    let column = table.header.named(wanted).with_context(|| {
        format!(
            "{} has no column {wanted:?}; give --column {}= one of {}",
            table.grid.name_of(table.header_row()),
            role.key(),
            table.header.titles()
        )
    })?;
    Ok(column.clone())
}

fn choose(table: &SheetTable<'_>, role: Role, findings: &mut Findings) -> Result<Option<Column>> {
    let candidates = candidates(table, role);
    let Some((best, others)) = candidates.split_first() else {
        ensure!(
            !table.options.requires(role),
            "{} has no {} column among {}; rename one, or name it with --column {}=HEADER{}{}",
            table.grid.name_of(table.header_row()),
            role.meaning(),
            table.header.titles(),
            role.key(),
            steps_advice(
                table,
                role,
                table.free_columns().filter(|it| it.title.role.is_none())
            ),
            rate_advice(table, role)
        );
        return Ok(None);
    };
    if !matches!(role, Role::P | Role::W | Role::D | Role::Sd) {
        return Ok(Some(best.column.clone()));
    }

    if best.fit == Fit::Vague && !table.options.requires(role) {
        if best.is_usable {
            doubt_unused(table, role, &best.column, findings);
        }
        return Ok(None);
    }
    if best.is_usable {
        weigh_rivals(table, role, best, others, findings)?;
    }
    Ok(Some(best.column.clone()))
}

/// The best first.
fn candidates(table: &SheetTable<'_>, role: Role) -> Vec<CandidateColumn> {
    let fitting = table
        .free_columns()
        .filter_map(|column| Some((column, column.fit(role)?)));

    let mut candidates = Vec::new();
    for (column, mut fit) in fitting.take(MOST_CANDIDATES) {
        let cells: Vec<&Cell> = table.cells(column).take(SAMPLED_CELLS).collect();
        let is_most = |holds: fn(&Cell) -> bool| {
            2 * cells.iter().filter(|cell| holds(cell)).count() > cells.len()
        };
        let is_blank = cells.is_empty() && fit < Fit::Clear && !role.is_required();
        let is_ignored_rest =
            table.options.ignores(Role::Remaining) && column.title.mentions(REMAINING);
        if is_blank || is_ignored_rest || (role == Role::W && is_most(is_measure)) {
            continue;
        }

        let may_be_clock =
            has(CLOCK_HEADERS, &column.title.spelling()) && column.title.unit.is_none();
        if role == Role::P && may_be_clock && looks_like_clock(&cells) {
            fit = Fit::Vague;
        }
        let is_dated = matches!(role, Role::D | Role::Release) && table.holds_dates(column);
        let is_usable = match role {
            Role::P | Role::D | Role::Release => is_dated || is_most(Cell::is_amount),
            Role::W if fit == Fit::Vague => is_most(Cell::is_number) || column.title.is_priority(),
            _ => !cells.is_empty(),
        };
        candidates.push(CandidateColumn {
            column: column.clone(),
            fit,
            is_usable,
            is_dated,
        });
    }

    // Beside "Due date", "Due time" is the other half of it.
    if candidates.iter().any(|candidate| candidate.is_dated) || table.dated_column(role).is_some() {
        candidates.retain(|candidate| !table.holds_times_of_day(&candidate.column));
    }
    let wants_dates = table.options.states_calendar() || table.dated_column(Role::D).is_some();

    candidates.sort_by_key(
        |CandidateColumn {
             column,
             fit,
             is_usable,
             is_dated,
         }| {
            let is_whole_job = !(role == Role::P && column.title.is_rate());
            // Of several columns of names, a spelt-out name says more than a code.
            let is_name = role == Role::Job && column.title.spelling().contains("name");
            // A stray hint must not displace a column that is clearly meant, even if that is unusable.
            let is_named = *fit > Fit::Vague;
            let is_wanted = *is_dated == wants_dates;
            Reverse((is_named, *is_usable, is_wanted, is_whole_job, *fit, is_name))
        },
    );
    candidates
}

/// Whether the cell is an amount of something other than time, such as "350 kg".
fn is_measure(cell: &Cell) -> bool {
    let unit = cell
        .as_text()
        .map(|text| text.trim_start_matches(|c: char| !c.is_alphabetic()));
    let has_digit = cell.shown().starts_with(|c: char| c.is_ascii_digit());
    has_digit && unit.is_some_and(|unit| has(MEASURES, &words(unit).concat()))
}

fn doubt_unused(table: &SheetTable<'_>, role: Role, column: &Column, findings: &mut Findings) {
    findings.doubted(format!(
        "{} may be the {}, and is not used; give {} to use it, or --column {}=none",
        column.quoted(),
        role.meaning(),
        table.flag(role, column),
        role.key()
    ));
}

fn weigh_rivals(
    table: &SheetTable<'_>,
    role: Role,
    best: &CandidateColumn,
    others: &[CandidateColumn],
    findings: &mut Findings,
) -> Result<()> {
    let meaning = role.meaning();
    let chosen = &best.column;
    let differs = |other: &&CandidateColumn| {
        other.column.title.unit != chosen.title.unit
            || table
                .rows
                .iter()
                .any(|row| row.get(other.column.index) != row.get(chosen.index))
    };
    let is_filled = |other: &&CandidateColumn| table.cells(&other.column).next().is_some();
    let rivals: Vec<&CandidateColumn> = others.iter().filter(is_filled).filter(differs).collect();

    let is_equal = |other: &CandidateColumn| {
        other.is_usable
            && other.fit == best.fit
            && other.is_dated == best.is_dated
            && other.column.title.is_rate() == chosen.title.is_rate()
    };
    if let Some(other) = rivals.iter().find(|other| is_equal(other)) {
        let is_alike = |it: &&Column| it.fit(role) == chosen.fit(role);
        bail!(
            "{}: {} and {} could both be the {meaning}; choose with {} or {}{}",
            table.grid.name_of(table.header_row()),
            chosen.quoted(),
            other.column.quoted(),
            table.flag(role, chosen),
            table.flag(role, &other.column),
            steps_advice(table, role, table.free_columns().filter(is_alike))
        );
    }

    let names = listed(rivals.iter().map(|other| other.column.quoted()));
    let is_close = |other: &&CandidateColumn| {
        other.fit >= best.fit || (best.fit < Fit::Clear && other.fit > Fit::Vague)
    };
    if best.fit == Fit::Vague || rivals.iter().any(is_close) {
        let instead = if rivals.is_empty() {
            ", which is a guess".into()
        } else {
            format!(", and not from {names}")
        };
        findings.doubted(format!(
            "the {meaning} is taken from {}{instead}; confirm it with {}, or name another column{}",
            chosen.quoted(),
            table.flag(role, chosen),
            steps_advice(
                table,
                role,
                [chosen]
                    .into_iter()
                    .chain(others.iter().filter(|it| is_equal(it)).map(|it| &it.column))
            )
        ));
    } else if !rivals.is_empty() {
        findings.skipped(format!(
            "the {meaning} is taken from {}, and not from {names}",
            chosen.quoted()
        ));
    }
    Ok(())
}

/// A sentence for a plan whose rate has no unit in its header.
fn rate_advice(table: &SheetTable<'_>, role: Role) -> String {
    let rate = table
        .free_columns()
        .find(|it| it.title.mentions(RATES_OF_WORK));
    match rate.filter(|_| role == Role::P && table.is_plan()) {
        Some(rate) => format!(
            ". If {} is the quantity made in an hour, give {}",
            rate.quoted(),
            table.flag(Role::Rate, rate)
        ),
        None => String::new(),
    }
}

/// A sentence for a plan whose durations may be in several of these columns.
fn steps_advice<'a>(
    table: &SheetTable<'_>,
    role: Role,
    columns: impl Iterator<Item = &'a Column>,
) -> String {
    let times = columns.filter(|it| table.cells(it).any(Cell::is_amount));
    let names: Vec<&str> = times.map(|it| it.title.without_unit()).collect();
    if role != Role::P || !table.is_plan() || names.len() < 2 {
        return String::new();
    }

    let list = names.join(",");
    let is_safe = list
        .chars()
        .all(|c| c.is_alphanumeric() || ", -".contains(c));
    let list = if is_safe {
        format!("\"{list}\"")
    } else {
        quote(&list).into_owned()
    };
    format!(". If they are the steps of each job, give --steps {list}")
}

/// Warns of a release or machine column that is in use, if its header or a rival leaves room for
/// doubt.
pub fn doubt_choice(table: &SheetTable<'_>, role: Role, findings: &mut Findings) {
    let Some(chosen) = table
        .column(role)
        .filter(|_| table.named_column(role).is_none())
    else {
        return;
    };
    let is_rival =
        |other: &&CandidateColumn| other.is_usable && Some(other.fit) >= chosen.fit(role);
    let others = candidates(table, role);
    let rivals: Vec<&CandidateColumn> = others.iter().filter(is_rival).collect();

    let instead = match &rivals[..] {
        [] if chosen.fit(role) == Some(Fit::Clear) => return,
        [] => ", which is a guess".into(),
        _ => {
            let names = rivals.iter().map(|other| other.column.quoted());
            format!(", and not from {}", listed(names))
        }
    };
    findings.doubted(format!(
        "the {} is taken from {}{instead}; confirm it with {}, or give --column {}=none",
        role.meaning(),
        chosen.quoted(),
        table.flag(role, chosen),
        role.key()
    ));
}
