//! Columns of calendar dates.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use engine::model::Decimal;
use jiff::civil::{Date, date};

use crate::calendar::{Calendar, DAY, Moment, WallTime};
use crate::cells::dates::{DateOrder, EARLIEST_YEAR, Written};
use crate::cells::vocabulary::UNSET;
use crate::findings::{Findings, quoted};
use crate::grid::{Cell, Row};
use crate::options::{Assumption, name_of};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

const MONTHS_A_YEAR: i8 = 12;
const USUAL_ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];
/// The years 2000 to 2059, as spreadsheets count days from [`SERIAL_ZERO`].
pub const SERIALS: RangeInclusive<i64> = 36_526..=58_440;
const SERIAL_ZERO: Date = date(1899, 12, 30);

/// Each list has an entry for each row, or none if its column holds no dates.
pub struct DateColumns {
    pub calendar: Calendar,
    pub dues: Vec<Option<Moment>>,
    pub releases: Vec<Option<Moment>>,
}

/// Returns `None` for a list that is on no calendar.
pub fn read(
    table: &SheetTable<'_>,
    machines: &[String],
    findings: &mut Findings,
) -> Result<Option<DateColumns>> {
    let roles = [Role::D, Role::Release];
    if roles.iter().all(|&role| table.dated_column(role).is_none())
        && !table.config.wants_calendar()
    {
        return Ok(None);
    }
    let calendar = table.config.calendar(machines)?;
    let [dues, releases] = of_roles(table, roles, table.config.dates, calendar.start(), findings)?;
    Ok(Some(DateColumns {
        dues,
        releases,
        calendar,
    }))
}

/// Reads each role's dates, by row. There are none for a role whose column holds no dates.
pub fn of_roles<const N: usize>(
    table: &SheetTable<'_>,
    roles: [Role; N],
    order: Option<DateOrder>,
    start: WallTime,
    findings: &mut Findings,
) -> Result<[Vec<Option<Moment>>; N]> {
    let order = match order.filter(|&order| order != DateOrder::Numbers) {
        Some(order) => order,
        None => harmless_order(&open_dates(table, &roles), start, findings)?,
    };
    let mut dates = roles.map(|_| Vec::new());
    for (role, own) in roles.into_iter().zip(&mut dates) {
        if let Some(column) = table.dated_column(role) {
            *own = DateColumn {
                table,
                role,
                column,
                order,
                start,
            }
            .read(findings)?;
        }
    }
    Ok(dates)
}

/// Returns whether a cell stands for no date at all. A release date of "TBD" does not mean at once.
pub fn is_unset(cell: &Cell, role: Role) -> bool {
    let text = cell
        .as_text()
        .filter(|text| !text.starts_with(|c: char| c.is_ascii_digit()));
    text.is_some() && (cell.says_nothing() || role == Role::D && cell.says(UNSET))
}

/// A date whose form leaves open which number is the day.
pub struct OpenDate {
    written: Written,
    /// Its text and its place, for a message.
    cited: String,
}

/// Returns the distinct such dates in the columns of the roles.
pub fn open_dates(table: &SheetTable<'_>, roles: &[Role]) -> Vec<OpenDate> {
    let mut seen = std::collections::HashSet::new();
    let mut dates = Vec::new();
    for column in roles.iter().filter_map(|&role| table.dated_column(role)) {
        for row in &table.rows {
            let text = row.get(column.index).and_then(Cell::as_text);
            if let Some(text) = text.filter(|&text| seen.insert(text))
                && let Some(written) = Written::parse(text).filter(Written::needs_order)
            {
                let cited = format!("{} in {}", quoted(text), table.place(row, column));
                dates.push(OpenDate { written, cited });
            }
        }
    }
    dates
}

/// Returns whether the dates lie nearer to the start with the year first, as 26-12-21 does.
fn may_have_year_first(dates: &[OpenDate], start: WallTime) -> bool {
    let distance = |order: DateOrder| -> Option<i64> {
        let distance = |it: &OpenDate| {
            Some(
                it.written
                    .read(order, start)?
                    .beginning()
                    .since(start)
                    .abs(),
            )
        };
        dates.iter().map(distance).sum()
    };
    let usual = USUAL_ORDERS.into_iter().filter_map(distance).min();
    let is_nearer = |year_first: i64| usual.is_none_or(|usual| year_first < usual);
    dates.first().is_some_and(|it| it.written.has_year())
        && distance(DateOrder::Ymd).is_some_and(is_nearer)
}

/// Returns the order that the dates prove, by one that exists in only that order.
pub fn proven_order(dates: &[OpenDate], start: WallTime) -> Result<Option<DateOrder>> {
    let proof = |order: DateOrder| {
        dates.iter().find(|date| {
            let exists = |other: &DateOrder| date.written.read(*other, start).is_some();
            USUAL_ORDERS.into_iter().filter(exists).eq([order])
        })
    };
    Ok(match USUAL_ORDERS.map(proof) {
        _ if may_have_year_first(dates, start) => None,
        [Some(one), Some(other)] => bail!(
            "{} has the day first, and {} has the month first; correct one of them",
            one.cited,
            other.cited
        ),
        [day_first, month_first] => day_first
            .and(Some(DateOrder::Dmy))
            .or(month_first.and(Some(DateOrder::Mdy))),
    })
}

/// Returns an order for a config that states none, and records a doubt if another would change a date.
fn harmless_order(
    dates: &[OpenDate],
    start: WallTime,
    findings: &mut Findings,
) -> Result<DateOrder> {
    let depends = |date: &&OpenDate| {
        let [one, other] = USUAL_ORDERS.map(|order| date.written.read(order, start));
        one.zip(other).is_some_and(|(one, other)| one != other)
    };
    let (order, unclear) = match may_have_year_first(dates, start) {
        true => (DateOrder::Ymd, dates.first()),
        false => (
            proven_order(dates, start)?.unwrap_or(DateOrder::Dmy),
            dates.iter().find(depends),
        ),
    };
    if let Some(date) = unclear {
        let text = format!(
            "{} may have the day, the month or the year first; say which with --dates dmy, --dates mdy or --dates ymd",
            date.cited
        );
        findings.suggest("dates", name_of(order), text);
    }
    Ok(order)
}

/// Returns whether every date in the column is text with the time 00:00, as programs export a date with no time.
pub fn is_all_midnight(table: &SheetTable<'_>, column: &Column) -> bool {
    let mut cells = table
        .cells(column)
        .filter(|cell| !is_unset(cell, Role::D))
        .peekable();
    let is_midnight = |cell: &Cell| {
        cell.as_text()
            .and_then(Written::parse)
            .is_some_and(|it| it.is_at_midnight())
    };
    cells.peek().is_some() && cells.all(is_midnight)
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
        let table = self.table;
        let title = self.column.quoted();
        let is_due = self.role == Role::D;
        if is_due && is_all_midnight(table, self.column) {
            let text =
                format!("every time in {title} is 00:00, which is taken for the end of that day");
            findings.assume(Assumption::WholeDays, text);
        }
        let has_whole_days = is_due && table.config.accept.contains(&Assumption::WholeDays);
        let is_on_first_day = table.is_on_first_day(self.column);
        if is_on_first_day {
            findings.note(format!("the times in {title} are on the day of the start"));
        }
        let times = table.column(if is_due {
            Role::DueTime
        } else {
            Role::ReleaseTime
        });
        let mut forms = Vec::new();
        let mut dates = Vec::new();
        for &row in &table.rows {
            if row
                .get(self.column.index)
                .is_none_or(|cell| is_unset(cell, self.role))
            {
                dates.push(None);
                continue;
            }
            let date = table.value(row, self.role, self.column, |cell| match is_on_first_day {
                true => Ok(cell
                    .time_of_day()
                    .map(|time| Moment::At(self.start.midnight().plus(time)))),
                false => self.moment(cell, &mut forms),
            })?;
            dates.push(match (date, self.time_of_day(row, times)?) {
                (Some(Moment::Day(midnight)), Some(time)) => Some(Moment::At(midnight.plus(time))),
                (Some(Moment::At(time)), _) if has_whole_days && time.time_of_day() == 0 => {
                    Some(Moment::Day(time))
                }
                _ => date,
            });
        }
        // A night shift's 02:00 would be on the next day.
        if is_due && is_on_first_day && dates.iter().flatten().any(|date| date.end() < self.start) {
            let text = format!("on the day of the start, some times in {title} are already past");
            findings.assume(Assumption::FirstDay, text);
        }
        self.report_forms(forms, findings);
        Ok(dates)
    }

    fn time_of_day(&self, row: &Row, times: Option<&Column>) -> Result<Option<i64>> {
        let filled = times.filter(|it| row.get(it.index).is_some_and(|cell| !cell.says_nothing()));
        let read = |cell: &Cell| {
            cell.time_of_day()
                .context("this is no time of day; write it as in 14:30")
        };
        filled
            .map(|column| self.table.value(row, self.role, column, read))
            .transpose()
    }

    /// Reads a date. The first that needs each assumption goes into `forms`, with what it is taken as.
    fn moment(&self, cell: &Cell, forms: &mut Vec<(Assumption, String)>) -> Result<Option<Moment>> {
        let moment = match (cell, cell.as_text().and_then(Written::parse)) {
            (Cell::Date(moment), _) => *moment,
            (_, Some(written)) => {
                let moment = written.read(self.order, self.start);
                let moment = moment.with_context(|| match written.needs_order() {
                    true => format!("there is no such date, {}; correct it", self.order),
                    false => "there is no such date; correct it".into(),
                })?;
                for (assumption, applies) in [
                    (Assumption::NearestYear, !written.has_year()),
                    (Assumption::NoTimeZones, written.has_zone()),
                    (Assumption::MixedDates, written.needs_order()),
                ] {
                    if applies && forms.iter().all(|form| form.0 != assumption) {
                        forms.push((
                            assumption,
                            format!("{} is taken as {moment}", quoted(&cell.shown())),
                        ));
                    }
                }
                moment
            }
            _ if self.table.config.dates == Some(DateOrder::Numbers) => match self
                .table
                .number(cell)?
            {
                // A formula gives 0 for a blank date.
                zero if zero == Decimal::ZERO => return Ok(None),
                number => numbered_date(number).context("this number is no date; correct it")?,
            },
            _ => bail!(
                "this is not a date, as the others are; write it as in 2026-12-21 16:00, or leave it blank for none"
            ),
        };
        ensure!(
            moment.beginning().year() >= EARLIEST_YEAR,
            "a date before {EARLIEST_YEAR} cannot be meant; correct it, or leave it blank for none"
        );
        Ok(Some(moment))
    }

    fn report_forms(&self, forms: Vec<(Assumption, String)>, findings: &mut Findings) {
        let title = self.column.quoted();
        // A spreadsheet that expects the other order converts what it can, and leaves the rest as text.
        let days = self.table.cells(self.column).filter_map(|cell| match cell {
            Cell::Date(moment) => Some(moment.beginning().day_of_month()),
            _ => None,
        });
        let may_be_swapped = days.max().is_some_and(|latest| latest <= MONTHS_A_YEAR);
        for (assumption, example) in forms {
            let what = match assumption {
                Assumption::NearestYear => {
                    "has dates with no year, and each gets the one nearest to the start"
                }
                Assumption::NoTimeZones => "has time zones, which are ignored",
                _ if may_be_swapped => {
                    "has text among date cells, whose day and month the spreadsheet may have swapped"
                }
                _ => continue,
            };
            findings.assume(assumption, format!("{title} {what}; {example}"));
        }
    }
}

/// Reads a spreadsheet's count of days, such as 46377.5, or a date such as 20261221.
fn numbered_date(number: Decimal) -> Option<Moment> {
    let days = i64::try_from(number.floor(0)).ok()?;
    if !SERIALS.contains(&days) {
        let day = Date::strptime("%Y%m%d", number.to_string()).ok()?;
        return Some(Moment::Day(WallTime::on(day, 0)));
    }
    let time = WallTime::on(SERIAL_ZERO, 0).plus(number.saturating_mul(DAY).round(0) as i64);
    Some(if time.time_of_day() == 0 {
        Moment::Day(time)
    } else {
        Moment::At(time)
    })
}
