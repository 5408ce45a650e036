//! Whether a sheet's rows are the steps of its jobs, and what each row says.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Decimal, Shop};

use crate::cells::vocabulary::{ORDER_HEADERS, has};
use crate::details::{Due, Machine, machines_by_row};
use crate::findings::{Findings, listed, quoted};
use crate::grid::{Cell, Row};
use crate::jobs::Jobs;
use crate::machine_name::{are_alike, spelling};
use crate::role::Role;
use crate::shops::steps::{StepRow, rows_by_job};
use crate::table::columns::header::Column;
use crate::table::columns::{parts, wide};
use crate::table::sheet::SheetTable;

/// Whether rows with one name are one job.
pub fn are_rows(
    table: &SheetTable<'_>,
    machines: &[Machine],
    findings: &mut Findings,
) -> Result<bool> {
    if table.options.shop.is_some() && table.column(Role::Machine).is_some() {
        return Ok(true);
    }
    if !table.is_plan() || table.options.ignores(Role::Step) {
        return Ok(false);
    }
    if let Some(step) = table.column(Role::Step) {
        ensure!(
            table.column(Role::Job).is_some() || wide::is_made(step),
            NO_NAMES
        );
        return Ok(true);
    }

    let spread = table
        .column(Role::Job)
        .map(|jobs| on_several_machines(table, jobs, machines));
    if let Some(spread) = spread.filter(|names| !names.is_empty()) {
        findings.assumed(format!(
            "rows with one name are the steps of a job, from top to bottom, since {} is on \
             several machines; --column step=none makes each row a job",
            quoted(&spread[0])
        ));
        return Ok(true);
    }

    for orders in table
        .free_columns()
        .filter(|it| has(ORDER_HEADERS, &it.title.spelling()))
    {
        let spread = on_several_machines(table, orders, machines);
        if !spread.is_empty() {
            findings.doubted(format!(
                "each row is planned by itself, though {} has {} on several machines; if those \
                 rows are steps, give {}, and otherwise --column step=none",
                orders.quoted(),
                listed(spread.iter().map(|name| quoted(name))),
                table.flag(Role::Job, orders)
            ));
        }
    }
    Ok(false)
}

const NO_NAMES: &str =
    "its rows are steps, so it needs a column that names each one's job; give --column job=HEADER";

/// The names in the column whose rows do not all have the same machines.
fn on_several_machines(
    table: &SheetTable<'_>,
    column: &Column,
    machines: &[Machine],
) -> Vec<String> {
    let machines_of = machines_by_row(machines, table.rows.len());

    // A name is taken out once it is found, so that it is listed once.
    let mut first_machines = HashMap::new();
    let mut spread = Vec::new();
    for (row, own) in table.rows.iter().zip(&machines_of) {
        if let Some(name) = row.get(column.index).map(Cell::shown) {
            let first = first_machines
                .entry(parts::with_part(table, row, name.clone()).to_lowercase())
                .or_insert(Some(own));
            if first.take_if(|first| *first != own).is_some() {
                spread.push(name);
            }
        }
    }
    spread
}

/// Unless the sheet `has_steps`, each row is a job.
pub fn rows(table: &SheetTable<'_>, jobs: &Jobs, has_steps: bool) -> Result<Vec<StepRow>> {
    let is_wide = table.column(Role::Step).is_some_and(wide::is_made);
    let has_names = table.column(Role::Job).is_some();
    ensure!(
        has_names || is_wide || !has_steps || table.options.shop == Some(Shop::Parallel),
        NO_NAMES
    );
    let is_filled = |row: &Row, role: Role| table.text(row, role).is_some();

    let mut numbers = StepNumbers::new(table);
    let mut jobs_by_name = HashMap::new();
    let mut steps: Vec<StepRow> = Vec::new();
    for (index, &row) in table.rows.iter().enumerate() {
        let place = table.grid.name_of(row);
        ensure!(
            table.is_plan() || is_filled(row, Role::Machine),
            "{place} names no machine; fill it in"
        );

        // In a stated shop, a row with no name belongs to the job above it.
        let continues =
            table.options.shop.is_some() && has_steps && has_names && !is_filled(row, Role::Job);
        let name = match steps.last() {
            Some(above) if continues => above.name.clone(),
            _ => jobs
                .names
                .get(index)
                .cloned()
                .unwrap_or((index + 1).to_string()),
        };
        let key = match has_steps {
            true if is_wide => row.number.to_string(),
            true => name.to_lowercase(),
            false => index.to_string(),
        };
        let known = jobs_by_name.len();
        let job = *jobs_by_name.entry(key).or_insert(known);

        let read = jobs.jobs[index];
        let release = jobs.releases.get(index).copied();
        let family = table.column(Role::Family).and_then(|it| row.get(it.index));
        steps.push(StepRow {
            place,
            job,
            name,
            step: numbers.of(row, job)?,
            label: table.text(row, Role::Step),
            p: read.p,
            weight: is_filled(row, Role::W).then_some(read.w),
            due: (jobs.details.due(index) != Due::Never).then_some(read.d),
            release: release.filter(|_| is_filled(row, Role::Release)),
            family: family.filter(|cell| !cell.says_nothing()).map(Cell::shown),
            changeover: jobs
                .changeovers
                .get(index)
                .copied()
                .unwrap_or(Decimal::ZERO),
            is_under_way: jobs.under_way.get(index) == Some(&true),
        });
    }
    let mut row_counts = vec![0; jobs_by_name.len()];
    steps.iter().for_each(|row| row_counts[row.job] += 1);
    let mut unnumbered = steps
        .iter()
        .filter(|row| row.step.is_none() && table.column(Role::Step).is_some());
    if let Some(row) = unnumbered.find(|row| row_counts[row.job] > 1) {
        bail!(
            "{} has no step, and job {} has several; every step needs its number",
            row.place,
            quoted(&row.name)
        );
    }
    Ok(steps)
}

/// A slip in one row's name would make a job of its own, whose step then waits for nothing.
pub fn doubt_split_jobs(rows: &[StepRow], findings: &mut Findings) {
    /// Names are compared pair by pair, so only this many lone rows are held against all the jobs.
    const MOST_COMPARED: usize = 100;

    let with_rows = |own: Vec<usize>| own.into_iter().map(|index| &rows[index]).collect();
    let jobs: Vec<Vec<&StepRow>> = rows_by_job(rows).into_iter().map(with_rows).collect();
    let spellings: Vec<Vec<String>> = jobs.iter().map(|own| spelling(&own[0].name)).collect();

    let lone = (0..jobs.len()).filter(|&job| jobs[job].len() == 1);
    for job in lone.take(MOST_COMPARED) {
        let row = jobs[job][0];
        let is_its_job = |&other: &usize| {
            let is_spelt_alike =
                jobs[other][0].name != row.name && are_alike(&spellings[job], &spellings[other]);
            is_spelt_alike
                && (spellings[job] == spellings[other]
                    || jobs[other]
                        .iter()
                        .all(|it| it.step.is_none() || it.step != row.step))
        };
        if let Some(other) = (0..jobs.len()).find(is_its_job) {
            return findings.doubted(format!(
                "{} in {} and {} are taken for two jobs; if they are one, spell them alike",
                quoted(&row.name),
                row.place,
                quoted(&jobs[other][0].name)
            ));
        }
    }
}

/// What puts a job's rows in order.
struct StepNumbers<'a> {
    table: &'a SheetTable<'a>,
    /// Steps that are words come from top to bottom.
    are_words: bool,
    /// The last word of each job, and its number.
    last_words: HashMap<usize, (String, i64)>,
}

impl<'a> StepNumbers<'a> {
    fn new(table: &'a SheetTable<'a>) -> Self {
        Self {
            table,
            are_words: table.is_plan() && !table.has_numbered_steps(),
            last_words: HashMap::new(),
        }
    }

    fn of(&mut self, row: &Row, job: usize) -> Result<Option<Decimal>> {
        let table = self.table;
        let Some(column) = table
            .column(Role::Step)
            .filter(|it| row.get(it.index).is_some())
        else {
            return Ok(None);
        };

        let number = table.value(row, Role::Step, column, |cell| {
            if !self.are_words {
                return table
                    .step_number(cell)
                    .map_or_else(|| table.number(cell), Ok);
            }
            let word = cell.shown().to_lowercase();
            let (last, number) = self.last_words.entry(job).or_default();
            *number += i64::from(*last != word);
            *last = word;
            Ok(Decimal::from(*number))
        });
        number.map(Some).context("every step needs its number")
    }
}
