//! Durations, due dates and deviations, brought to one unit.

use std::collections::BTreeMap;

use anyhow::Result;
use engine::model::Decimal;

use super::common_unit::{check_vague_units, common_unit, give_units_to_bare, report_conversion};
use super::time_column::{Amount, StatedTime, TimeColumn};
use crate::cells::units::Unit;
use crate::findings::Findings;
use crate::role::Role;
use crate::table::sheet::{SetupUse, SheetTable};

pub struct Times {
    by_role: BTreeMap<Role, Vec<Option<Amount>>>,
    /// Whether the file leaves open what the due dates count.
    pub is_due_bare: bool,
    /// `None` if no time states one.
    pub unit: Option<Unit>,
}

impl Times {
    pub fn get(&self, role: Role, row: usize) -> Option<Amount> {
        self.by_role.get(&role)?[row]
    }

    /// Zero where there is none.
    pub fn time(&self, role: Role, row: usize) -> Decimal {
        match self.get(role, row) {
            Some(Amount::Time(time)) => time,
            _ => Decimal::ZERO,
        }
    }
}

/// Columns of calendar dates are left out.
pub fn read(table: &SheetTable<'_>, has_calendar: bool, findings: &mut Findings) -> Result<Times> {
    let rate = table
        .column(Role::Rate)
        .map(|rate| TimeColumn::at_rate(table, rate));
    let mut columns = Vec::from_iter(rate.transpose()?);
    for role in [
        Role::P,
        Role::D,
        Role::Sd,
        Role::Setup,
        Role::Actual,
        Role::Release,
        Role::Remaining,
    ] {
        let column = match role {
            Role::Setup if table.setup_use() == SetupUse::Unused => None,
            Role::D | Role::Release if table.dated_column(role).is_some() => None,
            _ => table.column(role),
        };
        if let Some(column) = column {
            columns.push(TimeColumn::read(table, role, column)?);
        }
    }
    check_vague_units(table, &columns, has_calendar)?;
    doubt_shares(&columns, findings);
    for column in &columns {
        column.doubt_reading(table, has_calendar, findings);
    }

    let is_due_bare = columns
        .iter()
        .any(|column| column.role == Role::D && column.has_bare());
    give_units_to_bare(table, &mut columns, findings);

    let day = table.options.day();
    let unit = common_unit(table, &columns, day);
    report_conversion(table, &columns, unit, has_calendar, findings);

    let mut by_role = BTreeMap::new();
    for column in &columns {
        by_role.insert(column.role, column.converted(table, unit, day)?);
    }
    Ok(Times {
        by_role,
        is_due_bare,
        unit: unit.or(table.options.unit),
    })
}

/// Under "sd (%)", 0.3 is more often 30% than 0.3%.
fn doubt_shares(columns: &[TimeColumn<'_>], findings: &mut Findings) {
    const ONE_PERCENT: Decimal = Decimal::new(1, 2);
    for sd in columns
        .iter()
        .filter(|column| column.role == Role::Sd && column.column.title.is_percent())
    {
        let shares = sd.values.iter().filter_map(|value| match value {
            Some(StatedTime::Share(share)) => Some(*share),
            _ => None,
        });
        if shares
            .max()
            .is_some_and(|most| Decimal::ZERO < most && most < ONE_PERCENT)
        {
            findings.doubted(format!(
                "every deviation in {} is under 1%; if 0.3 means 30%, write 30, or give --column \
                 sd=none and --cv",
                sd.column.quoted()
            ));
        }
    }
}
