//! The numeric types in which a schedule can be evaluated.

use std::ops::{Add, Sub};

/// A numeric type for times in ticks. Stored costs use `i64`, which is exact. Estimates use floats, which vectorise
/// better and need no rounding of drawn durations.
pub trait TimeValue:
    Copy + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Send + Sync
{
    /// The type that holds a weighted sum of such times without overflow.
    type Total: Copy + Default + PartialOrd + Add<Output = Self::Total>;

    fn from_ticks(ticks: i64) -> Self;

    fn times(self, weight: i64) -> Self::Total;

    #[inline(always)]
    fn later(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

impl TimeValue for i64 {
    type Total = i128;

    #[inline(always)]
    fn from_ticks(ticks: i64) -> Self {
        ticks
    }

    #[inline(always)]
    fn times(self, weight: i64) -> i128 {
        i128::from(self) * i128::from(weight)
    }
}

macro_rules! float_time {
    ($($float:ty),*) => {$(
        impl TimeValue for $float {
            type Total = Self;

            #[inline(always)]
            fn from_ticks(ticks: i64) -> Self {
                ticks as Self
            }

            #[inline(always)]
            fn times(self, weight: i64) -> Self {
                self * weight as Self
            }
        }
    )*};
}

float_time!(f32, f64);
