//! A kick that puts late jobs on time, and gives up on others.

use rand::RngExt;

use crate::model::Random;
use crate::solvers::sequence::record::relocate;
use crate::solvers::tardiness::curves::{Curve, Curves};

/// This many jobs are drawn at random, and the one that is most out of place moves.
const CANDIDATES: usize = 3;

/// A job where it stood before the kick.
struct FormerPlace {
    job: usize,
    curve: Curve,
    end: f64,
}

impl FormerPlace {
    fn is_late(&self) -> bool {
        self.end > self.curve.due
    }

    /// Late jobs do best in falling order of this.
    fn urgency(&self) -> f64 {
        self.curve.weight / self.curve.duration
    }
}

pub(super) fn cross_the_line(
    curves: &Curves,
    order: &mut [usize],
    crossings: usize,
    random: &mut Random,
) {
    let mut end = 0.0;
    let slot = |&job: &usize| {
        let curve = curves.jobs[job];
        end += curve.duration;
        FormerPlace { job, curve, end }
    };
    let mut slots: Vec<FormerPlace> = order.iter().map(slot).collect();

    // The jobs after the last late one are in nobody's way.
    slots.truncate(
        slots
            .iter()
            .rposition(FormerPlace::is_late)
            .map_or(0, |last| last + 1),
    );
    let (late, on_time): (Vec<&FormerPlace>, Vec<&FormerPlace>) =
        slots.iter().partition(|slot| slot.is_late());

    for _ in 0..crossings {
        let side = if random.random() { &late } else { &on_time };
        let draws =
            (0..CANDIDATES.min(side.len())).map(|_| side[random.random_range(0..side.len())]);
        let misplacement = |slot: &FormerPlace| {
            if slot.is_late() {
                slot.urgency()
            } else {
                -slot.urgency()
            }
        };
        let Some(moved) = draws.max_by(|a, b| misplacement(a).total_cmp(&misplacement(b))) else {
            continue;
        };

        if let Some(from) = order.iter().position(|&job| job == moved.job) {
            relocate(order, from, other_side(&slots, moved));
        }
    }
}

/// The last position where a late job is on time, or where one that is on time belongs if late.
fn other_side(slots: &[FormerPlace], moved: &FormerPlace) -> usize {
    let Curve { duration, due, .. } = moved.curve;
    if moved.is_late() {
        return slots.partition_point(|slot| slot.end + duration <= due);
    }

    let gives_way =
        |slot: &FormerPlace| slot.end > due && slot.is_late() && slot.urgency() < moved.urgency();
    slots.iter().position(gives_way).unwrap_or(slots.len() - 1)
}
