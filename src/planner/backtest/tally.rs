//! Stated against observed lateness.

use super::model::TestedModel;

/// Where one band of stated chances ends and the next begins.
const EDGES: [f64; 6] = [0.0, 0.05, 0.25, 0.5, 0.75, 1.0];

pub(super) struct Forecast {
    pub chance: f64,
    pub was_late: bool,
}

impl Forecast {
    fn miss(&self) -> f64 {
        f64::from(self.was_late) - self.chance
    }
}

/// What was said of one list, and what happened.
pub(super) struct Replay {
    pub forecasts: Vec<Forecast>,
    pub stated_cost: f64,
    pub cost: f64,
}

/// The jobs whose stated chances lie from `from` to below `to`, or up to a `to` of 1.
pub(crate) struct Band {
    pub from: f64,
    pub to: f64,
    pub jobs: usize,
    /// Their mean chance.
    pub stated: f64,
    /// The share of them that was late.
    pub observed: f64,
    /// The standard error of the difference between the two shares.
    pub standard_error: f64,
}

pub(crate) struct Verdict {
    pub model: TestedModel,
    /// Only the bands that hold a job are listed.
    pub bands: Vec<Band>,
    /// The mean of (late − chance)², which rewards chances for being both true and sharp.
    pub brier_score: f64,
    /// Means over the lists.
    pub stated_cost: f64,
    pub cost: f64,
}

impl Verdict {
    pub(super) fn new(model: TestedModel, replays: &[Replay]) -> Self {
        let forecasts = || replays.iter().flat_map(|replay| &replay.forecasts);
        let squares: f64 = forecasts().map(|forecast| forecast.miss().powi(2)).sum();
        let mean =
            |of: fn(&Replay) -> f64| replays.iter().map(of).sum::<f64>() / replays.len() as f64;

        Self {
            model,
            bands: EDGES
                .windows(2)
                .filter_map(|edges| Band::new(edges[0], edges[1], replays))
                .collect(),
            brier_score: squares / forecasts().count() as f64,
            stated_cost: mean(|replay| replay.stated_cost),
            cost: mean(|replay| replay.cost),
        }
    }
}

impl Band {
    fn new(from: f64, to: f64, replays: &[Replay]) -> Option<Self> {
        let is_inside =
            |forecast: &&Forecast| forecast.chance >= from && (forecast.chance < to || to == 1.0);
        let inside = || {
            replays
                .iter()
                .flat_map(|replay| &replay.forecasts)
                .filter(is_inside)
        };
        let jobs = inside().count();
        if jobs == 0 {
            return None;
        }
        let stated = inside().map(|forecast| forecast.chance).sum::<f64>() / jobs as f64;
        let observed = inside().filter(|forecast| forecast.was_late).count() as f64 / jobs as f64;

        // One overrun makes many of a list's jobs late, so the lists are the independent trials.
        let of_list = |replay: &Replay| {
            let own = replay.forecasts.iter().filter(is_inside);
            own.map(|forecast| forecast.miss() - (observed - stated))
                .sum::<f64>()
        };
        let squares: f64 = replays.iter().map(|replay| of_list(replay).powi(2)).sum();

        Some(Self {
            from,
            to,
            jobs,
            stated,
            observed,
            standard_error: squares.sqrt() / jobs as f64,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replay(forecasts: &[(f64, bool)]) -> Replay {
        Replay {
            forecasts: forecasts
                .iter()
                .map(|&(chance, was_late)| Forecast { chance, was_late })
                .collect(),
            stated_cost: 1.0,
            cost: 2.0,
        }
    }

    #[test]
    fn jobs_that_are_late_together_count_as_one_trial() {
        let together = [replay(&[(0.5, true); 8]), replay(&[(0.5, false); 8])];
        let verdict = Verdict::new(TestedModel::History, &together);

        let [band] = &verdict.bands[..] else {
            panic!("one band")
        };
        assert_eq!(
            (band.from, band.jobs, band.stated, band.observed),
            (0.5, 16, 0.5, 0.5)
        );
        assert!((band.standard_error - (0.25f64 / 2.0).sqrt()).abs() < 1e-12);
        assert_eq!(verdict.brier_score, 0.25);
    }

    #[test]
    fn every_chance_is_in_one_band() {
        let forecasts = EDGES.map(|chance| (chance, true));
        let verdict = Verdict::new(TestedModel::History, &[replay(&forecasts)]);
        let jobs: Vec<usize> = verdict.bands.iter().map(|band| band.jobs).collect();
        assert_eq!(jobs, [1, 1, 1, 1, 2]);
    }
}
