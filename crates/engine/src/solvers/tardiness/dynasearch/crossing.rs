//! A kick that puts late jobs on time, and gives up on others.

use rand::RngExt;

use crate::model::Random;
use crate::solvers::sequence::incumbent::relocate;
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

/// The last position where a late job is on time, or where one that is on time belongs if late.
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
