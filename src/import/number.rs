//! Numbers in text, with a decimal point or comma and any thousands separator.

use anyhow::{Result, bail};
use serde::Deserialize;

use super::grid::Cell;
use crate::problem::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DecimalMark {
    /// 1,234.5
    #[value(alias = ".", alias = "dot")]
    Point,
    /// 1.234,5
    #[value(alias = ",")]
    Comma,
}

const CURRENCIES: [&str; 11] = [
    "$", "€", "£", "¥", "₹", "zł", "PLN", "EUR", "USD", "GBP", "CHF",
];

/// The value of `text` if `mark` is the decimal mark.
fn reading(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let (decimal, other) = if mark == DecimalMark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let bare = CURRENCIES
        .iter()
        .find_map(|sign| text.strip_prefix(sign).or(text.strip_suffix(sign)))
        .unwrap_or(text)
        .trim();
    let (sign, unsigned) = bare
        .strip_prefix(['-', '−', '–'])
        .map_or(("", bare), |rest| ("-", rest));
    let (whole, fraction) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let groups: Vec<&str> = whole
        .split([other, ' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'])
        .collect();
    let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let grouped = groups.len() == 1 || (leads && groups[1..].iter().all(|group| group.len() == 3));
    if !grouped || fraction.contains(other) {
        return None;
    }
    Decimal::parse(&format!(
        "{sign}{}{}",
        groups.concat(),
        fraction.replacen(decimal, ".", 1)
    ))
}

fn readings(text: &str) -> (Option<Decimal>, Option<Decimal>) {
    (
        reading(text, DecimalMark::Point),
        reading(text, DecimalMark::Comma),
    )
}

pub(super) fn is_numeric(cell: &Cell) -> bool {
    match cell {
        Cell::Text(text) => readings(text) != (None, None),
        other => *other != Cell::Date,
    }
}

/// The mark that the cells prove, if they prove one and not the other. Commas between fields suggest the point.
pub(super) fn proven_mark<'a>(
    cells: impl Iterator<Item = &'a Cell>,
    comma_delimited: bool,
) -> Option<DecimalMark> {
    let mut point = false;
    let mut comma = false;
    let mut any_comma = false;
    for cell in cells {
        if let Cell::Text(text) = cell {
            let (as_point, as_comma) = readings(text);
            point |= as_point.is_some() && as_comma.is_none();
            comma |= as_comma.is_some() && as_point.is_none();
            any_comma |= text.contains(',');
        }
    }
    match (point, comma) {
        (true, false) => Some(DecimalMark::Point),
        (false, true) => Some(DecimalMark::Comma),
        (false, false) if comma_delimited && !any_comma => Some(DecimalMark::Point),
        _ => None,
    }
}

pub(super) fn value(cell: &Cell, mark: Option<DecimalMark>) -> Result<Decimal> {
    const MEND: &str =
        "write a number of time units from the start of the schedule, such as 12.5 for hours";
    let text = match cell {
        Cell::Number(number) => return Ok(*number),
        Cell::Date => bail!("a number is needed here; {MEND}"),
        Cell::Text(text) => text,
    };
    match (readings(text), mark) {
        ((Some(point), Some(comma)), None) if point != comma => {
            bail!(
                "this could be {point} or {comma}; say which mark is the decimal one with --decimal point or --decimal comma"
            )
        }
        ((_, Some(value)), Some(DecimalMark::Comma)) | ((Some(value), _) | (_, Some(value)), _) => {
            Ok(value)
        }
        _ if looks_like_date(text) => {
            bail!("this is a calendar date or a time of day, where a number is needed; {MEND}")
        }
        _ => bail!("this is not a number; write a plain number, without a unit"),
    }
}

fn looks_like_date(text: &str) -> bool {
    const MONTHS: [&str; 12] = [
        "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
    ];
    let parts = text
        .split(['-', '/', '.', ' ', 'T'])
        .filter(|part| part.parse::<u32>().is_ok())
        .count();
    let has_digit = text.contains(|c: char| c.is_ascii_digit());
    parts >= 3
        || (has_digit
            && (text.contains(':')
                || MONTHS
                    .iter()
                    .any(|month| text.to_lowercase().contains(month))))
}
