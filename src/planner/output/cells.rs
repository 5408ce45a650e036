//! Typed cells of a workbook. Text is only ever written as a string, so it is never a formula.

use anyhow::Result;
use import::Carried;
use import::calendar::{DAY, Moment, WallTime};
use jiff::civil::Date;
use rust_xlsxwriter::{Format, FormatAlign, Worksheet};
use unicode_width::UnicodeWidthStr;

use crate::report::format::{escape_cell, starts_formula};

/// Spreadsheets count days from this one, and agree on the count from March 1900.
const EPOCH: Date = Date::constant(1899, 12, 30);
const FIRST_AGREED_DAY: f64 = 61.0;
/// A cell holds at most this many UTF-16 units.
const LONGEST_TEXT: usize = 32_767;

const DATE: &str = "yyyy-mm-dd";
const DATE_AND_TIME: &str = "yyyy-mm-dd hh:mm";
const LENGTH: &str = "[h]:mm:ss";

pub(super) enum CellContent {
    Text(String),
    Number(f64),
    /// Shown to two decimals.
    Estimate(f64),
    Share(f64),
    /// A length of time, in days of 24 hours.
    Length(f64),
    Date(Moment),
}

impl From<&Carried> for CellContent {
    fn from(carried: &Carried) -> Self {
        match carried {
            Carried::Text(text) => Self::Text(text.clone()),
            Carried::Number(number) => Self::Number(number.to_f64()),
            Carried::Share(share) => Self::Share(share.to_f64()),
            Carried::Time(days) => Self::Length(days.to_f64()),
            Carried::Date(moment) => Self::Date(*moment),
        }
    }
}

impl CellContent {
    pub fn alignment(&self) -> FormatAlign {
        match self {
            Self::Text(_) | Self::Date(_) => FormatAlign::Left,
            _ => FormatAlign::Right,
        }
    }

    /// About how many characters it shows.
    pub fn width(&self) -> usize {
        match self {
            Self::Text(text) => text.lines().map(str::width).max().unwrap_or(0),
            Self::Number(number) => number.to_string().len(),
            Self::Estimate(number) => format!("{number:.2}").len(),
            Self::Share(share) => format!("{:.1}%", 100.0 * share).len(),
            Self::Length(_) => LENGTH.len(),
            Self::Date(Moment::Day(_)) => DATE.len(),
            Self::Date(Moment::At(_)) => DATE_AND_TIME.len(),
        }
    }

    pub fn write(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        column: u16,
        format: Format,
    ) -> Result<()> {
        let (number, format) = match *self {
            Self::Text(ref text) => return write_text(sheet, row, column, text, format),
            Self::Number(number) => (number, format),
            Self::Estimate(number) => (number, format.set_num_format("0.00")),
            Self::Share(share) => (share, format.set_num_format("0.0%")),
            Self::Length(days) => (days, format.set_num_format(LENGTH)),
            Self::Date(moment) => {
                let days = moment.beginning().since(WallTime::on(EPOCH, 0)) as f64 / DAY as f64;
                if days < FIRST_AGREED_DAY {
                    return write_text(sheet, row, column, &moment.to_string(), format);
                }
                let pattern = match moment {
                    Moment::Day(_) => DATE,
                    Moment::At(_) => DATE_AND_TIME,
                };
                (days, format.set_num_format(pattern))
            }
        };
        sheet.write_number_with_format(row, column, number, &format)?;
        Ok(())
    }
}

/// The quote prefix keeps it text even after someone edits the cell.
fn write_text(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    text: &str,
    format: Format,
) -> Result<()> {
    let format = if starts_formula(text) {
        format.set_quote_prefix()
    } else {
        format
    };

    let mut units = 0;
    let fits = |c: &char| {
        units += c.len_utf16();
        units <= LONGEST_TEXT
    };
    let text: String = escape_cell(text).chars().take_while(fits).collect();
    sheet.write_string_with_format(row, column, text, &format)?;
    Ok(())
}
