//! Whether a sheet's rows are the steps of its jobs, and what each row says.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use engine::model::{Decimal, Shop};

use crate::findings::{Findings, quoted};
use crate::grid::Row;
use crate::machine_name::key_of;
use crate::options::{Assumption, RowKind};
use crate::role::Role;
use crate::shops::steps::{StepRow, rows_by_job};
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// Returns whether the rows with one name are one job.
pub fn are_rows(table: &SheetTable<'_>, findings: &mut Findings) -> Result<bool> {
    let config = table.config;
    let is_stated_shop =
        config.shop.is_some_and(|shop| shop != Shop::Single) && table.has(Role::Machine);
    let are_steps = match config.rows {
        _ if table.has(Role::Step) => true,
        Some(kind) => kind == RowKind::Steps,
        None if is_stated_shop => true,
        None if config.is_off(Role::Step) => false,
        None => {
            let spread = table
                .column(Role::Job)
                .and_then(|jobs| on_several_machines(table, jobs));
            if let Some(name) = &spread {
                let text = format!(
                    "{} is on several machines; give --rows steps if the rows with one name are a job's steps from top \
                     to bottom, or --rows jobs if each row is a job",
                    quoted(name)
                );
                findings.suggest("rows", "steps", text);
            }
            spread.is_some()
        }
    };
    ensure!(
        !are_steps
            || table.has(Role::Job)
            || table.is_wide()
            || config.shop == Some(Shop::Parallel),
        "its rows are steps, so it needs a column that names each one's job; give --column job=HEADER"
    );
    Ok(are_steps)
}

/// Returns the first name in the column whose rows have different cells in the column of machines.
pub fn on_several_machines(table: &SheetTable<'_>, names: &Column) -> Option<String> {
    table
        .column(Role::Machine)
        .filter(|_| table.config.shop != Some(Shop::Single))?;
    let mut first_machines = HashMap::new();
    table.rows.iter().find_map(|row| {
        let name = row.get(names.index)?.shown();
        let machine = key_of(&table.text(row, Role::Machine)?);
        let key = table.with_part(row, name.clone()).to_lowercase();
        (*first_machines.entry(key).or_insert(machine.clone()) != machine).then_some(name)
    })
}

/// Gives each of the `steps`, which are by row, its job and its number within that job.
pub fn join_into_jobs(
    table: &SheetTable<'_>,
    steps: &mut [StepRow],
    findings: &mut Findings,
) -> Result<()> {
    let is_filled = |row: &Row, role: Role| table.cell(row, role).is_some();
    let number_of = |row: &&Row| table.step_number(table.cell(row, Role::Step)?);
    let numbers: Vec<Option<Decimal>> = table.rows.iter().map(number_of).collect();
    let mut cells = table.rows.iter().zip(&numbers);
    let word = cells.find(|(row, number)| number.is_none() && is_filled(row, Role::Step));
    if let Some((row, _)) = word.filter(|_| numbers.iter().any(Option::is_some)) {
        let text = format!(
            "the step in {} has no number, so all steps go from top to bottom",
            table.grid.name_of(row)
        );
        findings.assume(Assumption::StepOrder, text);
    }
    let mut last_words: HashMap<usize, (String, i64)> = HashMap::new();
    let mut jobs_by_name = HashMap::new();
    for (index, &row) in table.rows.iter().enumerate() {
        if is_filled(row, Role::Job) {
            steps[index].name = table.with_part(row, steps[index].name.clone());
        } else if index > 0 && table.has(Role::Job) && !table.has(Role::Step) {
            // A row with no name belongs to the job above it.
            steps[index].name = steps[index - 1].name.clone();
        }
        let step = &mut steps[index];
        let key = match table.is_wide() {
            true => row.number.to_string(),
            false => step.name.to_lowercase(),
        };
        let known = jobs_by_name.len();
        step.job = *jobs_by_name.entry(key).or_insert(known);
        // Steps that are words come from top to bottom, and rows that repeat a word are its choices.
        let place_of_word = |word: &String| {
            let (last, number) = last_words.entry(step.job).or_default();
            *number += i64::from(*last != word.to_lowercase());
            *last = word.to_lowercase();
            Decimal::from(*number)
        };
        step.step = word.map_or(numbers[index], |_| step.label.as_ref().map(place_of_word));
    }
    if table.has(Role::Step) {
        check_numbers(table, steps, findings)?;
    }
    Ok(())
}

/// Checks that each step has a number, and that the numbers mean what they seem to.
fn check_numbers(table: &SheetTable<'_>, steps: &[StepRow], findings: &mut Findings) -> Result<()> {
    let mut turned = None;
    let mut choices = None;
    let mut tasks = None;
    for own in rows_by_job(steps).iter().filter(|own| own.len() > 1) {
        if let Some(row) = own
            .iter()
            .map(|&index| &steps[index])
            .find(|row| row.step.is_none())
        {
            bail!(
                "{} has no step, and job {} has several; every step needs its number",
                row.place,
                quoted(&row.name)
            );
        }
        let mut first_rows = HashMap::new();
        for (at, &index) in own.iter().enumerate() {
            let row = &steps[index];
            // As a decimal 1.10 comes before 1.9, and in an outline after it.
            let above = &steps[own[at.saturating_sub(1)]];
            let is_turned = |(above, own): (Decimal, Decimal)| {
                own < above && own.places() > 0 && own.floor(0) == above.floor(0)
            };
            let is_decimal = row.label.as_ref().is_some_and(|it| it.contains('.'));
            turned = turned.or(
                (is_decimal && above.step.zip(row.step).is_some_and(is_turned))
                    .then_some([row, above]),
            );
            let first = *first_rows.entry(row.step).or_insert(index);
            let [one, other] =
                [first, index].map(|it| table.cell(table.rows[it], Role::Description));
            choices = choices.or((first < index).then_some(()));
            tasks = tasks.or(one
                .zip(other)
                .filter(|it| it.0 != it.1)
                .map(|_| [&steps[first], row]));
        }
    }
    if let Some([row, above]) = turned {
        let text = format!(
            "the step of {} comes before that of {}, since its number is the smaller",
            row.place, above.place
        );
        findings.assume(Assumption::StepOrder, text);
    }
    if let Some([one, other]) = tasks {
        let text = format!(
            "{} and {} have one step number, so only one of them is done, though their descriptions differ",
            one.place, other.place
        );
        findings.assume(Assumption::StepChoices, text);
    } else if choices.is_some() {
        findings.note("rows with the same job and step are its choices of machines, and only one of them is done".into());
    }
    Ok(())
}
