//! A job's duration, weight and due date, and the valid range of each.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::model::numbers::decimal::Decimal;
use crate::model::numbers::units::{Cost, Time};

const MIN_DURATION: Decimal = Decimal::new(1, 6);
pub const MAX_MAGNITUDE: Decimal = Decimal::new(1_000_000_000_000, 0);

/// The role of a number in an instance, which determines its valid range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Duration,
    Weight,
    Due,
    /// A release date or a set-up.
    Wait,
}

impl Field {
    /// Returns the value if it is valid for this field, and otherwise an error that says why.
    pub fn check(self, value: Decimal) -> Result<Decimal> {
        ensure!(
            value.abs() <= MAX_MAGNITUDE,
            "the limit on any number is 10^12; use a larger unit"
        );

        match self {
            Self::Duration => {
                ensure!(
                    value > Decimal::ZERO,
                    "a duration must be positive; correct it or remove the job"
                );
                ensure!(
                    value >= MIN_DURATION,
                    "the least duration is {MIN_DURATION}; use a smaller unit"
                );
            }
            Self::Weight => ensure!(
                value >= Decimal::ZERO,
                "a weight cannot be negative; use 0 or more"
            ),
            Self::Wait => ensure!(
                value >= Decimal::ZERO,
                "a release date or a set-up cannot be negative; use 0 or more"
            ),
            Self::Due => {}
        }
        Ok(value)
    }
}

/// A job's duration `p`, weight `w` and due date `d`, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NominalJob {
    pub p: Decimal,
    pub w: Decimal,
    pub d: Decimal,
}

/// A job's duration `p`, weight `w` and due date `d`, in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub p: Time,
    pub w: Cost,
    pub d: Time,
}

impl Job {
    pub fn is_late(self, end: Time) -> bool {
        end > self.d
    }
}
