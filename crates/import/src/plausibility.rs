//! The last check: whether due dates and durations can belong together.

use std::fmt;

use engine::model::{Decimal, NominalJob};

/// Due dates this many times the total duration, or this many times less, are in another unit.
/// The closest two units, days and weeks aside, are 24 or 60 apart.
const ABSURD_RATIO: i64 = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Oddity {
    AllLate,
    DueTooSoon,
    DueTooLate,
}

pub(super) fn total_duration(jobs: &[NominalJob]) -> Decimal {
    jobs.iter()
        .map(|job| job.p)
        .fold(Decimal::ZERO, Decimal::saturating_add)
}

pub(super) fn oddity(jobs: &[NominalJob]) -> Option<Oddity> {
    let total = total_duration(jobs);
    let all = |holds: &dyn Fn(&NominalJob) -> bool| jobs.iter().all(holds);

    if all(&|job| job.p > job.d) {
        Some(Oddity::AllLate)
    } else if all(&|job| job.d.saturating_mul(ABSURD_RATIO) < total) {
        Some(Oddity::DueTooSoon)
    } else {
        all(&|job| job.d > total.saturating_mul(ABSURD_RATIO)).then_some(Oddity::DueTooLate)
    }
}

impl fmt::Display for Oddity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::AllLate => "every job is late in any order",
            Self::DueTooSoon => "every due date is a tiny part of the total duration",
            Self::DueTooLate => "every due date is far beyond the total duration",
        })
    }
}
