//! The formats that a sheet's values prove. They go into the config, so that later values cannot change them.

use anyhow::Result;

use crate::cells::number::DecimalMark;
use crate::config::Config;
use crate::grid::Cell;
use crate::options::{Assumption, ShareScale, Weights};
use crate::role::Role;
use crate::table::sheet::SheetTable;
use crate::table::values::{cross_checks, dates, times, weights};

/// Fills in the keys that `config` lacks and the values settle. The reading records a doubt for any other that matters.
pub fn propose(table: &mut SheetTable<'_>, config: &mut Config) -> Result<()> {
    table.find_mark();
    if config.context.is_confirmed {
        // Commas between the fields are a fact about the file, and not about its values.
        let is_plain = table.grid.is_comma_delimited() && table.mark == Some(DecimalMark::Point);
        config.decimal = config.decimal.or(table.mark.filter(|_| is_plain));
        return Ok(());
    }
    config.decimal = table.mark;
    if config.dates.is_none() {
        let open = dates::open_dates(table, &[Role::D, Role::Release]);
        config.dates = dates::proven_order(&open, config.start_or_now())?;
    }
    let due = table.column(Role::D);
    if due.is_some_and(|it| dates::is_all_midnight(table, it))
        && !config.accept.contains(&Assumption::WholeDays)
    {
        config.accept.push(Assumption::WholeDays);
    }
    // A stated unit would also say that due dates such as 46377 are counts.
    let has_header_unit = table
        .column(Role::P)
        .is_none_or(|it| it.title.unit.is_some());
    let is_bare = |role: Role| {
        table
            .column(role)
            .is_some_and(|it| it.title.unit.is_none() && table.cells(it).any(Cell::is_number))
    };
    if !has_header_unit
        && times::TIME_ROLES.into_iter().any(is_bare)
        && due.is_none_or(|it| {
            !table.holds_times_of_day(it) && cross_checks::disguise(table, it, false).is_none()
        })
    {
        config.unit = config.unit.or_else(|| times::unit_of_cells(table));
    }
    let is_level =
        |cell: &Cell| weights::level(cell).is_some() && weights::word_weight(cell).is_none();
    if table
        .column(Role::W)
        .is_some_and(|it| table.cells(it).all(is_level))
    {
        config.weights.get_or_insert(Weights::Rank);
    }
    if let Some((column, most)) = table
        .column(Role::Progress)
        .zip(table.greatest_bare_share())
    {
        let has_fraction = table
            .cells(column)
            .any(|cell| table.number(cell).is_ok_and(|it| it.places() > 0));
        let proven = if most > 1.into() {
            Some(ShareScale::Percent)
        } else {
            has_fraction.then_some(ShareScale::Fraction)
        };
        config.shares = config.shares.or(proven);
    }
    Ok(())
}
