//! Columns of calendar dates.

use anyhow::{Context, Result, bail, ensure};

use super::date_order;
use crate::calendar::{Calendar, Moment, WallTime};
use crate::cells::dates::{DateOrder, EARLIEST_YEAR, Written};
use crate::cells::vocabulary::{CLOCK_HEADERS, UNSET, has};
use crate::cells::words::words;
use crate::findings::{Findings, quoted};
use crate::grid::{Cell, Row};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

const MONTHS_A_YEAR: i8 = 12;

/// Each list has an entry for each row, or none if its column holds no dates.
pub struct DateColumns {
    pub calendar: Calendar,
    pub dues: Vec<Option<Moment>>,
    pub releases: Vec<Option<Moment>>,
}

/// `None` for a list that is on no calendar.
pub fn read(
    table: &SheetTable<'_>,
    machines: &[String],
    findings: &mut Findings,
) -> Result<Option<DateColumns>> {
    let roles = [Role::D, Role::Release];
    if roles.iter().all(|&role| table.dated_column(role).is_none())
        && !table.options.wants_calendar()
    {
        return Ok(None);
    }

    let calendar = table.options.calendar(machines)?;
    let [dues, releases] = of_roles(table, roles, calendar.start(), findings)?;
    Ok(Some(DateColumns {
        dues,
        releases,
        calendar,
    }))
}

/// Each role's dates, by row. There are none for a role whose column holds no dates.
pub fn of_roles<const N: usize>(
    table: &SheetTable<'_>,
    roles: [Role; N],
    start: WallTime,
    findings: &mut Findings,
) -> Result<[Vec<Option<Moment>>; N]> {
    let columns: Vec<&Column> = roles
        .iter()
        .filter_map(|&role| table.dated_column(role))
        .collect();
    let order = date_order::decide(table, &columns, start, findings)?;

    let mut dates = roles.map(|_| Vec::new());
    for (role, own) in roles.into_iter().zip(&mut dates) {
        if let Some(column) = table.dated_column(role) {
            let column = DateColumn {
                table,
                role,
                column,
                order,
                start,
            };
            *own = column.read(findings)?;
        }
    }
    Ok(dates)
}

/// Whether a cell stands for no date at all. A release that is "TBD" is not at once.
pub(super) fn is_unset(cell: &Cell, role: Role) -> bool {
    cell.says_nothing() || (role == Role::D && has(UNSET, &words(&cell.shown()).concat()))
}

struct DateColumn<'a> {
    table: &'a SheetTable<'a>,
    role: Role,
    column: &'a Column,
    order: DateOrder,
    start: WallTime,
}

impl DateColumn<'_> {
    fn read(&self, findings: &mut Findings) -> Result<Vec<Option<Moment>>> {
        let is_on_first_day = self.table.is_on_first_day(self.column);
        let mut dates = Vec::new();
        for row in &self.table.rows {
            let cell = row.get(self.column.index);
            let date = cell.filter(|cell| !is_unset(cell, self.role)).map(|_| {
                self.table.value(row, self.role, self.column, |cell| {
                    match cell.time_of_day() {
                        Some(time) if is_on_first_day => {
                            Ok(Moment::At(self.start.midnight().plus(time)))
                        }
                        _ => self.moment(cell),
                    }
                })
            });
            dates.push(date.transpose()?);
        }

        if is_on_first_day {
            self.report_first_day(&dates, findings);
            return Ok(dates);
        }
        self.doubt_forms(&dates, findings);
        if self.role == Role::D {
            self.take_midnights_as_days(&mut dates, findings);
            self.doubt_midnight(&dates, findings);
        }
        self.add_times(&mut dates, findings);
        Ok(dates)
    }

    /// A night shift's 02:00 would be on the next day.
    fn report_first_day(&self, dates: &[Option<Moment>], findings: &mut Findings) {
        let reading = format!(
            "the times in {} are on the day of the start",
            self.column.quoted()
        );
        if self.role == Role::D && dates.iter().flatten().any(|date| date.end() < self.start) {
            findings.doubted(format!(
                "{reading}, so some are already past; write their dates too"
            ));
        } else {
            findings.assumed(reading);
        }
    }

    /// Among times, a cell of 00:00 may also be a date that was typed without one.
    fn doubt_midnight(&self, dates: &[Option<Moment>], findings: &mut Findings) {
        let is_midnight_cell = |(row, date): &(&&Row, &Option<Moment>)| {
            matches!(row.get(self.column.index), Some(Cell::Date(_)))
                && matches!(date, Some(Moment::At(time)) if time.time_of_day() == 0)
        };
        if let Some((row, _)) = self.table.rows.iter().zip(dates).find(is_midnight_cell) {
            findings.doubted(format!(
                "{} shows 00:00, so that job is due as the day begins; if its end is meant, \
                 write 23:59",
                self.table.place(row, self.column)
            ));
        }
    }

    fn moment(&self, cell: &Cell) -> Result<Moment> {
        let moment = match (cell, cell.as_text().and_then(Written::parse)) {
            (Cell::Date(moment), _) => *moment,
            (_, Some(written)) => written.read(self.order, self.start).with_context(|| {
                if written.needs_order() {
                    format!("there is no such date, {}; correct it", self.order)
                } else {
                    "there is no such date; correct it".into()
                }
            })?,
            _ => bail!(
                "this is not a date, as the others are; write it as in 2026-12-21 16:00, or leave \
                 it blank for none"
            ),
        };

        ensure!(
            moment.beginning().year() >= EARLIEST_YEAR,
            "a date before {EARLIEST_YEAR} cannot be meant; correct it, or leave it blank for none"
        );
        Ok(moment)
    }

    fn written(&self, row: &Row) -> Option<Written> {
        Written::parse(row.get(self.column.index)?.as_text()?)
    }

    fn doubt_forms(&self, dates: &[Option<Moment>], findings: &mut Findings) {
        let title = self.column.quoted();
        let first_that = |holds: fn(&Written) -> bool| {
            let mut rows = self.table.rows.iter().zip(dates);
            let (row, date) =
                rows.find(|(row, _)| self.written(row).as_ref().is_some_and(holds))?;
            let text = row.get(self.column.index)?.shown();
            Some(format!("{} is taken as {}", quoted(&text), (*date)?))
        };

        if let Some(example) = first_that(|written| !written.has_year()) {
            findings.doubted(format!(
                "{title} has dates with no year, and each gets the one nearest to the start, so \
                 {example}; write the years"
            ));
        }
        if let Some(example) = first_that(Written::has_zone) {
            findings.doubted(format!(
                "the time zones in {title} are ignored, so {example}; write the times as your own \
                 clock shows them"
            ));
        }

        // A spreadsheet that expects the other order converts what it can, and leaves the rest as text.
        let days = self
            .table
            .all_cells(self.column)
            .filter_map(|cell| match cell {
                Cell::Date(moment) => Some(moment.beginning().day_of_month()),
                _ => None,
            });
        if days.max().is_some_and(|latest| latest <= MONTHS_A_YEAR)
            && let Some(example) = first_that(Written::needs_order)
        {
            findings.doubted(format!(
                "{title} mixes date cells with dates in text, where {example}; the spreadsheet may \
                 have swapped the day and month of the cells, so check them and make all alike"
            ));
        }
    }

    /// Programs export a date with no time as 00:00.
    fn take_midnights_as_days(&self, dates: &mut [Option<Moment>], findings: &mut Findings) {
        let is_midnight = |(row, date): (&&Row, &Option<Moment>)| {
            date.is_none() || self.written(row).is_some_and(|it| it.is_at_midnight())
        };
        if dates.iter().all(Option::is_none)
            || !self.table.rows.iter().zip(&*dates).all(is_midnight)
        {
            return;
        }

        for date in dates.iter_mut().flatten() {
            *date = Moment::Day(date.beginning());
        }
        findings.doubted(format!(
            "every time in {} is 00:00, which is taken as no time and so as the end of that day; \
             remove the times, or write 24:00 of the day before",
            self.column.quoted()
        ));
    }

    /// Adds the times of a column such as "Due time" to the dates of "Due date".
    fn add_times(&self, dates: &mut [Option<Moment>], findings: &mut Findings) {
        let is_its_own = |other: &&Column| {
            let is_beside =
                other.index == self.column.index + 1 && has(CLOCK_HEADERS, &other.title.spelling());
            (is_beside || other.fit(self.role).is_some())
                && !self.table.is_taken(other)
                && self.table.holds_times_of_day(other)
        };
        let Some(times) = self.table.header.columns.iter().find(is_its_own) else {
            return;
        };

        for (row, date) in self.table.rows.iter().zip(dates) {
            let time = row.get(times.index).and_then(Cell::time_of_day);
            if let (Some(Moment::Day(midnight)), Some(time)) = (*date, time) {
                *date = Some(Moment::At(midnight.plus(time)));
            }
        }
        findings.assumed(format!(
            "the times of day in {} go with the dates in {}",
            times.quoted(),
            self.column.quoted()
        ));
    }
}
