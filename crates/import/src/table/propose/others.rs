//! Guessing the weights, machines, families and statuses, and checking the columns that are left over.

use std::collections::HashSet;

use engine::model::{Decimal, Shop};

use super::guesser::Guesser;
use crate::cells::vocabulary::{
    ALTERNATIVES, Fit, HINTS, MEASURES, NO, SPENT, SUMMARY_FLAGS, UNMODELLED, UNSURE_WEIGHTS, YES,
    has,
};
use crate::cells::words::words;
use crate::changeovers::ChangeoverTable;
use crate::grid::{Cell, Row};
use crate::machine_name::key_of;
use crate::options::RowKind;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::rows::status::{is_closed, known_state};

fn is_flag(cell: &Cell) -> bool {
    !cell.is_number() && (cell.says(YES) || cell.says(NO))
}

/// Takes a column "Summary" of yes and no, or else one of levels. A "Summary" of other text holds the jobs' names.
pub fn guess_outline(guesser: &mut Guesser<'_>) {
    let flags = guesser
        .free(|it| has(SUMMARY_FLAGS, &it.title.spelling()) && guesser.is_mostly(it, is_flag));
    let levels = guesser.fitting(Role::Outline);
    guesser.offer(Role::Outline, flags.first().or(levels.first()));
}

pub fn guess_weight(guesser: &mut Guesser<'_>) {
    // An amount such as "350 kg" is the product's weight.
    let is_measure = |cell: &Cell| {
        let text = cell.shown();
        let unit = text.trim_start_matches(|c: char| !c.is_alphabetic());
        text.starts_with(|c: char| c.is_ascii_digit()) && has(MEASURES, &words(unit).concat())
    };
    let mut candidates = guesser.fitting(Role::W);
    candidates.retain(|it| !guesser.is_mostly(it, is_measure));
    let is_unsure = |it: &Column| {
        it.fit(Role::W) == Some(Fit::Vague) || has(UNSURE_WEIGHTS, &it.title.spelling())
    };
    if candidates.iter().all(is_unsure) {
        let usable = candidates
            .iter()
            .find(|it| it.title.is_priority() || guesser.is_mostly(it, Cell::is_number));
        if let Some(column) = usable.filter(|_| guesser.is_vacant(Role::W)) {
            guesser.doubt_unused(Role::W, column);
        }
    } else {
        candidates.retain(|it| !is_unsure(it));
        guesser.choose(Role::W, &candidates, Fit::Possible);
    }
}

pub fn guess_machine(guesser: &mut Guesser<'_>) {
    if guesser.table.config.shop == Some(Shop::Single) {
        return;
    }
    let table = &guesser.table;
    let is_alternative = |it: &Column| it.title.mentions(ALTERNATIVES);
    let distinct = |it: &Column| {
        table
            .cells(it)
            .map(|cell| key_of(&cell.shown()))
            .collect::<HashSet<_>>()
            .len()
    };
    let is_measured = |cell: &Cell| {
        table
            .number(cell)
            .map_or(cell.is_amount() || cell.is_date(), |it| it.places() > 0)
    };
    let mut candidates = guesser.fitting(Role::Machine);
    candidates
        .extend(guesser.free(|it| it.title.role.is_none() && it.title.hints_at(Role::Machine)));
    // One name that is not surely a machine's changes nothing.
    candidates.retain(|it| {
        !is_alternative(it)
            && (it.fit(Role::Machine) == Some(Fit::Clear)
                || distinct(it) > 1 && !guesser.is_mostly(it, is_measured))
    });
    if let Some(best) = candidates
        .first()
        .filter(|_| guesser.is_vacant(Role::Machine))
    {
        // A "Press" of 1.5 is a time, and a "Line" of 1, 2 and 3 may only number the rows.
        let is_line = best.title.spelling() == "line" && !guesser.is_mostly(best, Cell::is_number);
        let has_times = table
            .cells(best)
            .any(|cell| cell.is_number() && is_measured(cell));
        match has_times {
            true => guesser.doubt_unused(Role::Machine, best),
            false => guesser.choose(
                Role::Machine,
                &candidates,
                if is_line { Fit::Possible } else { Fit::Clear },
            ),
        }
    }
    let Some(machines) = guesser
        .table
        .column(Role::Machine)
        .map(|it| it.title.spelling())
    else {
        return;
    };
    // "Alt. line" beside "Line" names machines, and "Alt. hours" does not.
    let others = guesser.free(|it| {
        let spelling = it.title.spelling();
        let is_of_machines = it.fit(Role::Machine).is_some()
            || spelling.ends_with(&machines)
            || has(ALTERNATIVES, &spelling);
        is_alternative(it) && is_of_machines && !guesser.is_mostly(it, is_flag)
    });
    for column in &others {
        match guesser.table.has(Role::Alternative) {
            true => guesser.doubt_ignored(
                column,
                "may name more machines; join them with \"or\" in one column",
            ),
            false => guesser.offer(Role::Alternative, Some(column)),
        }
    }
}

/// Takes the column that holds the names of the changeover table. It may have another role too, such as the name.
pub fn guess_family(guesser: &mut Guesser<'_>, changeovers: Option<&ChangeoverTable>) {
    let table = &guesser.table;
    let known: HashSet<&str> = changeovers
        .into_iter()
        .flat_map(ChangeoverTable::family_keys)
        .collect();
    let is_family = |cell: &Cell| !cell.is_number() && known.contains(&*key_of(&cell.shown()));
    let fits = |it: &&Column| {
        !known.is_empty() && !table.is_ignored(it) && guesser.is_mostly(it, is_family)
    };
    let fitting: Vec<Column> = table.header.columns.iter().filter(fits).cloned().collect();
    if let Some(best) = fitting.first().filter(|_| guesser.is_vacant(Role::Family)) {
        let flag = table.flag(Role::Family, best);
        guesser.take(Role::Family, best);
        if let Some(other) = fitting.get(1) {
            guesser.doubt(
                &[],
                format!(
                    "{} and {} could both be the family; choose as in {flag}",
                    best.quoted(),
                    other.quoted()
                ),
            );
        }
    }
    guesser.offer(Role::Group, guesser.fitting(Role::Group).first());
}

pub fn guess_status(guesser: &mut Guesser<'_>) {
    if guesser.table.config.is_off(Role::Status) {
        return;
    }
    // A column such as "State" or "List" with no known value is about something else.
    let is_status = |it: &Column| {
        let mut cells = guesser.table.cells(it);
        it.fit(Role::Status) >= Some(Fit::Likely)
            || cells.any(|cell| known_state(it, cell).is_some())
    };
    let mut candidates = guesser.fitting(Role::Status);
    candidates.retain(is_status);
    // "Payment status" may say "complete" of a job that is not.
    let is_sure = |it: &&Column| it.fit(Role::Status) > Some(Fit::Vague);
    guesser.offer(Role::Status, candidates.first().filter(is_sure));
    for other in &candidates {
        let table = &guesser.table;
        let closes_more = |row: &&Row| {
            row.get(other.index)
                .is_some_and(|cell| is_closed(known_state(other, cell)))
                && !is_closed(table.state(row))
        };
        if !table.is_taken(other) && table.rows.iter().any(closes_more) {
            guesser.doubt_unused(Role::Status, other);
        }
    }
}

/// Records a doubt for each unused column that may be about something that changes the answer.
pub fn check_unused(guesser: &mut Guesser<'_>) {
    for (role, subject, headers) in UNMODELLED {
        let is_about = |it: &Column| {
            has(headers, &it.title.spelling()) || it.fit(role).is_some() || it.title.hints_at(role)
        };
        let mut columns = guesser.free(|it| {
            is_about(it) && !guesser.table.config.is_off(role) && applies(guesser, role, it)
        });
        columns.retain(|it| guesser.table.matters(role, it));
        for column in &columns {
            guesser.doubt_ignored(
                column,
                &format!("may be about {subject}, and the plan ignores it; remove it"),
            );
        }
    }
    for role in HINTS
        .map(|hint| hint.0)
        .into_iter()
        .filter(|&role| role < Role::Predecessor && role != Role::Machine)
    {
        let table = &guesser.table;
        let is_time = |it: &Column| table.holds_dates(it) || guesser.is_mostly(it, Cell::is_amount);
        let fits = |it: &Column| match role {
            Role::D => table.holds_dates(it) || it.title.hints_at(role) && is_time(it),
            Role::Release => it.title.hints_at(role) && is_time(it),
            Role::Step => {
                it.title.hints_at(role)
                    && guesser.config.rows == Some(RowKind::Steps)
                    && guesser.is_mostly(it, Cell::is_number)
            }
            _ => it.title.hints_at(role) && it.title.role.is_none(),
        };
        let columns =
            guesser.free(|it| guesser.is_vacant(role) && fits(it) && table.matters(role, it));
        let is_needed = role != Role::D || !table.config.context.needs_no_due_dates;
        columns
            .iter()
            .filter(|_| is_needed)
            .for_each(|column| guesser.doubt_unused(role, column));
    }
    let table = &guesser.table;
    let Some(duration) = table.column(Role::P).cloned() else {
        return;
    };
    let is_positive = |it: &Column| {
        table
            .cells(it)
            .any(|cell| table.length(it, cell) > Some(Decimal::ZERO))
    };
    let says_what_is_left = [Role::Remaining, Role::Progress]
        .iter()
        .any(|&role| !guesser.is_vacant(role));
    let spent =
        guesser.free(|it| it.title.mentions(SPENT) && is_positive(it) && !says_what_is_left);
    let is_variant = |it: &Column| {
        it.title.first_word() == duration.title.first_word() && duration.title.text == "p"
    };
    let is_new_work = |it: &Column| {
        it.fit(Role::P) <= Some(Fit::Possible) && it.fit(Role::P).is_some() && !it.title.is_rate()
    };
    let more = guesser.free(|it| {
        is_new_work(it)
            && it.title.unit.is_some()
            && is_positive(it)
            && !is_variant(it)
            && !it.title.hints_at(Role::Lag)
            && !says_what_is_left
    });
    for column in &spent {
        guesser.doubt_ignored(column, "shows that work has begun, and each job is planned whole; name what is left with --column remaining=HEADER");
    }
    for column in &more {
        guesser.doubt_ignored(
            column,
            "is a time that is not counted; add it with --column setup=HEADER or --steps",
        );
    }
}

/// Returns whether a column about something that is not modelled could change this plan.
fn applies(guesser: &Guesser<'_>, role: Role, column: &Column) -> bool {
    let table = &guesser.table;
    let mut cells = table.cells(column).filter(|cell| !cell.says_nothing());
    let distinct = cells.clone().map(Cell::shown).collect::<HashSet<_>>().len();
    match role {
        Role::Route => !table.has(Role::Step) && cells.any(|cell| words(&cell.shown()).len() > 1),
        Role::Yield => table.has(Role::Quantity) && (distinct > 1 || !column.title.names_units()),
        // A batch number that is on one row only names its job.
        Role::Batch => distinct < cells.count() || column.title.mentions("capacity"),
        _ => true,
    }
}
