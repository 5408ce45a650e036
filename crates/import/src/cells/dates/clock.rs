//! Times of day: 17:30, 5:30 PM, 5pm, 17h30 and 17:30:00.000Z.

use super::tokens::{DateNumber, Token, tokens};
use crate::calendar::{DAY, HOUR, MINUTE};
use crate::cells::vocabulary::{CLOCK_WORDS, TIME_ZONES};

const HALF_DAY: i64 = 12 * HOUR;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Clock {
    /// The seconds since midnight, up to a whole day.
    pub seconds: i64,
    pub has_zone: bool,
}

impl Clock {
    pub fn read(tokens: &[Token]) -> Option<Self> {
        let [Token::Number(hours), rest @ ..] = tokens else {
            return None;
        };
        if hours.digits > 2 || rest.is_empty() {
            return None;
        }

        let mut rest = rest;
        let minutes = take_sixtieths(&mut rest);
        let seconds = minutes.and_then(|_| take_sixtieths(&mut rest));
        if let (Some(_), [Token::Mark('.'), Token::Number(_), after_fraction @ ..]) =
            (seconds, rest)
        {
            rest = after_fraction;
        }
        let mut time = hours.value * HOUR + minutes.unwrap_or(0) * MINUTE + seconds.unwrap_or(0);

        match rest {
            [word, after @ ..] if word.is_one_of("am pm") => {
                (1..=12).contains(&hours.value).then_some(())?;
                time = time % HALF_DAY + i64::from(word.is_one_of("pm")) * HALF_DAY;
                rest = after;
            }
            [word, after @ ..] if word.is_one_of(CLOCK_WORDS) => rest = after,
            _ => _ = minutes?,
        }

        (time <= DAY && (rest.is_empty() || is_zone(rest))).then_some(Self {
            seconds: time,
            has_zone: !rest.is_empty(),
        })
    }
}

/// Takes minutes or seconds that are written as ":30", ".30" or "h30".
fn take_sixtieths(tokens: &mut &[Token]) -> Option<i64> {
    let [mark, Token::Number(number), rest @ ..] = *tokens else {
        return None;
    };
    let is_marked = matches!(mark, Token::Mark(':' | '.')) || mark.is_one_of("h");
    (is_marked && number.digits == 2 && number.value < 60).then(|| {
        *tokens = rest;
        number.value
    })
}

/// "Z", "CET", "+01:00" or "GMT-0500". The "-12:00" of "08:00-12:00" passes too, with a warning.
fn is_zone(tokens: &[Token]) -> bool {
    let offset = match tokens {
        [name, offset @ ..] if name.is_one_of(TIME_ZONES) => offset,
        _ => tokens,
    };
    matches!(
        offset,
        [] | [Token::Mark('+' | '-'), Token::Number(_)]
            | [
                Token::Mark('+' | '-'),
                Token::Number(DateNumber { value: ..=14, .. }),
                Token::Mark(':'),
                Token::Number(_)
            ]
    )
}

/// Reads a time of day as seconds, from a text that cannot be a plain number or "2h".
pub fn time_of_day(text: &str) -> Option<i64> {
    let tokens = tokens(text)?;
    let is_clear = |token: &Token| *token == Token::Mark(':') || token.is_one_of("am pm uhr");
    let clock = Clock::read(&tokens).filter(|clock| !clock.has_zone)?;
    tokens.iter().any(is_clear).then_some(clock.seconds)
}
