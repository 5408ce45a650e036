//! A row's duration, which may come from a quantity with a rate or with a time for each piece.

use anyhow::{Context, Result, ensure};

use super::columns::header::Column;
use super::sheet::SheetTable;
use crate::import::cells::units::{Span, Unit};
use crate::import::grid::Row;
use crate::import::role::Role;
use crate::import::timeline::COUNT_PLACES;
use crate::model::Decimal;

impl SheetTable<'_> {
    /// The column of quantities, if the durations depend on it.
    pub fn used_quantity(&self) -> Option<&Column> {
        let is_by_piece = self.is_plan()
            && self
                .column(Role::P)
                .is_some_and(|it| it.title.is_rate() || it.title.lot_size() > 1);
        let is_needed = is_by_piece || self.column(Role::Rate).is_some();
        self.named_column(Role::Quantity)
            .or(self.column(Role::Quantity).filter(|_| is_needed))
    }

    /// The row's duration as a [`Self::length`].
    pub fn duration(&self, row: &Row) -> Option<Decimal> {
        if let Some(rate) = self.column(Role::Rate) {
            let span = Span::of(self.time_at_rate(row, rate).ok()?, self.unit_of_rate(rate));
            return Some(span.milliseconds(self.options.day()));
        }

        let column = self.column(Role::P)?;
        let length = self.length(column, row.get(column.index)?)?;
        Some(length.saturating_product(self.lots(row).ok()?))
    }

    /// How many times the row takes the time in its column of durations.
    pub fn lots(&self, row: &Row) -> Result<Decimal> {
        let Some((quantity, time)) = self.used_quantity().zip(self.column(Role::P)) else {
            return Ok(1.into());
        };
        // A quantity such as "Sheets (1000s)" is in lots already.
        let counts_lots = !self.is_plan() || quantity.title.text.contains("00");
        let size = if counts_lots {
            1
        } else {
            time.title.lot_size()
        };
        Ok(self
            .positive(row, Role::Quantity, quantity)?
            .divided_by(size))
    }

    /// A rate that names none is taken to be for an hour, unless `--unit` says otherwise.
    pub fn unit_of_rate(&self, rate: &Column) -> Unit {
        rate.title
            .per_time()
            .or(self.options.unit)
            .unwrap_or(Unit::Hours)
    }

    /// The row's quantity over its rate, in [`Self::unit_of_rate`].
    pub fn time_at_rate(&self, row: &Row, rate: &Column) -> Result<Decimal> {
        let quantity = self.used_quantity().with_context(|| {
            format!("{} is a rate, and no column is the quantity; name it with --column quantity=HEADER", rate.quoted())
        })?;
        let quantity = self.positive(row, Role::Quantity, quantity)?;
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
