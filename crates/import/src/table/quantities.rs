//! A row's duration, which may come from a quantity with a rate or with a time for each piece.

use anyhow::{Context, Result, ensure};
use engine::model::Decimal;

use super::columns::header::Column;
use super::sheet::SheetTable;
use crate::cells::lots::Lot;
use crate::cells::units::{Span, Unit};
use crate::grid::Row;
use crate::role::Role;
use crate::timeline::COUNT_PLACES;

impl SheetTable<'_> {
    /// Returns whether the durations are a rate or the time of a stated amount, and so depend on a quantity.
    pub fn needs_quantity(&self) -> bool {
        self.has(Role::Rate) || self.column(Role::P).is_some_and(|it| it.title.is_for_lot())
    }

    /// The row's duration as a [`Self::length`].
    pub fn duration(&self, row: &Row) -> Option<Decimal> {
        if let Some(rate) = self.column(Role::Rate) {
            let span = Span::of(self.time_at_rate(row, rate).ok()?, self.unit_of_rate(rate));
            return Some(span.milliseconds(self.day));
        }

        let column = self.column(Role::P)?;
        let length = self.length(column, row.get(column.index)?)?;
        Some(length.saturating_product(self.lots(row).ok()?))
    }

    /// How many times the row takes the time in its column of durations.
    pub fn lots(&self, row: &Row) -> Result<Decimal> {
        let Some((quantity, time)) = self.column(Role::Quantity).zip(self.column(Role::P)) else {
            return Ok(1.into());
        };
        match time.title.is_for_lot() {
            true => self.in_lots(row, quantity, time, time.title.lot_of_time()),
            false => self.positive(row, Role::Quantity, quantity),
        }
    }

    /// A rate that names none is taken to be for an hour, unless `--unit` says otherwise.
    pub fn unit_of_rate(&self, rate: &Column) -> Unit {
        rate.title
            .per_time()
            .or(self.config.unit)
            .unwrap_or(Unit::Hours)
    }

    /// The row's quantity over its rate, in [`Self::unit_of_rate`].
    pub fn time_at_rate(&self, row: &Row, rate: &Column) -> Result<Decimal> {
        let quantity = self.column(Role::Quantity).with_context(|| {
            format!("{} is a rate, and no column is the quantity; name it with --column quantity=HEADER", rate.quoted())
        })?;
        let quantity = self.in_lots(row, quantity, rate, rate.title.lot())?;
        let time = quantity.to_f64() / self.positive(row, Role::Rate, rate)?.to_f64();

        // A double's error must not round 0.3 down to 0.299999.
        let time = Decimal::from_f64(time * (1.0 + 4.0 * f64::EPSILON));
        let time = time.with_context(|| {
            format!(
                "{}: it is past the limit on any time; correct it",
                self.place(row, rate)
            )
        })?;
        Ok(time.rounded_down(COUNT_PLACES))
    }

    /// The row's quantity in the `lot` that the column `other` counts.
    fn in_lots(&self, row: &Row, quantity: &Column, other: &Column, lot: Lot) -> Result<Decimal> {
        let [own, others] = quantity.title.lot().sizes_with(lot).with_context(|| {
            format!(
                "{} and {} are in units that cannot be converted; give both the same",
                quantity.quoted(),
                other.quoted()
            )
        })?;
        let amount = self.positive(row, Role::Quantity, quantity)?;
        Ok(amount.saturating_mul(own).divided_by(others))
    }

    fn positive(&self, row: &Row, role: Role, column: &Column) -> Result<Decimal> {
        self.value(row, role, column, |cell| {
            let number = self.number(cell)?;
            ensure!(
                number > Decimal::ZERO,
                "a {} must be positive; correct it or remove the job",
                role.meaning()
            );
            Ok(number)
        })
    }
}
