//! The steps from a grid to the rows of the user's own draws, in order.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use engine::text::count;

use super::columns::header::Header;
use super::rows::{appearance, filters, shape};
use super::sheet::SheetTable;
use super::values::times;
use crate::config::Config;
use crate::findings::{Findings, listed};
use crate::grid::{Grid, Row};
use crate::role::Role;
use crate::scenarios::{ScenarioRow, ScenarioTable};

const REQUIRED: [Role; 3] = [Role::Draw, Role::Job, Role::P];
const OPTIONAL: [Role; 3] = [Role::Instance, Role::Step, Role::Machine];

pub fn read_scenarios(
    grid: &Grid,
    config: &Config,
    findings: &mut Findings,
) -> Result<ScenarioTable> {
    let header = Header::find(grid, config)
        .context("there are no filled cells; it needs a header row such as instance,draw,job,p")?;
    let mut table = SheetTable::new(grid, header, config);

    for role in REQUIRED.into_iter().chain(OPTIONAL) {
        assign(&mut table, role)?;
    }
    table.find_mark();
    table.check_shape()?;
    appearance::check_hidden(&table, findings);
    let filtered = filters::apply(&mut table, findings)?;
    ensure!(
        !table.rows.is_empty(),
        "there are no rows below the header in {}",
        grid.name_of(table.header_row())
    );
    warn_of_unused(&table, &filtered, findings);

    let times = times::read(&table, false, findings)?;
    let mut instances: BTreeMap<Option<String>, Vec<ScenarioRow>> = BTreeMap::new();
    for (index, row) in table.rows.iter().enumerate() {
        let instance = required(&table, row, Role::Instance)?;
        let p = times.not_negative(&table, Role::P, index)?;

        instances.entry(instance).or_default().push(ScenarioRow {
            place: grid.name_of(row),
            draw: whole_number(&table, row, Role::Draw)?.unwrap_or_default(),
            job: required(&table, row, Role::Job)?.unwrap_or_default(),
            step: if_filled(&table, row, Role::Step)?,
            machine: if_filled(&table, row, Role::Machine)?,
            p,
        });
    }

    let sources = table
        .roles
        .iter()
        .map(|(role, column)| format!("{} from {}", role.key(), column.quoted()));
    findings.used(format!(
        "read {} of scenarios, with {}",
        count(table.rows.len(), "row"),
        sources.collect::<Vec<_>>().join(", ")
    ));
    let mut scenarios = ScenarioTable::new(instances, findings)?;
    scenarios.unit = times.unit;
    scenarios.day = table.day;
    Ok(scenarios)
}

fn assign(table: &mut SheetTable<'_>, role: Role) -> Result<()> {
    let key = role.key();
    let header = table.grid.name_of(table.header_row());
    let free = table
        .header
        .keyed(role, table.config)
        .filter(|column| !table.is_taken(column));

    match free.collect::<Vec<_>>()[..] {
        [only] => _ = table.roles.insert(role, only.clone()),
        [] if OPTIONAL.contains(&role) && table.config.column(role).is_none() => {}
        [] => bail!(
            "{header} has no column for `{key}` among {}; rename one, or name it with columns = {{ {key} = \"HEADER\" }}",
            table.header.titles()
        ),
        [one, other, ..] => bail!(
            "{header}: {} and {} could both be `{key}`; choose with columns = {{ {key} = {} }}",
            one.quoted(),
            other.quoted(),
            one.quoted()
        ),
    }
    Ok(())
}

/// A column of due dates, say, would look as if it were drawn too.
fn warn_of_unused(table: &SheetTable<'_>, filtered: &[usize], findings: &mut Findings) {
    let columns = table.header.columns.iter();
    let unused =
        columns.filter(|column| !table.is_taken(column) && !filtered.contains(&column.index));
    let titles: Vec<String> = unused.map(|column| column.quoted()).collect();
    if !titles.is_empty() {
        findings.warn(format!(
            "scenarios give durations alone, so nothing is read from {}",
            listed(titles)
        ));
    }
}

/// Returns the text of a cell that must be filled, or `None` if the role has no column.
fn required(table: &SheetTable<'_>, row: &Row, role: Role) -> Result<Option<String>> {
    let value = |column| table.value(row, role, column, |cell| Ok(cell.shown()));
    let text = table.column(role).map(value).transpose()?;
    Ok(text.map(shape::without_formula_guard))
}

fn whole_number(table: &SheetTable<'_>, row: &Row, role: Role) -> Result<Option<usize>> {
    let value = |column| {
        table.value(row, role, column, |cell| {
            let number = table
                .number(cell)
                .ok()
                .filter(|number| number.places() == 0);
            let number = number.and_then(|number| u32::try_from(number.floor(0)).ok());
            Ok(number.context("write a whole number, counted from 1")? as usize)
        })
    };
    table.column(role).map(value).transpose()
}

fn if_filled(table: &SheetTable<'_>, row: &Row, role: Role) -> Result<Option<usize>> {
    table
        .text(row, role)
        .map_or(Ok(None), |_| whole_number(table, row, role))
}
