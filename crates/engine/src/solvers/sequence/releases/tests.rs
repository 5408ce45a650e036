use fearless_simd::Level;
use rand::RngExt;

use super::Robust;
use crate::model::{Decimal, DueCost, Instance, InstanceData, NominalJob, Sequence, Stop};
use crate::solvers::sequence::incumbent::relocate;
use crate::solvers::{Blend, RobustSettings};
use crate::testing::{instance, least_over_all_sequences, random};
use crate::uncertainty::{Family, Sampler};

struct Case {
    instance: Instance,
    objective: DueCost,
    sampler: Sampler,
    settings: RobustSettings,
}

fn released(jobs: &[NominalJob], releases: &[Decimal]) -> Instance {
    let mut data = InstanceData::single(jobs);
    for (job, &release) in data.jobs.iter_mut().zip(releases) {
        job.release = release.max(Decimal::ZERO);
    }
    Instance::new(&data).unwrap()
}

/// Returns a random test case, from a mostly idle machine to an overloaded one, with a few overdue jobs.
fn case(n: usize, seed: u64, cv: f64) -> Case {
    let mut random = random(seed);
    let horizon = n as i64 * [15, 40, 70][seed as usize % 3];
    let mut jobs = Vec::new();
    let mut times = Vec::new();
    for _ in 0..n {
        let p = random.random_range(10..=90);
        let release = random.random_range(-horizon / 3..=horizon);
        jobs.push(NominalJob {
            p: Decimal::new(p, 1),
            w: random.random_range(1..=9).into(),
            d: Decimal::new(release + p + random.random_range(-10..=120), 1),
        });
        times.push(Decimal::new(release, 1));
    }

    let instance = released(&jobs, &times);
    let objective = DueCost::ALL[seed as usize % 2];
    Case {
        instance,
        objective,
        sampler: Sampler::new(Family::Gamma, vec![cv; n]),
        settings: RobustSettings {
            c: Blend::usual(objective.objective()),
            ..RobustSettings::default()
        },
    }
}

impl Case {
    fn robust<'a>(&'a self, stop: &'a Stop) -> Robust<'a> {
        Robust {
            instance: &self.instance,
            objective: self.objective,
            sampler: &self.sampler,
            settings: &self.settings,
            seed: 1,
            level: Level::new(),
            stop,
        }
    }

    fn solve(&self) -> Sequence {
        let stop = Stop::default();
        let robust = self.robust(&stop);
        let mut order = robust.solve(&[]).unwrap().order().to_vec();
        robust.fill_waits(&mut order);
        Sequence::from_order(order)
    }

    /// Draws each job's duration factor in `count` scenarios that the solver has not seen.
    fn draws(&self, count: usize) -> Vec<Vec<f64>> {
        let mut random = random(u64::MAX);
        (0..count)
            .map(|_| self.sampler.factors(&mut random).collect())
            .collect()
    }

    /// Returns the order's risk-adjusted cost, by simulating each scenario directly.
    fn plain_value(&self, order: &[usize], draws: &[Vec<f64>]) -> f64 {
        let mut sum = 0.0;
        let mut squares = 0.0;
        for stretches in draws {
            let mut time = 0.0f64;
            let mut cost = 0.0;
            for &index in order {
                let job = self.instance.jobs()[index];
                time = time.max(self.instance.nominal().releases[index] as f64);
                time += job.p.0 as f64 * stretches[index];
                let lateness = (time - job.d.0 as f64).max(0.0);
                cost += job.w.0 as f64
                    * match self.objective {
                        DueCost::Late => f64::from(lateness > 0.0),
                        DueCost::Tardiness => lateness * self.instance.time_scale().to_f64(1),
                    };
            }
            sum += cost;
            squares += cost * cost;
        }

        let mean = sum / draws.len() as f64;
        let variance = (squares / draws.len() as f64 - mean * mean).max(0.0);
        self.settings.c.of(mean, variance.sqrt())
    }
}

#[test]
fn each_insertion_costs_what_the_moved_order_costs() {
    for seed in 0..18 {
        let n = 2 + seed as usize;
        let case = case(n, seed, 0.3);
        let mut scenarios = case
            .robust(&Stop::default())
            .scenarios(&mut random(u64::MAX))
            .truncated(8);
        let draws = case.draws(8 * 16);

        let order = case.instance.totals().by_due_date().order().to_vec();
        let mut values = Vec::new();
        for from in 0..n {
            scenarios.place(&order);
            scenarios.insertions(&order, from, &mut values);
            assert!(values[from..].iter().all(|value| value.is_finite()));

            for (to, value) in values.iter().enumerate().filter(|it| it.1.is_finite()) {
                let mut moved = order.clone();
                relocate(&mut moved, from, to);
                let plain = case.plain_value(&moved, &draws);
                assert!(
                    (value - plain).abs() <= 1e-3 * plain.max(1.0),
                    "seed {seed}, {from} to {to}: {value} for {plain}"
                );
            }
        }
    }
}

#[test]
fn short_lists_are_within_half_a_percent_of_brute_force() {
    for seed in 0..28 {
        let n = 2 + seed as usize % 7;
        let case = case(n, seed, [0.1, 0.3, 0.6, 0.3][seed as usize % 4]);
        let draws = case.draws(100_000);

        // Every order is tried on a few scenarios, and those that come near the best on more.
        let mut rough = Vec::new();
        least_over_all_sequences(n, |sequence| {
            let order = sequence.order().to_vec();
            rough.push((case.plain_value(&order, &draws[..60]), order));
            0.0
        });
        for (kept, count) in [(600, 3000), (20, draws.len())] {
            rough.sort_by(|one, other| one.0.total_cmp(&other.0));
            rough.dedup_by(|one, other| one.0 == other.0);
            rough.truncate(kept);
            for (value, order) in &mut rough {
                *value = case.plain_value(order, &draws[..count]);
            }
        }

        let least = rough.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
        let found = case.plain_value(case.solve().order(), &draws);
        assert!(found <= 1.005 * least, "seed {seed}: {found} for {least}");
    }
}

#[test]
fn the_search_finds_the_optimum_of_certain_jobs() {
    for seed in 0..6 {
        let case = case(9, seed, 0.0);
        let draws = case.draws(1);
        let least = least_over_all_sequences(9, |it| case.plain_value(it.order(), &draws));

        let searched = case.robust(&Stop::default()).solve(&[]).unwrap();
        let found = case.plain_value(searched.order(), &draws);
        assert!(found <= least + 1e-9, "seed {seed}: {found} for {least}");

        // Filling the waits may then cost a thousandth.
        let found = case.plain_value(case.solve().order(), &draws);
        assert!(
            found <= 1.001 * least + 1e-9,
            "seed {seed}: {found} for {least}"
        );
    }
}

#[test]
fn a_job_fills_a_wait_only_where_that_costs_nothing() {
    let instance = instance("2 2 3 9", "1 1 1 1", "9 30 999 999");
    let jobs: Vec<NominalJob> = instance.nominal_jobs().collect();
    let case = Case {
        instance: released(&jobs, &[6, 20, 0, 0].map(Decimal::from)),
        ..case(4, 0, 0.05)
    };

    let mut order = [0, 1, 3, 2];
    case.robust(&Stop::default()).fill_waits(&mut order);
    assert_eq!(order, [2, 0, 3, 1]);
}
