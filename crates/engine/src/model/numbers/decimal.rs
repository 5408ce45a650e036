//! Exact decimal numbers, which avoid the rounding of binary floats.

use std::fmt;

const PLACES: u32 = 18;
const ONE: i128 = 10i128.pow(PLACES);
/// The maximum number of digits, chosen so that the sum of two numbers fits in an `i128`.
const MAX_DIGITS: i64 = 37;

/// A fixed-point decimal number with 18 places. Magnitudes saturate at 10^19, far above any valid input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(i128);

impl Decimal {
    pub const ZERO: Self = Self(0);
    const LARGEST: i128 = 10i128.pow(MAX_DIGITS as u32);

    /// Makes the number `digits` × 10^−`places`, where `places` is at most 18.
    pub const fn new(digits: i64, places: u32) -> Self {
        Self(digits as i128 * 10i128.pow(PLACES - places))
    }

    /// Parses a number of the form `[+-]digits[.digits][e[+-]digits]`.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i32>().ok()?)),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (integer, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || integer.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return None;
        }

        // The first digit counts 10^top units of 10^−18.
        let top = integer.len() as i64 - 1 + exponent + i64::from(PLACES);
        let mut value = 0i128;
        for (index, digit) in digits().enumerate().filter(|&(_, digit)| digit != b'0') {
            value += match top - index as i64 {
                // What is too small to hold still differs from zero.
                ..0 => i128::from(value == 0),
                power @ 0..MAX_DIGITS => i128::from(digit - b'0') * 10i128.pow(power as u32),
                _ => Self::LARGEST,
            };
            value = value.min(Self::LARGEST);
        }

        let sign = if mantissa.starts_with('-') { -1 } else { 1 };
        Some(Self(sign * value))
    }

    /// Converts a float to 15 significant digits, as a spreadsheet shows it. Returns `None` unless it is finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:.14e}"))
    }

    pub fn to_f64(self) -> f64 {
        match i32::try_from(self.0 / ONE) {
            Ok(integer) if self.0 % ONE == 0 => integer.into(),
            _ => self.to_string().parse().unwrap_or_default(),
        }
    }

    /// Returns the number of decimal places, without trailing zeros.
    pub fn places(self) -> u32 {
        (0..PLACES)
            .find(|&places| self.0 % 10i128.pow(PLACES - places) == 0)
            .unwrap_or(PLACES)
    }

    /// Returns the value in units of 10^−`places`, rounded down.
    pub fn floor(self, places: u32) -> i128 {
        self.0.div_euclid(10i128.pow(PLACES - places))
    }

    /// Returns the value in units of 10^−`places`, rounded up.
    pub fn ceil(self, places: u32) -> i128 {
        -Self(-self.0).floor(places)
    }

    /// Returns the value in units of 10^−`places`, rounded to the nearest.
    pub fn round(self, places: u32) -> i128 {
        Self(self.0 + 10i128.pow(PLACES - places) / 2).floor(places)
    }

    pub fn rounded_down(self, places: u32) -> Self {
        Self(self.floor(places) * 10i128.pow(PLACES - places))
    }

    pub fn rounded_up(self, places: u32) -> Self {
        Self(self.ceil(places) * 10i128.pow(PLACES - places))
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn saturating_mul(self, factor: i64) -> Self {
        Self(
            self.0
                .saturating_mul(factor.into())
                .clamp(-Self::LARGEST, Self::LARGEST),
        )
    }

    /// Multiplies two decimals after rounding each to nine places, saturating on overflow.
    pub fn saturating_product(self, other: Self) -> Self {
        let product = self
            .round(PLACES / 2)
            .saturating_mul(other.round(PLACES / 2));
        Self(product.clamp(-Self::LARGEST, Self::LARGEST))
    }

    /// Divides by a positive integer, rounding towards zero.
    pub fn divided_by(self, divisor: i64) -> Self {
        Self(self.0 / i128::from(divisor))
    }

    pub fn is_saturated(self) -> bool {
        self.0.abs() == Self::LARGEST
    }

    pub fn saturating_add(self, other: Self) -> Self {
        Self((self.0 + other.0).clamp(-Self::LARGEST, Self::LARGEST))
    }
}

impl From<i64> for Decimal {
    fn from(integer: i64) -> Self {
        Self::new(integer, 0)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let size = self.0.abs();
        match self.places() {
            0 => write!(out, "{sign}{}", size / ONE),
            places => {
                let fraction = size % ONE / 10i128.pow(PLACES - places);
                write!(
                    out,
                    "{sign}{}.{fraction:0width$}",
                    size / ONE,
                    width = places as usize
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_prints_exactly() {
        for (text, shown) in [
            ("0.30", "0.3"),
            ("-.5", "-0.5"),
            ("1e3", "1000"),
            ("+12.5E-3", "0.0125"),
            ("7.", "7"),
        ] {
            assert_eq!(Decimal::parse(text).unwrap().to_string(), shown);
        }
        for text in ["", ".", "-", "1,5", "NaN", "inf", "1e", "1.2.3", "--1"] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
        assert_eq!(Decimal::from_f64(0.1 + 0.2), Decimal::parse("0.3"));
        assert!(Decimal::parse("1e999").unwrap() > Decimal::from(i64::MAX));
        assert!(Decimal::parse("1e-999").unwrap() > Decimal::ZERO);
    }
}
