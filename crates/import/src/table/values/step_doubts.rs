//! Signs that a plan's rows are other steps than they are taken for, or are steps at all.

use std::collections::{HashMap, HashSet};

use crate::cells::words::words;
use crate::details::{Machine, machines_by_row};
use crate::findings::{Findings, quoted};
use crate::role::Role;
use crate::shops::steps::{StepRow, rows_by_job};
use crate::table::columns::header::Column;
use crate::table::columns::wide;
use crate::table::sheet::SheetTable;

/// Steps are numbered 1, 2, 3 or 10, 20, 30.
const USUAL_GAPS: [f64; 2] = [1.0, 10.0];
/// A word for a kind of work has this many letters at least, and may share so many with its machine, as "weld" and "welder" do.
const STEM_LETTERS: usize = 3;

/// `rows` are those of a sheet of steps.
pub fn doubt_steps(table: &SheetTable<'_>, rows: &[StepRow], findings: &mut Findings) {
    let jobs = rows_by_job(rows);
    match table.column(Role::Step) {
        None => doubt_unused_numbers(table, &jobs, findings),
        Some(steps) if wide::is_made(steps) => {}
        Some(steps) => {
            doubt_fractions(table, steps, rows, &jobs, findings);
            report_choices(table, steps, rows, findings);
        }
    }
}

/// Rows that are taken from top to bottom may be numbered in another order, under a header that is not known.
fn doubt_unused_numbers(table: &SheetTable<'_>, jobs: &[Vec<usize>], findings: &mut Findings) {
    let numbers = |column: &Column, own: &[usize]| -> Option<Vec<f64>> {
        let cells = own.iter().map(|&row| table.rows[row].get(column.index));
        cells
            .map(|cell| Some(table.step_number(cell?)?.to_f64()))
            .collect()
    };
    let is_numbering = |numbers: &Vec<f64>| {
        let mut sorted = numbers.clone();
        sorted.sort_by(f64::total_cmp);
        let has_gap = |gap: &f64| sorted.windows(2).all(|pair| pair[1] - pair[0] == *gap);
        USUAL_GAPS.iter().any(has_gap)
    };
    let gives_other_order = |column: &&Column| {
        let all: Option<Vec<Vec<f64>>> = jobs.iter().map(|own| numbers(column, own)).collect();
        all.is_some_and(|all| {
            all.iter().all(is_numbering) && !all.iter().all(|own| own.is_sorted())
        })
    };

    if let Some(column) = table.free_columns().find(gives_other_order) {
        findings.doubted(format!(
            "{} may number the steps in another order than that of the rows, and the plan ignores it; give {} to \
             use it",
            column.quoted(),
            table.flag(Role::Step, column)
        ));
    }
}

/// As a decimal 1.10 comes before 1.9, and in an outline after it.
fn doubt_fractions(
    table: &SheetTable<'_>,
    steps: &Column,
    rows: &[StepRow],
    jobs: &[Vec<usize>],
    findings: &mut Findings,
) {
    let is_turned = |[above, below]: &[&StepRow; 2]| {
        let pair = above.step.zip(below.step);
        pair.is_some_and(|(above, below)| {
            below < above && below.places() > 0 && below.floor(0) == above.floor(0)
        })
    };
    let pairs = jobs.iter().flat_map(|own| own.windows(2));
    let turned = pairs
        .map(|pair| [&rows[pair[0]], &rows[pair[1]]])
        .find(is_turned);

    if let Some([above, below]) = turned.filter(|_| table.named_column(Role::Step).is_none()) {
        findings.doubted(format!(
            "the step of {} comes before that of {}, since its number is the smaller; number the steps 10, 20, 30, \
             or confirm it with {}",
            below.place,
            above.place,
            table.flag(Role::Step, steps)
        ));
    }
}

/// Only one of a step's rows is done, which would drop work if they are two tasks.
fn report_choices(
    table: &SheetTable<'_>,
    steps: &Column,
    rows: &[StepRow],
    findings: &mut Findings,
) {
    let mut first_rows = HashMap::new();
    let mut pairs = Vec::new();
    for (index, row) in rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.step.is_some())
    {
        let first = *first_rows.entry((row.job, row.step)).or_insert(index);
        pairs.extend((first < index).then_some([first, index]));
    }
    if pairs.is_empty() {
        return;
    }

    let differing_pair = |column: &Column| {
        let text = |row: usize| Some(table.rows[row].get(column.index)?.shown().to_lowercase());
        let differs = |&&[one, other]: &&[usize; 2]| {
            text(one)
                .zip(text(other))
                .is_some_and(|(one, other)| one != other)
        };
        pairs.iter().find(differs)
    };
    let mut names = table
        .free_columns()
        .filter(|it| it.fit(Role::Job).is_some());
    let differing = names.find_map(|column| Some((column, differing_pair(column)?)));

    match differing.filter(|_| table.named_column(Role::Step).is_none()) {
        Some((column, &[one, other])) => findings.doubted(format!(
            "{} and {} are one step of {} on a choice of machines, so only one of them is done, though they differ in \
             {}; number them apart if both are, or confirm it with {}",
            rows[one].place,
            rows[other].place,
            quoted(&rows[one].name),
            column.quoted(),
            table.flag(Role::Step, steps)
        )),
        None => findings.assumed(
            "rows with the same job and step are its choices of machines, and only one of them is done".into(),
        ),
    }
}

/// Names such as "Cut gate" and "Weld gate" are steps, where the word in which they differ goes with the machine.
pub fn doubt_steps_in_names(
    table: &SheetTable<'_>,
    names: &[String],
    machines: &[Machine],
    findings: &mut Findings,
) {
    if names.is_empty() || machines.len() < 2 || table.options.ignores(Role::Step) {
        return;
    }

    let names_in_words: Vec<Vec<String>> = names.iter().map(|name| words(name)).collect();
    let pair = [<[String]>::split_first, <[String]>::split_last]
        .into_iter()
        .find_map(|split| {
            steps_of_one_job(
                names_in_words.iter().map(|it| split(it)).collect(),
                machines,
            )
        });
    if let Some([one, other]) = pair {
        findings.doubted(format!(
            "{} and {} look like steps of one job, and are planned as two jobs in any order; add a column that names \
             the job of each, or give --column step=none",
            quoted(&names[one]),
            quoted(&names[other])
        ));
    }
}

/// Two such rows. Each name is split into the word that may be its work, and the rest.
fn steps_of_one_job(
    names: Vec<Option<(&String, &[String])>>,
    machines: &[Machine],
) -> Option<[usize; 2]> {
    let machines_of = machines_by_row(machines, names.len());
    let rows = || {
        names
            .iter()
            .enumerate()
            .filter_map(|(row, name)| Some((row, (*name)?)))
    };

    let mut rows_of_work: HashMap<&String, Vec<usize>> = HashMap::new();
    for (row, (work, _)) in rows() {
        rows_of_work.entry(work).or_default().push(row);
    }
    let is_work = |work: &str, own: &[usize]| {
        let stem: String = work.chars().take(STEM_LETTERS).collect();
        let is_word = stem.chars().count() == STEM_LETTERS && work.chars().all(char::is_alphabetic);
        let own_machines = &machines_of[own[0]];
        let is_its_machine = |&machine: &usize| {
            words(&machines[machine].name)
                .iter()
                .any(|it| it.starts_with(&stem))
        };

        is_word
            && own.iter().all(|&row| machines_of[row] == *own_machines)
            && (own.len() > 1 || own_machines.iter().any(is_its_machine))
    };
    let works = rows_of_work.iter().filter(|(work, own)| is_work(work, own));
    let works: HashSet<&String> = works.map(|(&work, _)| work).collect();

    let mut first_rows = HashMap::new();
    rows()
        .filter(|(_, (work, job))| works.contains(work) && !job.is_empty())
        .map(|(row, (_, job))| [*first_rows.entry(job).or_insert(row), row])
        .find(|&[first, row]| machines_of[first] != machines_of[row])
}
