//! Dates and times of day that pose as plain numbers.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use engine::model::{Decimal, NominalJob};

use crate::findings::Findings;
use crate::grid::Cell;
use crate::plausibility::total_duration;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// The years 2000 to 2059 as spreadsheets count days, as yyyymmdd, and as Unix counts seconds and
/// milliseconds.
const SERIALS: RangeInclusive<i64> = 36_526..=58_440;
const DATE_NUMBERS: [(RangeInclusive<i64>, &str); 4] = [
    (SERIALS, "a spreadsheet's serial number for a calendar date"),
    (19_900_101..=20_991_231, "a calendar date"),
    (
        946_684_800..=2_840_140_800,
        "a Unix timestamp for a calendar date",
    ),
    (
        946_684_800_000..=2_840_140_800_000,
        "a Unix timestamp for a calendar date",
    ),
];
/// Serial numbers of one list lie within so many days.
const DAYS_OF_A_LIST: i64 = 400;
/// When work is usually due or begun.
const WORKING_HOURS: RangeInclusive<u32> = 5..=23;
const REMEDY: &str = "write dates as in 2026-12-21 09:30, or state the unit in the header or with --unit if these count from the start";

/// Two whole numbers with a mark between them, the second of two digits.
#[derive(Clone, Copy)]
struct NumberPair {
    first: u32,
    second: u32,
}

impl NumberPair {
    fn new(first: &str, second: &str) -> Option<Self> {
        let is_short = (1..=2).contains(&first.len()) && second.len() == 2;
        Some(Self {
            first: first.parse().ok()?,
            second: second.parse().ok()?,
        })
        .filter(|_| is_short)
    }

    /// Reads two numbers with a mark between them, such as 22.12 or 9:30.
    fn marked(cell: &Cell) -> Option<Self> {
        let text = cell.shown();
        let (first, second) = text.split_once(['.', ':'])?;
        Self::new(first, second)
    }

    /// Reads two numbers that are written as one, such as 930 or 0930.
    fn joined(cell: &Cell) -> Option<Self> {
        let text = cell.shown();
        let (first, second) = text.split_at_checked(text.len().checked_sub(2)?)?;
        Self::new(first, second)
    }

    fn is_time_of_day(self) -> bool {
        self.first <= 24 && self.second < 60
    }

    /// People plan to five minutes.
    fn is_working_time(self) -> bool {
        self.is_time_of_day()
            && WORKING_HOURS.contains(&self.first)
            && self.second.is_multiple_of(5)
    }

    fn is_day_and_month(self) -> bool {
        (1..=31).contains(&self.first) && (1..=12).contains(&self.second)
    }

    fn is_month_and_day(self) -> bool {
        Self {
            first: self.second,
            second: self.first,
        }
        .is_day_and_month()
    }

    /// Quarters and tenths are what decimals usually end in.
    fn is_usual_decimal(self) -> bool {
        self.second.is_multiple_of(25) || self.second.is_multiple_of(10)
    }
}

fn pairs(cells: &[&Cell], read: fn(&Cell) -> Option<NumberPair>) -> Option<Vec<NumberPair>> {
    cells
        .iter()
        .map(|cell| read(cell))
        .collect::<Option<Vec<_>>>()
        .filter(|pairs| !pairs.is_empty())
}

/// Whether the cells look like times of day, such as 9:30 and 10:15, or 9.30 and 10.15.
pub fn looks_like_clock(cells: &[&Cell]) -> bool {
    let is_time_cell = |cell: &&Cell| match cell {
        Cell::Time { days, is_elapsed } => {
            !is_elapsed && days.saturating_mul(24) >= i64::from(*WORKING_HOURS.start()).into()
        }
        _ => false,
    };
    if !cells.is_empty() && cells.iter().all(is_time_cell) {
        return true;
    }

    let has_colons = cells.iter().all(|cell| cell.shown().contains(':'));
    let is_quarter = |pair: &NumberPair| [15, 30, 45].contains(&pair.second);
    pairs(cells, NumberPair::marked).is_some_and(|pairs| {
        pairs.iter().all(|pair| pair.is_working_time())
            && (has_colons || pairs.iter().any(is_quarter))
    })
}

/// What a column of due dates seems to be.
enum NumericDateForm {
    /// No list of counts would look like this.
    Surely(&'static str),
    Perhaps(&'static str),
}

/// Checks that due dates which state no unit are not really calendar dates or times of day. Beside
/// a calendar, `--unit` may be meant for the durations alone.
pub fn check(
    table: &SheetTable<'_>,
    column: &Column,
    jobs: &[NominalJob],
    findings: &mut Findings,
) -> Result<()> {
    let cells: Vec<&Cell> = table.cells(column).collect();
    let numbers: Vec<Decimal> = cells
        .iter()
        .filter_map(|cell| table.number(cell).ok())
        .collect();
    let total = total_duration(jobs);
    let can_be_late = jobs.iter().any(|job| job.d < total);

    let disguise = as_date_number(&numbers, can_be_late)
        .filter(|_| numbers.len() == cells.len())
        .or_else(|| as_dates_among_others(&numbers))
        .or_else(|| as_joined_time(&cells, can_be_late))
        .or_else(|| as_dotted(&cells));
    let filled = table
        .rows
        .iter()
        .filter_map(|&row| Some((row, row.get(column.index)?)));
    let mut telling = filled.filter(|(_, cell)| table.number(cell).ok() != Some(Decimal::ZERO));
    let Some((row, cell)) = telling.next() else {
        return Ok(());
    };
    let finding = |what: &str| {
        let place = table.place(row, column);
        format!("{place}: {} looks like {what}; {REMEDY}", cell.shown())
    };

    match disguise {
        Some(NumericDateForm::Surely(what)) if table.options.unit.is_none() => bail!(finding(what)),
        Some(NumericDateForm::Surely(what) | NumericDateForm::Perhaps(what)) => {
            findings.doubted(finding(what))
        }
        None => {}
    }
    Ok(())
}

/// Recognises a date that a spreadsheet stored as a day count, such as 46377.
fn as_date_number(numbers: &[Decimal], can_be_late: bool) -> Option<NumericDateForm> {
    let earliest = numbers.iter().copied().min()?;
    let latest = numbers.iter().copied().max()?;
    let holds = |range: &RangeInclusive<i64>| {
        earliest >= (*range.start()).into() && latest <= (*range.end()).into()
    };
    let (_, what) = DATE_NUMBERS.iter().find(|(range, _)| holds(range))?;
    if !can_be_late {
        return Some(NumericDateForm::Surely(what));
    }

    let is_one_season =
        earliest < latest && latest <= earliest.saturating_add(DAYS_OF_A_LIST.into());
    (holds(&SERIALS) && is_one_season).then_some(NumericDateForm::Perhaps(what))
}

/// Date numbers with some odd ones out, such as the 0 that a formula gives for a blank.
fn as_dates_among_others(numbers: &[Decimal]) -> Option<NumericDateForm> {
    let filled = numbers.iter().filter(|&&number| number > Decimal::ZERO);
    DATE_NUMBERS.iter().find_map(|(range, what)| {
        let range = Decimal::from(*range.start())..=Decimal::from(*range.end());
        let dates: Vec<Decimal> = filled
            .clone()
            .copied()
            .filter(|it| range.contains(it))
            .collect();
        let is_most = 2 * dates.len() > filled.clone().count() && dates.len() < numbers.len();

        // Serial numbers must also be of one season, since counts can be of their size.
        let is_serial = *range.start() == Decimal::from(*SERIALS.start());
        let are_dates = !is_serial
            || as_date_number(&dates, true).is_some()
            || dates.iter().all(|&date| date == dates[0]);
        (is_most && are_dates).then_some(NumericDateForm::Perhaps(what))
    })
}

/// Recognises a time of day that is written without a mark, such as 0930.
fn as_joined_time(cells: &[&Cell], can_be_late: bool) -> Option<NumericDateForm> {
    const WHAT: &str = "a time of day";
    let times = pairs(cells, NumberPair::joined)?;
    let is_padded =
        |cell: &&Cell| cell.shown().len() == "0930".len() && cell.shown().starts_with('0');

    if times.iter().all(|time| time.is_time_of_day()) && cells.iter().any(is_padded) {
        return Some(NumericDateForm::Surely(WHAT));
    }
    let is_working_day = times.iter().all(|time| time.is_working_time());
    (is_working_day && !can_be_late).then_some(NumericDateForm::Perhaps(WHAT))
}

/// Recognises a date or a time that is written like a decimal, such as 22.12, 12.22 or 9.30.
fn as_dotted(cells: &[&Cell]) -> Option<NumericDateForm> {
    const DAY_FIRST: &str = "a calendar date, as day.month";
    let pairs = pairs(cells, NumberPair::marked)?;
    let is_unusual = pairs.iter().any(|pair| !pair.is_usual_decimal());

    if pairs.iter().all(|pair| pair.is_day_and_month()) {
        let is_sure = is_unusual && pairs.len() > 1;
        return Some(if is_sure {
            NumericDateForm::Surely(DAY_FIRST)
        } else {
            NumericDateForm::Perhaps(DAY_FIRST)
        });
    }
    if looks_like_clock(cells) {
        return Some(NumericDateForm::Perhaps("a time of day"));
    }

    // The same month, the next, or December and January.
    let months = || pairs.iter().map(|pair| pair.first);
    let is_one_season = matches!(months().max()? - months().min()?, 0 | 1 | 11);
    let is_month_first =
        pairs.iter().all(|pair| pair.is_month_and_day()) && is_unusual && is_one_season;
    is_month_first.then_some(NumericDateForm::Perhaps("a calendar date, as month.day"))
}
