//! Proposing new settings for a race: spread over the space for the first race, and chosen by a surrogate model
//! later.

use std::cmp::Reverse;

use engine::model::Random;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_distr::StandardNormal;

use super::configurations::ConfigurationPool;
use super::surrogate::{RatedPoint, Surrogate};
use crate::definition::{Setting, Space};

/// The number of challengers in a race, before one is added for each parameter. Few challengers allow many races,
/// each of which learns from the one before.
const BASE_CHALLENGERS: usize = 5;
const MAX_CHALLENGERS: usize = 14;
/// The multiple of the usual number of challengers in the first race, which has no earlier results to go by.
const FIRST_RACE_FACTOR: usize = 2;
/// The number of most recently raced configurations that the surrogate is fitted to. Its cost is cubic in this
/// number.
const MAX_POINTS: usize = 120;
/// The number of random candidates from which each challenger is chosen.
const SAMPLES: usize = 60;
/// The share of candidates that are drawn from the whole space. The others are drawn near a survivor.
const FAR_SHARE: f64 = 0.2;
/// The least standard deviation of a candidate's step from a survivor, as a share of a parameter's range. The
/// deviation is drawn log-uniformly from this to [`LONGEST_STEP`].
const SHORTEST_STEP: f64 = 0.03;
const LONGEST_STEP: f64 = 0.4;
/// The number of standard deviations subtracted from a predicted rating when choosing a race's last challenger.
/// It rises from 0 for the first, so that later challengers explore more.
const MAX_OPTIMISM: f64 = 2.0;

fn challenger_count(space: &Space) -> usize {
    (BASE_CHALLENGERS + space.dimensions().len()).min(MAX_CHALLENGERS)
}

/// Returns the settings of the first race, as a Latin hypercube sample (McKay, Beckman and Conover, 1979).
pub(super) fn latin_hypercube(space: &Space, random: &mut Random) -> Vec<Setting> {
    let count = FIRST_RACE_FACTOR * challenger_count(space);
    let mut points = vec![Vec::new(); count];
    for _ in space.dimensions() {
        let mut stretches: Vec<usize> = (0..count).collect();
        stretches.shuffle(random);
        for (point, stretch) in points.iter_mut().zip(stretches) {
            point.push((stretch as f64 + random.random::<f64>()) / count as f64);
        }
    }
    points.iter().map(|point| space.setting_at(point)).collect()
}

/// Returns the new settings that a surrogate model of the results so far rates best. There are fewer than usual
/// if the space has few settings apart from the survivors.
pub(super) fn promising(
    pool: &ConfigurationPool<'_>,
    survivors: &[usize],
    random: &mut Random,
) -> Vec<Setting> {
    let ConfigurationPool {
        space,
        configurations,
        ..
    } = pool;
    let mut members: Vec<usize> = (0..configurations.len()).collect();
    members.retain(|&index| !configurations[index].values.is_empty());
    members.sort_by_key(|&index| Reverse(configurations[index].last_race));
    members.truncate(MAX_POINTS);

    let rated = |(&index, rating): (&usize, f64)| {
        let own = &configurations[index];
        Some(RatedPoint {
            positions: own.positions.as_deref()?,
            rating,
            runs: own.values.len(),
        })
    };
    let points: Vec<RatedPoint<'_>> = members
        .iter()
        .zip(pool.ratings(&members))
        .filter_map(rated)
        .collect();
    let surrogate = Surrogate::fit(space, &points);
    let parents: Vec<&[Option<f64>]> = survivors
        .iter()
        .filter_map(|&index| configurations[index].positions.as_deref())
        .collect();

    let count = challenger_count(space);
    let mut chosen: Vec<Setting> = Vec::new();
    for number in 0..count {
        let optimism = MAX_OPTIMISM * number as f64 / (count - 1) as f64;
        let promise = |setting: Setting| {
            let is_survivor = pool
                .index_of(&setting)
                .is_some_and(|index| survivors.contains(&index));
            let positions = space
                .positions_of(&setting)
                .filter(|_| !is_survivor && !chosen.contains(&setting))?;
            let prediction = surrogate.predict(&positions);
            Some((prediction.mean - optimism * prediction.sd, setting))
        };
        let samples = (0..SAMPLES).map(|_| sample(space, &parents, random));
        let best = samples
            .filter_map(promise)
            .min_by(|(one, _), (other, _)| one.total_cmp(other));
        chosen.extend(best.map(|(_, setting)| setting));
    }
    chosen
}

fn sample(space: &Space, parents: &[&[Option<f64>]], random: &mut Random) -> Setting {
    let parent = parents
        .choose(random)
        .filter(|_| !random.random_bool(FAR_SHARE));
    let step = SHORTEST_STEP * (LONGEST_STEP / SHORTEST_STEP).powf(random.random());

    let mut positions = Vec::new();
    for (index, dimension) in space.dimensions().iter().enumerate() {
        positions.push(match parent.and_then(|parent| parent[index]) {
            Some(own) if dimension.choices().is_none() => {
                (own + step * random.sample::<f64, _>(StandardNormal)).clamp(0.0, 1.0)
            }
            Some(own) if !random.random_bool(step) => own,
            _ => random.random(),
        });
    }
    space.setting_at(&positions)
}
