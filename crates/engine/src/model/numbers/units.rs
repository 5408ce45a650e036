//! Fixed-point time and cost. An instance's [`Scale`]s turn them into the user's units.

use serde::{Deserialize, Serialize};

use super::decimal::Decimal;

/// A duration or a point in time, in ticks (fixed-point units).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(pub i64);

/// A weight or a sum of weights, in ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cost(pub i64);

/// A fixed-point scale: one of the user's units is 10^`places` ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scale {
    pub places: u32,
}

impl Scale {
    pub const MAX_PLACES: u32 = 12;

    pub fn from_places(places: u32) -> Option<Self> {
        (places <= Self::MAX_PLACES).then_some(Self { places })
    }

    pub fn places(self) -> u32 {
        self.places
    }

    pub fn from_ticks_per_unit(ticks: i64) -> Option<Self> {
        (0..=Self::MAX_PLACES)
            .map(|places| Self { places })
            .find(|scale| scale.ticks_per_unit() == ticks)
    }

    pub fn ticks_per_unit(self) -> i64 {
        10i64.pow(self.places)
    }

    pub fn to_f64(self, ticks: i64) -> f64 {
        ticks as f64 / self.ticks_per_unit() as f64
    }

    pub fn to_decimal(self, ticks: i64) -> Decimal {
        Decimal::new(ticks, self.places)
    }
}

/// Returns the greatest common divisor of the absolute values, or 1 if all are zero.
pub fn gcd(values: impl IntoIterator<Item = i64>) -> i64 {
    let mut divisor = 0;
    for value in values {
        let mut rest = value.abs();
        while rest != 0 {
            divisor %= rest;
            std::mem::swap(&mut divisor, &mut rest);
        }
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
