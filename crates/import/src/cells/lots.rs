//! How much of a product a header counts as one, as in "Quantity (t)", "Sheets (000s)" or "Minutes per 100 kg".

use super::vocabulary::has;

/// Units convert only within one of these. A ton beside pounds would be another ton, so the two systems stay apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum UnitSystem {
    MetricMass,
    ImperialMass,
    MetricLength,
    ImperialLength,
    MetricVolume,
    ImperialVolume,
    Pieces,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ProductUnit {
    system: UnitSystem,
    /// In the smallest unit of its system.
    size: i64,
}

const UNITS: [(UnitSystem, i64, &str); 17] = [
    (UnitSystem::MetricMass, 1, "g gram grams"),
    (
        UnitSystem::MetricMass,
        1000,
        "kg kgs kilo kilos kilogram kilograms",
    ),
    (
        UnitSystem::MetricMass,
        1_000_000,
        "t mt ton tons tonne tonnes tonnen",
    ),
    (UnitSystem::ImperialMass, 1, "oz"),
    (UnitSystem::ImperialMass, 16, "lb lbs pounds"),
    (UnitSystem::MetricLength, 1, "mm"),
    (UnitSystem::MetricLength, 10, "cm"),
    (
        UnitSystem::MetricLength,
        1000,
        "m metre metres meter meters",
    ),
    (UnitSystem::MetricLength, 1_000_000, "km"),
    (UnitSystem::ImperialLength, 1, "ft foot feet"),
    (UnitSystem::ImperialLength, 3, "yd yard yards"),
    (UnitSystem::MetricVolume, 1, "ml"),
    (
        UnitSystem::MetricVolume,
        1000,
        "l litre litres liter liters",
    ),
    (UnitSystem::MetricVolume, 100_000, "hl"),
    (UnitSystem::ImperialVolume, 1, "gal gallon gallons"),
    (UnitSystem::Pieces, 1, "pc pcs piece pieces szt stk"),
    (UnitSystem::Pieces, 12, "dozen dozens doz"),
];
const THOUSANDS: &str = "000 000s 1000s thousand thousands tys tsd";
const HUNDREDS: &str = "100s hundred hundreds";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lot {
    pub count: i64,
    unit: Option<ProductUnit>,
}

impl Lot {
    /// A number counts only if it is round, or `is_per`, as in "per 12". Any other may be a line's or a week's.
    pub fn of(words: &[String], is_per: bool) -> Self {
        let count = |word: &String| match word.parse() {
            _ if has(THOUSANDS, word) => Some(1000),
            _ if has(HUNDREDS, word) => Some(100),
            Ok(count) if count > 0 && (is_per || has("100 1000", word)) => Some(count),
            _ => None,
        };
        let unit = |word: &String| {
            let &(system, size, _) = UNITS.iter().find(|(_, _, names)| has(names, word))?;
            Some(ProductUnit { system, size })
        };
        Self {
            count: words.iter().find_map(count).unwrap_or(1),
            unit: words.iter().rev().find_map(unit),
        }
    }

    /// The sizes of the two in one unit, or `None` if there is none. A lot with no unit is taken to have the other's.
    pub fn sizes_with(self, other: Self) -> Option<[i64; 2]> {
        let [own, others] = match self.unit.zip(other.unit) {
            Some((own, others)) if own.system != others.system => return None,
            Some((own, others)) => [own.size, others.size],
            None => [1, 1],
        };
        Some([
            self.count.saturating_mul(own),
            other.count.saturating_mul(others),
        ])
    }
}
