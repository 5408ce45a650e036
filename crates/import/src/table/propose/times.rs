//! Guessing the columns of durations, dates and quantities.

use std::cmp::Reverse;

use engine::text::quote;

use super::guesser::Guesser;
use crate::cells::title::Title;
use crate::cells::units::Unit;
use crate::cells::vocabulary::{
    CHANGEOVER_WORDS, CLOCK_HEADERS, Fit, JIRA_HEADERS, JIRA_SECONDS, LENGTHS, NOT_WORK_LEFT,
    PROGRESS, RATES_OF_WORK, REMAINING, TOTALS, has,
};
use crate::findings::listed;
use crate::grid::Cell;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::values::cross_checks::disguise;

/// Takes a column of the time left, or else one of the share done. A lone "Remaining" is the duration itself.
pub fn guess_progress(guesser: &mut Guesser<'_>) {
    let table = &guesser.table;
    let is_rest = |column: &Column| column.title.mentions(REMAINING);
    let is_whole = |column: &Column| {
        !is_rest(column) && (column.fit(Role::P).is_some() || column.title.per_time().is_some())
    };
    let whole = table.column(Role::P).or(table.column(Role::Rate)).cloned();
    let Some(whole) = whole
        .or(guesser.free(is_whole).pop())
        .filter(|it| !is_rest(it))
    else {
        return;
    };
    let is_percentage = |cell: &Cell| cell.shown().ends_with('%');
    let rest = guesser.free(|it| {
        is_rest(it)
            && !it.title.mentions(NOT_WORK_LEFT)
            && !it.title.is_percent()
            && table
                .cells(it)
                .all(|cell| cell.is_amount() || cell.says_nothing())
    });
    let shares = guesser.free(|it| {
        it.title.mentions(PROGRESS) && (it.title.is_percent() || table.cells(it).any(is_percentage))
    });
    if table.has(Role::Remaining) || table.has(Role::Progress) {
        return;
    }
    if let Some(column) = rest.first().filter(|_| guesser.is_vacant(Role::Remaining)) {
        // "Days left" often counts to the due date, and a bare "Remaining" beside a quantity counts pieces.
        let may_count_other_things = match column.title.unit {
            Some(unit) => unit >= Unit::Days,
            None => !guesser.fitting(Role::Quantity).is_empty() || whole.title.is_for_lot(),
        };
        match may_count_other_things {
            true => guesser.doubt_unused(Role::Remaining, column),
            false => guesser.take(Role::Remaining, column),
        }
    } else {
        guesser.offer(Role::Progress, shares.first());
    }
}

/// Takes the due dates and the release dates, each with any column of their times of day.
pub fn guess_dates(guesser: &mut Guesser<'_>) {
    for (role, time_role) in [(Role::D, Role::DueTime), (Role::Release, Role::ReleaseTime)] {
        let table = &guesser.table;
        let mut candidates = guesser.fitting(role);
        if table.dated_column(role).is_some() || candidates.iter().any(|it| table.holds_dates(it)) {
            candidates.retain(|it| !table.holds_times_of_day(it));
        }
        let is_usable =
            |it: &Column| table.holds_dates(it) || guesser.is_mostly(it, Cell::is_amount);
        let wants_dates = table.config.states_calendar() || table.dated_column(Role::D).is_some();
        candidates.retain(|it| is_usable(it) || it.fit(role) >= Some(Fit::Likely));
        candidates.sort_by_cached_key(|it| {
            Reverse((
                it.fit(role) > Some(Fit::Vague),
                is_usable(it),
                table.holds_dates(it) == wants_dates,
            ))
        });
        match candidates.first() {
            Some(best) if role == Role::Release && guesser.is_vacant(role) => {
                // Beside calendar dates, a "Release" of 2.1 is a version.
                let is_bare = best.title.unit.is_none() && table.cells(best).any(Cell::is_number);
                let is_version =
                    is_bare && table.dated_column(Role::D).is_some() || !is_usable(best);
                match is_version && table.matters(role, best) {
                    true => guesser.doubt_unused(role, best),
                    false => guesser.choose(role, &candidates, Fit::Clear),
                }
            }
            _ => guesser.choose(role, &candidates, Fit::Possible),
        }
        let table = &guesser.table;
        if let Some(dates) = table.column(role).filter(|it| table.holds_dates(it)) {
            let is_beside =
                |it: &Column| it.index > dates.index && has(CLOCK_HEADERS, &it.title.spelling());
            let times = guesser.free(|it| {
                (is_beside(it) || it.fit(role).is_some()) && table.holds_times_of_day(it)
            });
            // A plain "Time" may as well be the duration.
            let has_duration = guesser.fitting(Role::P).len() > 1 || table.has(Role::P);
            let is_sure = |it: &&Column| has_duration || it.fit(role).is_some();
            guesser.offer(time_role, times.first().filter(is_sure));
        }
    }
}

/// Takes the durations, or the rate that gives them. Returns false if the draft reads the sheet by `steps` instead.
pub fn guess_duration(guesser: &mut Guesser<'_>) -> bool {
    let table = &guesser.table;
    if table.has(Role::P) || table.has(Role::Rate) {
        return true;
    }
    let is_clock = |it: &Column| {
        has(CLOCK_HEADERS, &it.title.spelling())
            && it.title.unit.is_none()
            && (disguise(table, it, true).is_some()
                || table.holds_times_of_day(it)
                    && table
                        .cells(it)
                        .all(|cell| cell.time_of_day() >= Some(5 * 3600)))
    };
    let is_length = |it: &Column| {
        it.title.mentions(LENGTHS) && it.title.unit.is_none_or(|_| it.title.mentions("m"))
    };
    let mut candidates = guesser.fitting(Role::P);
    let is_sound = |it: &Column| !is_clock(it) && !is_length(it) && it.title.per_time().is_none();
    let is_usable = |it: &Column| is_sound(it) && table.cells(it).any(Cell::is_amount);
    if candidates.iter().any(is_usable) {
        candidates.retain(|it| {
            is_usable(it) && !(table.config.is_off(Role::Remaining) && it.title.mentions(REMAINING))
        });
    }
    // The time of a whole job comes before that of a piece, and the role's own key before its variants.
    candidates.sort_by_key(|it| {
        (
            it.fit(Role::P) == Some(Fit::Vague),
            it.title.is_rate(),
            it.title.text != "p",
        )
    });
    let rates = guesser.free(|it| it.title.per_time().is_some());
    let is_by_rate =
        !candidates.iter().any(is_sound) && !rates.is_empty() && guesser.is_vacant(Role::Rate);
    let is_step = |it: &Column| it.fit(Role::P) <= Some(Fit::Possible) && is_sound(it);
    if is_by_rate && rates.len() > 1 {
        return suggest_steps(guesser, &rates, " or ");
    } else if is_by_rate {
        guesser.take(Role::Rate, &rates[0]);
    } else if candidates.len() > 1 && candidates.iter().all(is_step) && !guesser.is_own_plan {
        candidates.sort_by_key(|it| it.index);
        return suggest_steps(guesser, &candidates, ",");
    } else if let Some(best) = candidates.first() {
        if is_sound(best) {
            let is_plain = best.title.is_for_lot() && best.title.unit.is_some();
            guesser.choose(
                Role::P,
                &candidates,
                if is_plain { Fit::Vague } else { Fit::Possible },
            );
        } else {
            let what = if is_length(best) {
                "a length, in metres"
            } else {
                "a time of day"
            };
            let text = format!(
                "{} may be the duration, or {what}; confirm it with {}, or name another column",
                best.quoted(),
                table.flag(Role::P, best)
            );
            guesser.take(Role::P, best);
            guesser.doubt(&[], text);
        }
    } else {
        report_no_duration(guesser);
    }
    true
}

fn suggest_steps(guesser: &mut Guesser<'_>, columns: &[Column], separator: &str) -> bool {
    let names: Vec<&str> = columns.iter().map(|it| it.title.without_unit()).collect();
    let list = names.join(separator);
    let role = if separator == "," {
        Role::P
    } else {
        Role::Rate
    };
    let text = format!(
        "{} could each give the duration. If they are the steps or the machines of each job, give --steps {}; otherwise choose one, as in {}",
        listed(columns.iter().map(Column::quoted)),
        quote(&list),
        guesser.table.flag(role, &columns[0])
    );
    let steps = if role == Role::P {
        names
    } else {
        vec![list.as_str()]
    };
    guesser.findings.suggest("steps", steps, text);
    false
}

fn report_no_duration(guesser: &mut Guesser<'_>) {
    let mut text = String::from(
        "there is no duration column; name it with --column p=HEADER, or compute it with a `query` in the config",
    );
    let numbers =
        guesser.free(|it| it.title.role.is_none() && guesser.is_mostly(it, Cell::is_amount));
    if let Some(rate) = numbers.iter().find(|it| it.title.mentions(RATES_OF_WORK)) {
        text += &format!(
            ". If {} is the quantity made in an hour, give {}",
            rate.quoted(),
            guesser.table.flag(Role::Rate, rate)
        );
    } else if numbers.len() > 1 {
        let names: Vec<&str> = numbers.iter().map(|it| it.title.without_unit()).collect();
        text += &format!(
            ". If each job's steps have a column each, name them as in --steps {}",
            quote(&names.join(","))
        );
    }
    guesser.findings.doubt("columns", text);
}

/// Takes what changes a duration or its meaning: quantities, set-ups, deviations and units.
pub fn guess_additions(guesser: &mut Guesser<'_>) {
    let Some(time) = guesser
        .table
        .column(Role::P)
        .or(guesser.table.column(Role::Rate))
        .cloned()
    else {
        return;
    };
    let quantities = guesser.fitting(Role::Quantity);
    if guesser.table.needs_quantity() {
        guesser.choose(Role::Quantity, &quantities, Fit::Vague);
    } else if let Some(column) = quantities
        .iter()
        .find(|it| guesser.table.matters(Role::Quantity, it))
        && guesser.is_vacant(Role::Quantity)
        && !time.title.mentions(TOTALS)
    {
        let what = format!(
            "is not used; give {} if {} is the time of one piece",
            guesser.table.flag(Role::Quantity, column),
            time.quoted()
        );
        guesser.doubt_ignored(column, &what);
    }

    let mut setups = guesser.fitting(Role::Setup);
    setups.retain(|it| {
        it.fit(Role::Setup) == Some(Fit::Clear) || guesser.is_mostly(it, Cell::is_amount)
    });
    let is_changeover =
        |it: &Column| it.title.mentions(CHANGEOVER_WORDS) && !guesser.table.has(Role::Family);
    match setups
        .first()
        .filter(|it| guesser.is_vacant(Role::Setup) && guesser.table.matters(Role::Setup, it))
    {
        Some(column) if is_changeover(column) || guesser.table.config.changeovers.is_some() => {
            let what = format!(
                "is not counted; give {} to add it to each duration, with --column family=HEADER to pay it only on a change of family",
                guesser.table.flag(Role::Setup, column)
            );
            guesser.doubt_ignored(column, &what);
        }
        _ => guesser.choose(Role::Setup, &setups, Fit::Clear),
    }
    guesser.choose(Role::Sd, &guesser.fitting(Role::Sd), Fit::Likely);

    let holds_units = |it: &Column| {
        it.title.names_units() && guesser.is_mostly(it, |cell| cell.shown().parse::<Unit>().is_ok())
    };
    let units = guesser.free(holds_units);
    for (place, column) in units.iter().enumerate() {
        let subject = column
            .title
            .text
            .rsplit_once([' ', '_', '-'])
            .and_then(|it| Title::new(it.0).role);
        let is_due = subject.map_or(place > 0, |it| it.role == Role::D);
        guesser.offer(
            if is_due { Role::DueUnit } else { Role::Unit },
            Some(column),
        );
    }

    let is_jira = guesser
        .table
        .header
        .columns
        .iter()
        .any(|it| has(JIRA_HEADERS, &it.title.spelling()));
    for (&role, column) in guesser
        .table
        .roles
        .iter()
        .filter(|_| is_jira && guesser.table.config.unit.is_none())
    {
        if has(JIRA_SECONDS, &column.title.spelling()) && column.title.unit.is_none() {
            guesser.config.units.insert(role, Unit::Seconds);
            guesser.findings.note(format!(
                "{} is taken as seconds, which Jira exports; --unit sets another",
                column.quoted()
            ));
        }
    }
}
