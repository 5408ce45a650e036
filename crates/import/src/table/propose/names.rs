//! Guessing the columns that name the jobs and number their steps.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use engine::model::Shop;

use super::guesser::Guesser;
use crate::cells::vocabulary::{
    Fit, ID_WORDS, ORDER_HEADERS, PART_HEADERS, STEP_HEADERS, WEAK_STEP_HEADERS, has,
};
use crate::findings::quoted;
use crate::grid::{Cell, Row};
use crate::machine_name::key_of;
use crate::options::RowKind;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;
use crate::table::values::steps::on_several_machines;

fn is_order(column: &Column) -> bool {
    has(ORDER_HEADERS, &column.title.spelling())
}

/// Takes a column of steps, before its header can pass for the jobs' names, and the column whose names repeat along it.
pub fn guess_steps(guesser: &mut Guesser<'_>) {
    let table = &guesser.table;
    let config = table.config;
    if table.is_wide()
        || config.is_off(Role::Step)
        || config.shop == Some(Shop::Single)
        || config.rows.is_some()
    {
        return;
    }
    let is_weak = |it: &Column| has(WEAK_STEP_HEADERS, &it.title.spelling());
    let is_numbers = |it: &Column| {
        table
            .cells(it)
            .all(|cell| table.step_number(cell).is_some())
    };
    // In a plan that `solve` wrote, jobs of one step have that step as 1, even if they share a name.
    let is_idle = |it: &Column| {
        table
            .cells(it)
            .all(|cell| guesser.is_own_plan && cell.shown() == "1")
    };
    let mut candidates = match table.column(Role::Step) {
        Some(named) => vec![named.clone()],
        None => guesser.free(|it| has(STEP_HEADERS, &it.title.spelling()) && !is_idle(it)),
    };
    candidates.sort_by_cached_key(|it| (!is_numbers(it), is_weak(it)));
    let has_routes = matches!(config.shop, Some(Shop::Flow | Shop::Job | Shop::Flexible));
    let is_sure =
        |it: &Column| table.has(Role::Step) || is_numbers(it) && (!is_weak(it) || has_routes);
    let with_jobs = |step: &Column| {
        let mut names = match table.column(Role::Job) {
            Some(named) => vec![named.clone()],
            None => guesser.free(|it| {
                it.index != step.index
                    && it.fit(Role::Job).is_some()
                    && guesser.is_vacant(Role::Job)
            }),
        };
        names.sort_by_key(|it| Reverse((is_order(it), it.fit(Role::Job))));
        // A product repeats from order to order, so only the best name will do, unless the orders have none.
        let tries_all = is_sure(step) && !names.first().is_some_and(is_order);
        let tried = names
            .into_iter()
            .enumerate()
            .filter(|(at, it)| *at == 0 || tries_all || is_order(it));
        let jobs = tried
            .map(|it| it.1)
            .find(|jobs| repeats_as_steps(table, jobs, step, is_sure(step), is_weak(step)))?;
        Some((step.clone(), jobs))
    };
    if let Some((step, jobs)) = candidates.iter().find_map(with_jobs) {
        let is_certain = is_sure(&step) || !is_weak(&step) && is_order(&jobs);
        let text = format!(
            "the rows with one {} may be the steps of a job, by {}; confirm it with {}, or give --column step=none",
            jobs.quoted(),
            step.quoted(),
            table.flag(Role::Step, &step)
        );
        guesser.take(Role::Job, &jobs);
        guesser.take(Role::Step, &step);
        if !is_certain {
            guesser.doubt(&[], text);
        }
    } else if let Some(step) = candidates
        .iter()
        .find(|it| is_sure(it) && !table.has(Role::Step))
    {
        // Where each job has only one step left, its number still tells an earlier plan which step that is.
        let has_names = table.has(Role::Job)
            || !guesser
                .free(|it| {
                    it.index != step.index
                        && (it.fit(Role::Job).is_some() || it.title.mentions(ID_WORDS))
                })
                .is_empty();
        match has_names {
            true => guesser.take(Role::Step, step),
            false if step.fit(Role::Job).is_some() => {}
            false => guesser.doubt_ignored(
                step,
                "may number steps, and no column names their jobs; give --column job=HEADER",
            ),
        }
    }
}

/// Returns whether a name is on several rows. Steps that are not sure must also differ within a job, and under a
/// weak header recur from job to job.
fn repeats_as_steps(
    table: &SheetTable<'_>,
    jobs: &Column,
    step: &Column,
    is_sure: bool,
    is_weak: bool,
) -> bool {
    let mut steps_of: HashMap<String, Vec<String>> = HashMap::new();
    let mut above = None;
    for row in &table.rows {
        above = row.get(jobs.index).or(above);
        let is_named = is_sure && row.get(jobs.index).is_some();
        let step = row
            .get(step.index)
            .map(Cell::shown)
            .or(is_named.then(String::new));
        if let Some((name, step)) = above.zip(step) {
            let own = steps_of.entry(name.shown().to_lowercase()).or_default();
            own.push(step);
            if is_sure && own.len() > 1 {
                return true;
            }
        }
    }
    let steps = || steps_of.values().flatten();
    let is_shared = steps().collect::<HashSet<_>>().len() < steps().count();
    steps_of
        .values()
        .any(|own| own.iter().any(|it| *it != own[0]))
        && (is_shared || !is_weak)
}

/// Takes the names, their parts and their descriptions, and says what several rows with one name are.
pub fn guess_names(guesser: &mut Guesser<'_>) {
    let mut names = guesser.fitting(Role::Job);
    // Of several columns of names, a spelt-out name says more than a code.
    names.sort_by_key(|it| {
        let spelling = it.title.spelling();
        Reverse((
            it.fit(Role::Job),
            spelling.contains("name"),
            spelling != "description",
        ))
    });
    let table = &guesser.table;
    let is_distinct = |it: &Column| {
        table
            .cells(it)
            .map(Cell::shown)
            .collect::<HashSet<_>>()
            .len()
            == table.rows.len()
    };
    if names.is_empty() {
        names = guesser.free(|it| {
            it.title.role.is_none()
                && it.title.mentions(ID_WORDS)
                && (table.has(Role::Step) || is_distinct(it))
        });
        names.truncate(1);
    }
    if let Some(best) = names.first().filter(|_| guesser.is_vacant(Role::Job)) {
        guesser.take(Role::Job, best);
        if best.fit(Role::Job).is_none()
            && guesser.table.has(Role::Step)
            && !guesser.table.is_wide()
        {
            let flag = guesser.table.flag(Role::Job, best);
            guesser.doubt(
                &[],
                format!(
                    "{} may name the job of each step; confirm it with {flag}",
                    best.quoted()
                ),
            );
        }
    }
    let Some(jobs) = guesser.table.column(Role::Job).cloned() else {
        return;
    };
    let config = guesser.table.config;
    let may_have_steps = !config.is_off(Role::Step)
        && config.rows != Some(RowKind::Jobs)
        && !guesser.table.is_wide();
    let is_part = |it: &Column| {
        (has(PART_HEADERS, &it.title.spelling()) || is_order(it))
            && tells_apart(&guesser.table, &jobs, it)
    };
    if may_have_steps
        && guesser.is_vacant(Role::Part)
        && let Some(parts) = guesser.free(is_part).first()
    {
        let text = format!(
            "each {} of one {} may be a job of its own, which waits for no other; confirm it with {}, or give --column part=none if they are one job",
            parts.quoted(),
            jobs.quoted(),
            guesser.table.flag(Role::Part, parts)
        );
        guesser.take(Role::Part, parts);
        guesser.doubt(&[], text);
    }
    if may_have_steps
        && !guesser.table.has(Role::Step)
        && config.rows.is_none()
        && config.shop.is_none()
    {
        guess_rows(guesser, &jobs);
    }
    let is_code = |cell: &Cell| {
        let text = cell.shown();
        2 * text.chars().filter(|c| c.is_alphabetic()).count() <= text.chars().count()
    };
    let has_steps = guesser.table.has(Role::Step) || guesser.config.rows == Some(RowKind::Steps);
    let in_words = guesser.free(|it| {
        it.fit(Role::Job) > Some(Fit::Vague) && guesser.is_mostly(it, |cell| !is_code(cell))
    });
    if has_steps || guesser.is_mostly(&jobs, is_code) {
        guesser.offer(Role::Description, in_words.first());
    }
}

/// Sets `rows` for a sheet with no column of steps, unless that is left to the reading's doubt.
fn guess_rows(guesser: &mut Guesser<'_>, jobs: &Column) {
    let table = &guesser.table;
    if let Some(name) = on_several_machines(table, jobs) {
        if is_order(jobs) {
            guesser.config.rows = Some(RowKind::Steps);
            guesser.findings.note(format!(
                "rows with one name are the steps of a job, from top to bottom, since {} is on several machines; --rows jobs makes each row a job",
                quoted(&name)
            ));
        }
    } else if let Some(orders) = guesser
        .free(|it| is_order(it) && on_several_machines(table, it).is_some())
        .first()
    {
        let text = format!(
            "one {} is on several machines; give {} if its rows are steps, or --rows jobs if each row is a job",
            orders.quoted(),
            table.flag(Role::Job, orders)
        );
        guesser.findings.suggest("rows", "jobs", text);
    } else if table.has(Role::Machine) {
        guesser.config.rows = Some(RowKind::Jobs);
    }
}

/// Returns whether two parts of one job have the same step, or else, with no column of steps, other machines.
/// A part that only changes from step to step is what the job has become by then.
fn tells_apart(table: &SheetTable<'_>, jobs: &Column, parts: &Column) -> bool {
    let key = |row: &Row, column: Option<&Column>| Some(key_of(&row.get(column?.index)?.shown()));
    let steps = table.column(Role::Step);
    let mut job = None;
    let mut part = None;
    let mut first_rows = HashMap::new();
    table.rows.iter().any(|&row| {
        // In a sheet of steps, a blank repeats the cell above it.
        let own_job = key(row, Some(jobs));
        let continues = steps.is_some() && (own_job.is_none() || own_job == job);
        part = key(row, Some(parts)).or(part.take().filter(|_| continues));
        job = own_job.or(job.take().filter(|_| continues));
        let machine = key(row, table.column(Role::Machine));
        job.clone().zip(part.clone()).is_some_and(|(job, part)| {
            let first = first_rows
                .entry((job, key(row, steps)))
                .or_insert((part.clone(), machine.clone()));
            first.0 != part && (steps.is_some() || first.1 != machine)
        })
    })
}
