//! The time and the memory that a run may use.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use serde::{Deserialize, Serialize};

const SHORTEST_LIMIT: Duration = Duration::from_millis(1);
const LONGEST_LIMIT: Duration = Duration::from_hours(365 * 24);

/// The valid memory limits in bytes, from less than any program needs to more than any machine has.
const MEMORY_LIMITS: RangeInclusive<f64> = 1e6..=1e15;
/// The units of memory with their sizes in bytes, from the largest to the smallest.
const MEMORY_UNITS: [(&str, u64); 9] = [
    ("TiB", 1 << 40),
    ("TB", 1_000_000_000_000),
    ("GiB", 1 << 30),
    ("GB", 1_000_000_000),
    ("MiB", 1 << 20),
    ("MB", 1_000_000),
    ("KiB", 1 << 10),
    ("kB", 1000),
    ("B", 1),
];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "serde_json::Value", into = "String")]
pub(crate) struct TimeLimit(Duration);

impl TimeLimit {
    pub fn get(self) -> Duration {
        self.0
    }
}

impl TryFrom<serde_json::Value> for TimeLimit {
    type Error = String;

    fn try_from(value: serde_json::Value) -> Result<Self, String> {
        let duration = match &value {
            serde_json::Value::String(text) => humantime::parse_duration(text).ok(),
            other => other
                .as_f64()
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        };

        match duration {
            Some(duration) if (SHORTEST_LIMIT..=LONGEST_LIMIT).contains(&duration) => {
                Ok(Self(duration))
            }
            _ => Err(format!(
                "{value} is not a time from 1 ms to a year, such as \"10s\" or \"2m\""
            )),
        }
    }
}

impl From<TimeLimit> for String {
    fn from(limit: TimeLimit) -> Self {
        humantime::format_duration(limit.0).to_string()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "serde_json::Value", into = "String")]
pub(crate) struct MemoryLimit(u64);

impl MemoryLimit {
    pub fn bytes(self) -> u64 {
        self.0
    }

    fn parse(text: &str) -> Option<Self> {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
        // A letter alone is binary, as for Slurm and Java.
        let spellings = [unit.trim().to_owned(), format!("{}iB", unit.trim())];
        let (_, size) = MEMORY_UNITS.into_iter().find(|(name, _)| {
            spellings
                .iter()
                .any(|spelling| spelling.eq_ignore_ascii_case(name))
        })?;

        let bytes = number.trim().parse::<f64>().ok()? * size as f64;
        MEMORY_LIMITS
            .contains(&bytes)
            .then(|| Self(bytes.round() as u64))
    }
}

impl TryFrom<serde_json::Value> for MemoryLimit {
    type Error = String;

    fn try_from(value: serde_json::Value) -> Result<Self, String> {
        value.as_str().and_then(Self::parse).ok_or_else(|| {
            format!(
                "{value} is not a size with a unit, from 1 MB to 1000 TB, such as \"2GB\" or \
                 \"512MiB\""
            )
        })
    }
}

impl fmt::Display for MemoryLimit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut units = MEMORY_UNITS.into_iter();
        let whole = units.find(|&(_, size)| self.0.is_multiple_of(size));
        let (name, size) = whole.unwrap_or(("B", 1));
        write!(out, "{}{name}", self.0 / size)
    }
}

impl From<MemoryLimit> for String {
    fn from(limit: MemoryLimit) -> Self {
        limit.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_written_back() {
        for (text, bytes) in [
            ("2GB", 2_000_000_000),
            ("1.5 gb", 1_500_000_000),
            ("512MiB", 512 << 20),
            ("4G", 4 << 30),
            ("1000001B", 1_000_001),
        ] {
            let limit = MemoryLimit::parse(text).unwrap();
            assert_eq!(limit.bytes(), bytes);
            assert_eq!(MemoryLimit::parse(&limit.to_string()), Some(limit));
        }
        for text in ["2000", "2kB", "-1GB", "GB", "1e99GB", "2 żuk", "infGB"] {
            assert_eq!(MemoryLimit::parse(text), None, "{text}");
        }
    }
}
