//! The settings of the tabu searches. The defaults are the published values.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A number of iterations or tabu list entries: an integer, or a multiple of the job count such as `"2n"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    Fixed(u32),
    TimesN(f64),
}

impl Count {
    const MAX_FIXED: u32 = 100_000_000;
    const MAX_MULTIPLE: f64 = 10_000.0;

    pub fn of(self, n: usize) -> usize {
        match self {
            Self::Fixed(count) => count as usize,
            Self::TimesN(multiple) => (multiple * n as f64).round() as usize,
        }
    }
}

impl Default for Count {
    fn default() -> Self {
        Self::TimesN(1.0)
    }
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Fixed(count) => serializer.serialize_u32(count),
            Self::TimesN(1.0) => serializer.serialize_str("n"),
            Self::TimesN(multiple) => serializer.collect_str(&format_args!("{multiple}n")),
        }
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CountVisitor)
    }
}

struct CountVisitor;

impl de::Visitor<'_> for CountVisitor {
    type Value = Count;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fixed = Count::MAX_FIXED;
        let multiple = Count::MAX_MULTIPLE;
        write!(
            out,
            "an integer from 0 to {fixed}, or a multiple of n up to \"{multiple}n\""
        )
    }

    fn visit_i64<E: de::Error>(self, count: i64) -> Result<Count, E> {
        let fixed = u32::try_from(count)
            .ok()
            .filter(|&count| count <= Count::MAX_FIXED);
        fixed
            .map(Count::Fixed)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Signed(count), &self))
    }

    fn visit_u64<E: de::Error>(self, count: u64) -> Result<Count, E> {
        self.visit_i64(count.try_into().unwrap_or(i64::MAX))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Count, E> {
        let factor = text
            .trim()
            .strip_suffix('n')
            .map(|factor| factor.trim_end_matches([' ', '*']));
        let multiple = match factor {
            Some("") => Some(1.0),
            factor => factor.and_then(|factor| factor.parse().ok()),
        };

        multiple
            .filter(|multiple| (0.0..=Count::MAX_MULTIPLE).contains(multiple))
            .map(Count::TimesN)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}

/// The condition under which a tabu list entry forbids a move of the same job to the same position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TabuRule {
    /// The move is tabu if its objective value is no better than the entry's.
    #[default]
    Corrected,
    /// The move is tabu if its objective value is no worse than the entry's, as misprinted in the stability paper.
    Printed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TabuSettings {
    pub iterations: Count,
    pub tabu_length: Count,
    pub tabu_rule: TabuRule,
}
