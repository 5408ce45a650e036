//! Which field is which, from their values. Due dates are on the scale of the total duration, and
//! weights are not.

use std::ops::RangeInclusive;

use super::cut::Cut;
use super::lines::Numbers;
use crate::options::Fields;
use crate::role::Role;
use crate::role::Role::{D, Job, P, W};

/// The usual orders come first: the duration, and then the other two either way round.
const ORDERS: [&[Role]; 8] = [
    &[P, W, D],
    &[P, D, W],
    &[P, D],
    &[W, P, D],
    &[D, P, W],
    &[W, D, P],
    &[D, W, P],
    &[D, P],
];

/// The latest due date over the total duration: what instances usually have, and what any may have.
const USUAL_REACH: RangeInclusive<f64> = 0.27..=2.0;
const POSSIBLE_REACH: RangeInclusive<f64> = 0.03..=8.0;
const TYPICAL_REACH: f64 = 0.8;
/// The tightest benchmarks reach only a tenth, and have about half their due dates cut off at 0.
const TIGHT_REACH: f64 = 0.07;
const TIGHT_SHARE_OF_ZEROS: f64 = 1.0 / 3.0;
/// Benchmarks draw durations about ten times as large as weights. Were the two exchanged at five
/// times, the due dates would fall short of the usual reach.
const DURATIONS_PER_WEIGHT: f64 = 5.0;
/// With fewer jobs, the due dates may be on the scale of one duration, and pass for durations.
const FEWEST_TO_TRUST_WEIGHTS: usize = 10;
/// Fewer durations may be 1, 2, 3, … by chance.
const FEWEST_TO_BE_NUMBERED: usize = 5;

pub(super) struct Inferred {
    pub fields: Fields,
    /// Whether no other order fits the values.
    pub is_sure: bool,
    /// Whether instances usually look like this.
    pub is_usual: bool,
}

/// What an order makes of the values.
struct FieldReading {
    order: &'static [Role],
    reach: f64,
    is_usual: bool,
    /// Whether some job can be on time.
    is_possible: bool,
    has_benchmark_weights: bool,
}

/// The values, indexed by instance, then by field, then by job.
type FieldValues = Vec<Vec<Vec<f64>>>;

/// `None` if no order of two or three fields, after any job number, can be right.
pub(super) fn infer(numbers: &Numbers<'_>, cut: &Cut) -> Option<Inferred> {
    let of_block = |&block| {
        (0..cut.fields)
            .map(|field| cut.values(numbers, block, field))
            .collect()
    };
    let mut values: FieldValues = cut.blocks.iter().map(of_block).collect();

    let counts_from = |first: usize| {
        values.iter().all(|fields| {
            fields[0]
                .iter()
                .zip(first..)
                .all(|(&value, job)| value == job as f64)
        })
    };
    let is_numbered = cut.fields > 2
        && cut.blocks.iter().any(|block| block.n > 1)
        && (counts_from(0) || counts_from(1));
    if is_numbered {
        for fields in &mut values {
            fields.remove(0);
        }
    }
    let may_be_durations = is_numbered
        && cut.fields == 3
        && cut
            .blocks
            .iter()
            .all(|block| block.n < FEWEST_TO_BE_NUMBERED);

    let fitting = ORDERS
        .into_iter()
        .filter(|order| order.len() == values[0].len());
    let readings: Vec<FieldReading> = fitting
        .filter_map(|order| FieldReading::new(order, &values))
        .collect();
    let distance = |reading: &&FieldReading| {
        (reading.reach.max(f64::MIN_POSITIVE) / TYPICAL_REACH)
            .ln()
            .abs()
    };
    let usual = || readings.iter().filter(|reading| reading.is_usual);
    let best = usual()
        .find(|reading| reading.has_benchmark_weights)
        .or(usual().next())
        .or(readings.iter().find(|reading| reading.is_possible))
        .or(readings
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b))))?;

    // With a benchmark's weights, the durations are known.
    let has_many_jobs = cut
        .blocks
        .iter()
        .any(|block| block.n >= FEWEST_TO_TRUST_WEIGHTS);
    let knows_durations = best.has_benchmark_weights && has_many_jobs;
    let duration_field = |reading: &FieldReading| reading.order.iter().position(|&role| role == P);
    let is_rival = |other: &FieldReading| {
        let is_ruled_out = knows_durations && duration_field(other) != duration_field(best);
        other.order != best.order && other.is_possible && !is_ruled_out
    };
    let has_rival = readings.iter().any(is_rival);

    let number = is_numbered.then_some(Job);
    Some(Inferred {
        fields: Fields::new(
            number
                .into_iter()
                .chain(best.order.iter().copied())
                .map(Some)
                .collect(),
        )?,
        is_sure: best.is_usual && best.order[0] == P && !has_rival && !may_be_durations,
        is_usual: best.is_usual,
    })
}

impl FieldReading {
    /// `None` if the order gives a duration or a weight that cannot be.
    fn new(order: &'static [Role], values: &FieldValues) -> Option<Self> {
        let field = |role: Role| order.iter().position(|&other| other == role);
        let all = |field: usize| {
            values
                .iter()
                .flat_map(move |fields| fields[field].iter().copied())
        };
        let p = field(P)?;
        let d = field(D)?;
        if all(p).any(|duration| duration <= 0.0)
            || field(W).is_some_and(|w| all(w).any(|weight| weight < 0.0))
        {
            return None;
        }

        let total: f64 = all(p).sum();
        let latest = values
            .iter()
            .map(|fields| fields[d].iter().copied().fold(0.0, f64::max));
        let reach = latest.sum::<f64>() / total;
        let zeros = all(d).filter(|&due| due <= 0.0).count() as f64 / all(d).count() as f64;
        let is_tight =
            zeros >= TIGHT_SHARE_OF_ZEROS && (TIGHT_REACH..*USUAL_REACH.end()).contains(&reach);
        let can_be_on_time = all(p).zip(all(d)).any(|(duration, due)| duration <= due);

        Some(Self {
            order,
            reach,
            is_usual: can_be_on_time && (USUAL_REACH.contains(&reach) || is_tight),
            is_possible: can_be_on_time && POSSIBLE_REACH.contains(&reach),
            has_benchmark_weights: field(W)
                .is_some_and(|w| total >= DURATIONS_PER_WEIGHT * all(w).sum::<f64>()),
        })
    }
}
