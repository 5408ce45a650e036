//! A perturbation that moves some late jobs to where they are on time, and some on-time jobs to where they are late.

use rand::RngExt;

use crate::model::Random;
use crate::solvers::sequence::incumbent::relocate;
use crate::solvers::tardiness::curves::{Curve, Curves};

/// The tournament size: the number of random jobs from which the most misplaced one is moved.
const CANDIDATES: usize = 3;

/// A job with its completion time before the perturbation.
struct FormerPlace {
    job: usize,
    curve: Curve,
    end: f64,
}

impl FormerPlace {
    fn is_late(&self) -> bool {
        self.end > self.curve.due
    }

    /// Returns the job's weight per unit of duration. Late jobs are best sorted by it, in decreasing order.
    fn urgency(&self) -> f64 {
        self.curve.weight / self.curve.duration
    }
}

pub(super) fn flip_lateness(
    curves: &Curves,
    order: &mut [usize],
    crossings: usize,
    random: &mut Random,
) {
    let mut end = 0.0;
    let place = |&job: &usize| {
        let curve = curves.jobs[job];
        end += curve.duration;
        FormerPlace { job, curve, end }
    };
    let mut places: Vec<FormerPlace> = order.iter().map(place).collect();

    // The jobs after the last late one are in nobody's way.
    places.truncate(
        places
            .iter()
            .rposition(FormerPlace::is_late)
            .map_or(0, |last| last + 1),
    );
    let (late, on_time): (Vec<&FormerPlace>, Vec<&FormerPlace>) =
        places.iter().partition(|place| place.is_late());

    for _ in 0..crossings {
        let side = if random.random() { &late } else { &on_time };
        let draws =
            (0..CANDIDATES.min(side.len())).map(|_| side[random.random_range(0..side.len())]);
        let misplacement = |place: &FormerPlace| {
            if place.is_late() {
                place.urgency()
            } else {
                -place.urgency()
            }
        };
        let Some(moved) = draws.max_by(|a, b| misplacement(a).total_cmp(&misplacement(b))) else {
            continue;
        };

        if let Some(from) = order.iter().position(|&job| job == moved.job) {
            relocate(order, from, other_side(&places, moved));
        }
    }
}

/// Returns where to move a job: the last on-time position for a late job, or else its place among the late jobs.
fn other_side(places: &[FormerPlace], moved: &FormerPlace) -> usize {
    let Curve { duration, due, .. } = moved.curve;
    if moved.is_late() {
        return places.partition_point(|place| place.end + duration <= due);
    }

    let gives_way = |place: &FormerPlace| {
        place.end > due && place.is_late() && place.urgency() < moved.urgency()
    };
    places
        .iter()
        .position(gives_way)
        .unwrap_or(places.len() - 1)
}
