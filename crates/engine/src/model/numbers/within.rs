//! Numbers that are checked to lie in a range.

use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "i64")]
pub struct Within<const LOW: i64, const HIGH: i64>(i64);

impl<const LOW: i64, const HIGH: i64> Within<LOW, HIGH> {
    pub const LEAST: Self = Self(LOW);
    pub const MOST: Self = Self(HIGH);

    pub fn get(self) -> i64 {
        self.0
    }

    pub fn count(self) -> usize {
        self.0 as usize
    }
}

impl<const LOW: i64, const HIGH: i64> TryFrom<i64> for Within<LOW, HIGH> {
    type Error = String;

    fn try_from(value: i64) -> Result<Self, String> {
        value.to_string().parse()
    }
}

impl<const LOW: i64, const HIGH: i64> FromStr for Within<LOW, HIGH> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().parse() {
            Ok(value) if (LOW..=HIGH).contains(&value) => Ok(Self(value)),
            _ => Err(format!(
                "{text} is out of range; use an integer from {LOW} to the limit of {HIGH}"
            )),
        }
    }
}

/// Returns a setting's value if it is in the range, and otherwise a message that names the setting.
pub fn within(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64, String> {
    let refusal = || {
        format!(
            "{name} must be from {} to {}, not {value}",
            range.start(),
            range.end()
        )
    };
    range.contains(&value).then_some(value).ok_or_else(refusal)
}
