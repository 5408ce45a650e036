//! Whether a file's dates have the day or the month first.

use anyhow::{Result, bail};

use crate::calendar::{DAY, WallTime};
use crate::cells::dates::{DateOrder, Written};
use crate::findings::{Findings, quoted};
use crate::grid::{Cell, Row};
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// Further from the start, another column's 10.13.12 is more likely a code than a date.
const NEAR_SECONDS: i64 = 5 * 365 * DAY;
const USUAL_ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];

/// A date whose form leaves its order open.
struct Open<'a> {
    row: &'a Row,
    column: &'a Column,
    text: &'a str,
    written: Written,
}

struct DateEvidence<'a> {
    table: &'a SheetTable<'a>,
    start: WallTime,
}

/// Decides the order of day and month in `columns`. Rows that were left out count too, and then the
/// other columns.
pub(super) fn decide(
    table: &SheetTable<'_>,
    columns: &[&Column],
    start: WallTime,
    findings: &mut Findings,
) -> Result<DateOrder> {
    if let Some(order) = table.options.dates {
        return Ok(order);
    }
    let evidence = DateEvidence { table, start };
    let dates: Vec<Open<'_>> = columns.iter().flat_map(|it| evidence.open(it)).collect();
    evidence.check_not_year_first(&dates)?;

    let order = match USUAL_ORDERS.map(|order| evidence.proof(&dates, order)) {
        [Some(day_first), Some(month_first)] => bail!(
            "{} has the day first, and {} has the month first; correct one of them",
            evidence.cite(day_first),
            evidence.cite(month_first)
        ),
        [Some(_), None] => DateOrder::Dmy,
        [None, Some(_)] => DateOrder::Mdy,
        [None, None] => match dates.iter().find(|date| evidence.matters(date)) {
            Some(date) => evidence.of_other_columns(date)?,
            None => return Ok(DateOrder::Dmy),
        },
    };
    findings.assumed(format!("the dates are read {order}"));
    Ok(order)
}

impl<'a> DateEvidence<'a> {
    fn open(&self, column: &'a Column) -> impl Iterator<Item = Open<'a>> + use<'a> {
        let rows = self.table.grid.rows[self.table.header.end..].iter();
        rows.filter_map(move |row| {
            let text = row.get(column.index).and_then(Cell::as_text)?;
            Some(Open {
                row,
                column,
                text,
                written: Written::parse(text).filter(Written::needs_order)?,
            })
        })
    }

    fn cite(&self, date: &Open<'_>) -> String {
        let place = self.table.place(date.row, date.column);
        format!("{} in {place}", quoted(date.text))
    }

    /// In seconds from the start, if the date exists in that order.
    fn distance(&self, date: &Open<'_>, order: DateOrder) -> Option<i64> {
        let moment = date.written.read(order, self.start)?;
        Some(moment.beginning().since(self.start).abs())
    }

    /// A date that exists in only this one of the usual orders.
    fn proof<'b>(&self, dates: &'b [Open<'a>], order: DateOrder) -> Option<&'b Open<'a>> {
        dates.iter().find(|date| {
            let exists = |other: &DateOrder| self.distance(date, *other).is_some();
            USUAL_ORDERS.into_iter().filter(exists).eq([order])
        })
    }

    /// Whether it is a job's, and the order changes it.
    fn matters(&self, date: &Open<'_>) -> bool {
        let [one, other] = USUAL_ORDERS.map(|order| date.written.read(order, self.start));
        let rows = &self.table.rows;
        one != other
            && rows
                .binary_search_by_key(&date.row.number, |row| row.number)
                .is_ok()
    }

    /// 26-12-21 exists with the day first too, but five years off.
    fn check_not_year_first(&self, dates: &[Open<'_>]) -> Result<()> {
        let total = |order: DateOrder| -> Option<i64> {
            dates.iter().map(|date| self.distance(date, order)).sum()
        };
        let usual = USUAL_ORDERS.into_iter().filter_map(total).min();

        if let Some((first, year_first)) = dates.first().zip(total(DateOrder::Ymd))
            && first.written.has_year()
            && usual.is_none_or(|usual| year_first < usual)
        {
            bail!(
                "{} may have the year first; say which with --dates ymd, --dates dmy or --dates mdy",
                self.cite(first)
            );
        }
        Ok(())
    }

    fn of_other_columns(&self, doubtful: &Open<'_>) -> Result<DateOrder> {
        let others = self.table.header.columns.iter();
        let is_near = |date: &Open<'_>| {
            let distances = USUAL_ORDERS.map(|order| self.distance(date, order));
            date.written.has_year() && distances.iter().flatten().any(|&it| it < NEAR_SECONDS)
        };

        let mut dates = Vec::new();
        for column in others.filter(|column| self.table.holds_dates(column)) {
            let of_column: Vec<Open<'_>> = self.open(column).collect();
            if of_column.iter().all(is_near) {
                dates.extend(of_column);
            }
        }

        match USUAL_ORDERS.map(|order| self.proof(&dates, order).is_some()) {
            [true, false] => Ok(DateOrder::Dmy),
            [false, true] => Ok(DateOrder::Mdy),
            _ => bail!(
                "{} may have the day or the month first, and no other date settles it; say which \
                 with --dates dmy or --dates mdy",
                self.cite(doubtful)
            ),
        }
    }
}
