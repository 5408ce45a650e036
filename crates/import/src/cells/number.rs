//! Numbers in text, with a decimal point or comma and any thousands separator.

use anyhow::{Result, bail};
use engine::model::Decimal;
use serde::{Deserialize, Serialize};

use super::dates::{Written, time_of_day};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DecimalMark {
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

const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];
/// These separate thousands, as does whichever of the point and the comma is not the decimal mark.
const THOUSANDS_MARKS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// The value of `text` if `mark` is the decimal mark.
fn reading(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let decimal = if mark == DecimalMark::Point { '.' } else { ',' };
    let other = if mark == DecimalMark::Point { ',' } else { '.' };

    // A plain decimal and a name such as J17 are the usual cases, and need none of the work below.
    if text.chars().all(|c| c.is_ascii_digit() || c == decimal) {
        return Decimal::parse(&text.replacen(decimal, ".", 1));
    }
    if text.starts_with(|c: char| c.is_ascii_alphabetic())
        && !CURRENCIES.iter().any(|sign| text.starts_with(sign))
    {
        return None;
    }

    let without_currency = |sign: &&str| text.strip_prefix(sign).or(text.strip_suffix(sign));
    let bare = CURRENCIES
        .iter()
        .find_map(without_currency)
        .unwrap_or(text)
        .trim();
    let unsigned = bare.strip_prefix(MINUS_SIGNS).unwrap_or(bare);
    let sign = if unsigned.len() < bare.len() { "-" } else { "" };
    let (whole, fraction) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));

    let groups: Vec<&str> = whole
        .split(|c| c == other || THOUSANDS_MARKS.contains(&c))
        .collect();
    let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let is_grouped =
        groups.len() == 1 || (leads && groups[1..].iter().all(|group| group.len() == 3));
    if !is_grouped || fraction.contains(other) {
        return None;
    }
    Decimal::parse(&format!(
        "{sign}{}{}",
        groups.concat(),
        fraction.replacen(decimal, ".", 1)
    ))
}

/// What a text is worth under each decimal mark.
#[derive(Clone, Copy)]
struct Readings {
    point: Option<Decimal>,
    comma: Option<Decimal>,
}

impl Readings {
    fn of(text: &str) -> Self {
        // Most cells are plain digits, or have none.
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        if digits == 0 || digits == text.len() {
            let value = Decimal::parse(text);
            return Self {
                point: value,
                comma: value,
            };
        }
        Self {
            point: reading(text, DecimalMark::Point),
            comma: reading(text, DecimalMark::Comma),
        }
    }
}

pub fn is_number(text: &str) -> bool {
    let Readings { point, comma } = Readings::of(text);
    point.or(comma).is_some()
}

/// The mark that the texts prove, if they prove one and not the other. Commas between fields
/// suggest the point.
pub fn proven_mark<'a>(
    texts: impl Iterator<Item = &'a str>,
    is_comma_delimited: bool,
) -> Option<DecimalMark> {
    let mut needs_point = false;
    let mut needs_comma = false;
    let mut has_comma = false;
    for text in texts {
        let number = text
            .trim_end_matches(|c: char| c.is_alphabetic() || c == '%')
            .trim_end();
        let Readings { point, comma } = Readings::of(number);
        needs_point |= point.is_some() && comma.is_none();
        needs_comma |= comma.is_some() && point.is_none();
        has_comma |= text.contains(',');
    }

    match (needs_point, needs_comma) {
        (true, false) => Some(DecimalMark::Point),
        (false, true) => Some(DecimalMark::Comma),
        (false, false) if is_comma_delimited && !has_comma => Some(DecimalMark::Point),
        _ => None,
    }
}

pub fn parse(text: &str, mark: Option<DecimalMark>) -> Result<Decimal> {
    let Readings { point, comma } = Readings::of(text);
    if let (Some(point), Some(comma), None) = (point, comma, mark)
        && point != comma
    {
        bail!(
            "this could be {point} or {comma}; say which mark is the decimal one with --decimal \
             point or --decimal comma"
        );
    }

    let value = if mark == Some(DecimalMark::Comma) {
        comma.or(point)
    } else {
        point.or(comma)
    };
    match value {
        Some(value) => Ok(value),
        None if Written::parse(text).is_some() || time_of_day(text).is_some() => bail!(NOT_A_COUNT),
        None => bail!("this is not a number; correct it"),
    }
}

pub const NOT_A_COUNT: &str = "this is a calendar date or a time of day, where a number is \
     needed; write the time from the start of the schedule, such as 12.5 or 2h 30m";
