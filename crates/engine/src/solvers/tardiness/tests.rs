use fearless_simd::Level;
use rand::RngExt;

use super::{ad, ap, best, plain};
use crate::model::DueCost::Tardiness;
use crate::model::{NominalJob, Sequence, SingleMachine, Stop, Time, gcd};
use crate::simd::levels;
use crate::solvers::late_weight::ap::{ApSettings, Moves};
use crate::solvers::{Algorithm, SequenceSolution};
use crate::testing::{
    context, instance, least_over_all_sequences, moments, paper_instance, random, tabu_settings,
    varied_instance, worked_examples,
};
use crate::uncertainty::{Erlang, Sampler};

fn solve(definition: &str, instance: &SingleMachine, seed: u64) -> SequenceSolution {
    let algorithm: Algorithm = toml::from_str(&definition.replace(", ", "\n")).unwrap();
    algorithm
        .sequence(instance, &context(Tardiness, seed, None, &Stop::default()))
        .unwrap()
}

fn expected(instance: &SingleMachine, sequence: &Sequence) -> f64 {
    moments(&Erlang::new(instance), Tardiness, sequence).mean
}

fn drawn(instance: &SingleMachine, seed: u64) -> SingleMachine {
    instance.drawn(&Sampler::erlang(instance), &mut random(seed))
}

/// Returns an instance of short jobs with many ties, or with weights close to their durations, which is hard.
fn grid_instance(n: usize, seed: u64) -> SingleMachine {
    let mut random = random(seed);
    let longest = [3, 12, 40][seed as usize % 3];
    let p: Vec<i64> = (0..n).map(|_| random.random_range(1..=longest)).collect();
    let total: i64 = p.iter().sum();
    let weight = |p: &i64| p * (seed % 2) as i64 + random.random_range(0..4);
    let w: Vec<i64> = p.iter().map(weight).collect();
    let job = |job: usize| NominalJob {
        p: p[job].into(),
        w: w[job].into(),
        d: random.random_range(total / 10..=total * 2 / 3).into(),
    };
    SingleMachine::new(&(0..n).map(job).collect::<Vec<_>>()).unwrap()
}

fn least_cost(instance: &SingleMachine) -> f64 {
    let cost = |job: usize, end| Tardiness.job_cost(instance.jobs()[job], Time(end)) as f64;
    Tardiness.in_units(instance, plain::least_sum(instance, cost) as i128)
}

#[test]
fn ad_returns_the_plain_sequence_on_every_path() {
    for seed in 0..500 {
        let mut instance =
            varied_instance(1 + seed as usize % if seed < 490 { 43 } else { 111 }, seed);
        if seed % 12 == 0 {
            instance = drawn(&instance, seed);
        }
        let start = if seed % 5 < 2 {
            instance.by_due_date()
        } else {
            Sequence::natural(instance.n())
        };
        let settings = tabu_settings(seed);

        let expected = plain::ad(&instance, &start, &settings);
        for level in levels() {
            let found = ad::solve(&instance, &start, &settings, level, &Stop::default()).unwrap();
            assert_eq!(found.sequence, expected, "seed {seed}, {level:?}");
            assert_eq!(
                found.trace.last().unwrap().objective,
                Tardiness.cost(&instance, &expected)
            );
        }
    }
}

#[test]
fn ap_returns_the_plain_sequence() {
    for seed in 0..120 {
        let n = 1 + seed as usize % 17;
        let instance = if seed % 2 == 0 {
            paper_instance(n, seed)
        } else {
            grid_instance(n, seed)
        };
        let settings = ApSettings {
            moves: if seed % 3 == 0 {
                Moves::Late
            } else {
                Moves::All
            },
            search: tabu_settings(seed),
            ..ApSettings::default()
        };
        let found = ap::solve(&instance, &settings, &Stop::default()).unwrap();
        assert_eq!(
            found.sequence,
            plain::ap(&instance, &settings),
            "seed {seed}"
        );
    }
}

#[test]
fn the_worked_examples_have_their_least_costs() {
    let least = [(23.0, 31.405002469), (1.5, 6.922737282)];
    for (instance, (least, least_expected)) in worked_examples().into_iter().zip(least) {
        assert_eq!(
            solve("kind = 'exact'", &instance, 1).cost_bound,
            Some(least)
        );
        let found = solve("kind = 'robust', c = 1", &instance, 1);
        assert!((expected(&instance, &found.sequence) - least_expected).abs() < 1e-8);
    }
}

#[test]
fn exact_and_robust_equal_brute_force_with_decimals_and_ties() {
    for seed in 0..120 {
        let instance = varied_instance(1 + seed as usize % 6, seed);
        let n = instance.n();

        let found = solve("kind = 'exact'", &instance, seed);
        let least = least_over_all_sequences(n, |sequence| Tardiness.cost(&instance, sequence));
        assert_eq!(
            Tardiness.cost(&instance, &found.sequence),
            least,
            "seed {seed}"
        );
        assert_eq!(found.cost_bound, Some(least), "seed {seed}");

        let model = Erlang::new(&instance);
        let least = least_over_all_sequences(n, |sequence| {
            let placed = model.chances(sequence.order());
            placed
                .map(|at| model.jobs()[at.job].weight * model.expected_tardiness(at.job, at.end))
                .sum()
        });
        let found = solve("kind = 'robust', c = 1", &instance, seed);
        let slack = 1e-6 * least.max(instance.least_positive_weight());
        assert!(
            expected(&instance, &found.sequence) <= least + slack,
            "seed {seed}"
        );
        let bound = found.lower_bound.unwrap();
        assert!(
            bound <= least + 1e-9 && bound >= least - slack,
            "seed {seed}: {bound} for {least}"
        );
    }
}

/// Uses the minimum effort, at which the search is one descent, so that the proof must find the optimum itself.
#[test]
fn the_sublimation_finds_and_proves_what_the_recurrence_over_sets_gives() {
    let mut improved = 0;
    for seed in 0..18 {
        let instance = grid_instance(19, seed);
        let least = least_cost(&instance);
        let found = solve("kind = 'exact', effort = 0.01", &instance, seed);
        assert_eq!(
            Tardiness.cost(&instance, &found.sequence),
            least,
            "seed {seed}"
        );
        assert_eq!(found.cost_bound, Some(least), "seed {seed}");
        improved += usize::from(found.trace.last().unwrap().iteration > 2);
    }
    assert!(improved > 0, "the first descent always found the optimum");
}

#[test]
fn the_sublimation_proves_the_least_expected_cost() {
    for seed in 0..6 {
        let instance = grid_instance(19, seed);
        let model = Erlang::new(&instance);
        let step = gcd(instance.jobs().iter().map(|job| job.p.0));
        let costs_of = |job: usize| -> Vec<f64> {
            let cost = |end| model.jobs()[job].weight * model.expected_tardiness(job, end);
            (0..=instance.total_duration().0 / step).map(cost).collect()
        };
        let costs: Vec<Vec<f64>> = (0..19).map(costs_of).collect();
        let least = plain::least_sum(&instance, |job, end| costs[job][(end / step) as usize]);

        let found = solve("kind = 'robust', c = 1, effort = 0.05", &instance, seed);
        let bound = found.lower_bound.unwrap();
        assert!(
            bound <= least + 1e-9 && bound >= least * (1.0 - 1e-6),
            "seed {seed}: {bound} for {least}"
        );
        assert!(
            expected(&instance, &found.sequence) <= least * (1.0 + 1e-6),
            "seed {seed}"
        );
    }
}

#[test]
fn a_bound_stays_honest_where_the_work_runs_out() {
    let mut open = 0;
    for seed in [7, 8, 12, 13] {
        let instance = paper_instance(150, seed);
        let brief = solve("kind = 'exact', effort = 0.01", &instance, seed);
        let other = best::solve(&instance, 5.0, Level::new(), &Stop::default()).unwrap();

        let cost = Tardiness.cost(&instance, &brief.sequence);
        let bound = brief.cost_bound.unwrap();
        assert!(
            bound <= cost.min(Tardiness.cost(&instance, &other)) && bound > 0.9 * cost,
            "seed {seed}"
        );
        open += usize::from(bound < cost);
    }
    assert!(open > 0, "every proof ended");
}

#[test]
fn the_largest_numbers_do_not_overflow() {
    let huge = instance(
        "1e12 999999999999 3 1e12",
        "1e12 5 1e12 999999999998",
        "-1e12 0 1e12 7",
    );
    let least = least_over_all_sequences(4, |sequence| Tardiness.cost(&huge, sequence));
    for kind in ["'ad'", "'ap', c = 1", "'exact'", "'robust', c = 1"] {
        let found = solve(&format!("kind = {kind}"), &huge, 1);
        assert!(
            Tardiness.cost(&huge, &found.sequence) <= least * (1.0 + 1e-9),
            "{kind}"
        );
        assert!(found.cost_bound.is_none_or(|bound| bound <= least));
    }
}

#[test]
fn best_is_one_sequence_on_every_path_and_optimal_on_small_draws() {
    for seed in 0..50 {
        let instance = drawn(&paper_instance(if seed < 40 { 11 } else { 70 }, seed), seed);
        let found: Vec<_> = levels()
            .into_iter()
            .map(|level| best::solve(&instance, 1.0, level, &Stop::default()).unwrap())
            .collect();
        assert!(
            found.iter().all(|sequence| *sequence == found[0]),
            "seed {seed}"
        );
        if seed < 40 {
            assert_eq!(
                Tardiness.cost(&instance, &found[0]),
                least_cost(&instance),
                "seed {seed}"
            );
        }
    }
}
