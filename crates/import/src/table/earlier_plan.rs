//! The steps from a grid to the rows of an earlier plan.

use anyhow::{Context, Result, ensure};
use engine::text::count;

use super::columns::header::{Column, Header};
use super::rows::{edited_order, shape};
use super::sheet::SheetTable;
use super::values::dates;
use crate::cells::number;
use crate::cells::vocabulary::{STEP_HEADERS, WEAK_STEP_HEADERS, has};
use crate::config::Config;
use crate::earlier_plan::{EarlierStep, PlannedTime};
use crate::findings::Findings;
use crate::grid::{Grid, Row};
use crate::role::Role;

/// The spellings that the workbook, the CSV and the JSON give each column. Dates come before counts.
const TIME_COLUMNS: [(Role, &str); 4] = [
    (Role::Start, "startat start"),
    (Role::Finish, "finishat finish end"),
    (Role::D, "dueat due"),
    (Role::Promised, "p90finishat p90finish 90sureby promised"),
];

pub fn read_earlier_steps(
    grid: &Grid,
    config: &Config,
    findings: &mut Findings,
) -> Result<Vec<EarlierStep>> {
    let header = Header::find(grid, config).filter(|header| header.likeness.is_whole());
    let header = header.context(
        "this is no plan: it needs a column of jobs, and one of machines, positions or starts; \
         give what --output or --format csv wrote",
    )?;
    let mut table = SheetTable::new(grid, header, config);
    assign(&mut table);
    table.find_mark();
    table.check_shape()?;

    let names = table.column(Role::Job).map_or(0, |it| it.index);
    table.rows.retain(|row| row.get(names).is_some());
    ensure!(
        !table.rows.is_empty(),
        "the plan has no jobs; leave out --previous for a first plan"
    );
    let steps = steps(&table, findings)?;

    let position = table.header.spelt("position pos");
    let positions: Vec<Option<f64>> = table
        .rows
        .iter()
        .map(|row| number_in(&table, row, position))
        .collect();
    findings.used(format!("read a plan of {}", count(steps.len(), "row")));
    Ok(edited_order::as_meant(&table, steps, &positions, findings))
}

fn assign(table: &mut SheetTable<'_>) {
    let header = &table.header;
    let filled = |column: &&Column| table.cells(column).next().is_some();
    let best = |role: Role| {
        header
            .columns
            .iter()
            .rev()
            .filter(|it| it.fit(role).is_some())
            .max_by_key(|it| it.fit(role))
    };
    let is_step = |it: &&Column| {
        has(STEP_HEADERS, &it.title.spelling()) && !has(WEAK_STEP_HEADERS, &it.title.spelling())
    };

    let job = header.spelt("job").or(best(Role::Job));
    let step = header
        .columns
        .iter()
        .filter(|it| Some(it.index) != job.map(|job| job.index))
        .find(is_step);
    let mut found = vec![
        (Role::Job, job),
        (Role::Step, step),
        (Role::Machine, best(Role::Machine)),
        (Role::P, header.spelt("duration")),
        (Role::W, header.spelt("weight")),
    ];
    for (role, spellings) in TIME_COLUMNS {
        let mut columns = spellings
            .split(' ')
            .filter_map(|spelling| header.spelt(spelling));
        found.push((role, columns.find(filled)));
    }
    table.roles = found
        .into_iter()
        .filter_map(|(role, column)| Some((role, column?.clone())))
        .collect();
}

fn number_in(table: &SheetTable<'_>, row: &Row, column: Option<&Column>) -> Option<f64> {
    let cell = row.get(column?.index)?;
    let percent = || number::parse(cell.as_text()?.strip_suffix('%')?.trim(), table.mark).ok();
    table
        .number(cell)
        .ok()
        .or_else(|| Some(percent()?.divided_by(100)))
        .map(|it| it.to_f64())
}

fn steps(table: &SheetTable<'_>, findings: &mut Findings) -> Result<Vec<EarlierStep>> {
    let roles = TIME_COLUMNS.map(|(role, _)| role);
    let start = table.config.start_or_now();
    let order = table.config.dates.map_or_else(
        || dates::proven_order(&dates::open_dates(table, &roles), start),
        |it| Ok(Some(it)),
    )?;
    let dates = dates::of_roles(table, roles, order, start, findings)?;
    let chances = table.header.spelt("plate chancelate");

    let step = |(index, &row): (usize, &&Row)| {
        let [start, finish, due, promised] = std::array::from_fn(|at| match dates[at].get(index) {
            Some(date) => date.map(PlannedTime::On),
            None => number_in(table, row, table.column(roles[at])).map(PlannedTime::After),
        });
        let number = |role: Role| table.number(row.get(table.column(role)?.index)?).ok();
        EarlierStep {
            place: table.grid.name_of(row),
            job: shape::without_formula_guard(table.text(row, Role::Job).unwrap_or_default()),
            label: table
                .text(row, Role::Step)
                .map(shape::without_formula_guard),
            machine: table
                .text(row, Role::Machine)
                .map(shape::without_formula_guard),
            start,
            finish,
            due,
            promised,
            duration: number(Role::P),
            weight: number(Role::W),
            late: number_in(table, row, chances),
        }
    };
    Ok(table.rows.iter().enumerate().map(step).collect())
}
