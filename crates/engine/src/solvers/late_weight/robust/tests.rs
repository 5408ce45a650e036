use fearless_simd::Level;

use super::penalty::Penalty;
use super::*;
use crate::model::{DueCost, Sequence, SingleMachine, Stop};
use crate::solvers::SequenceSolution;
use crate::solvers::effort::RobustSettings;
use crate::solvers::late_weight::bound;
use crate::solvers::late_weight::dp;
use crate::testing::simulate;
use crate::testing::{
    context, least_over_all_sequences, moments, paper_instance, random, varied_instance,
    worked_examples,
};
use crate::uncertainty::{Erlang, Family, Sampler};

fn run(instance: &SingleMachine, c: f64, model: Option<&Sampler>) -> SequenceSolution {
    let settings = RobustSettings {
        c: c.try_into().unwrap(),
        effort: 0.3.try_into().unwrap(),
        ..RobustSettings::default()
    };
    solve(
        instance,
        &settings,
        &context(DueCost::Late, 7, model, &Stop::default()),
    )
    .unwrap()
}

fn blended(model: &Erlang, sequence: &Sequence, c: f64) -> f64 {
    let moments = moments(model, DueCost::Late, sequence);
    c * moments.mean + (1.0 - c) * moments.sd
}

#[test]
fn the_worked_examples_reach_their_least_mean() {
    for (instance, least) in worked_examples()
        .into_iter()
        .zip([5.345_368_298, 2.515_054_260])
    {
        let found = run(&instance, 1.0, None);
        assert!(
            (Erlang::new(&instance).expected_cost(found.sequence.order()) - least).abs() < 1e-8
        );
        assert!((found.lower_bound.unwrap() - least).abs() < 1e-8);
    }
}

#[test]
fn small_instances_equal_exhaustive_search() {
    for seed in 0..60 {
        let instance = varied_instance(1 + seed as usize % 6, seed);
        let c = [1.0, 0.8, 0.2][seed as usize / 6 % 3];
        let model = Erlang::new(&instance);
        let blend = |sequence: &Sequence| blended(&model, sequence, c);
        let found = run(&instance, c, None);
        assert!(
            blend(&found.sequence) - least_over_all_sequences(instance.n(), blend) < 1e-6,
            "seed {seed}"
        );
        let least_mean = least_over_all_sequences(instance.n(), |sequence| {
            model.expected_cost(sequence.order())
        });
        assert!(
            (0.0..1e-6).contains(&(least_mean - found.lower_bound.unwrap())),
            "seed {seed}"
        );
    }
}

#[test]
fn past_the_exact_size_the_bound_holds_and_the_search_is_close() {
    for seed in 0..24 {
        let instance = varied_instance(exact::MAX_JOBS_FOR_MEAN + 1, seed);
        let model = Erlang::new(&instance).tabulated();
        let least = model.expected_cost(&exact::least_mean(&model));
        let found = run(&instance, 1.0, None);
        assert!(found.lower_bound.unwrap() <= least, "seed {seed}");
        assert!(
            model.expected_cost(found.sequence.order()) < least + 1e-3,
            "seed {seed}"
        );
    }
}

#[test]
fn the_bound_holds_and_is_reached_from_a_poor_sequence() {
    for seed in 0..160 {
        let instance = varied_instance(1 + seed as usize % 7, seed);
        let model = Erlang::new(&instance).tabulated();
        let least = least_over_all_sequences(instance.n(), |it| model.expected_cost(it.order()));
        let start: Vec<usize> = (0..instance.n()).collect();
        let cost = Penalty::mean(&model);
        let proof = bound::prove(&cost, &start, 1.0, Level::new(), &Stop::default()).unwrap();
        assert!(proof.lower_bound <= least, "seed {seed}");

        // Only durations in the millions are rounded.
        if seed % 4 != 3 {
            assert!(least - proof.lower_bound < 1e-6, "seed {seed}");
            let found = model.expected_cost(&proof.order);
            assert!(found - least < 1e-6, "seed {seed}");
        }
    }
}

#[test]
fn the_trace_ends_at_the_true_objective() {
    for seed in 0..8 {
        let instance = varied_instance(30, seed);
        let found = run(&instance, 0.6, None);
        let value = blended(&Erlang::new(&instance), &found.sequence, 0.6);
        assert!(
            (found.trace.last().unwrap().objective - value).abs() < 1e-5,
            "seed {seed}"
        );
    }
}

#[test]
fn planning_under_lognormal_noise_beats_dp_under_it() {
    let mut planned = 0.0;
    let mut nominal = 0.0;
    for seed in 0..25 {
        let instance = paper_instance(25, seed);
        let sampler = Sampler::new(Family::Lognormal, [0.3; 25]);
        let sequences = [
            &run(&instance, 1.0, Some(&sampler)).sequence,
            &dp::solve(&instance, Level::new(), &Stop::default()).unwrap(),
        ];
        let simulated = simulate(
            &instance,
            DueCost::Late,
            &sampler,
            &sequences,
            4000,
            &mut random(seed),
        );
        assert!(simulated[0].mean < simulated[1].mean + 0.1, "seed {seed}");
        planned += simulated[0].mean;
        nominal += simulated[1].mean;
    }
    assert!(planned < 0.97 * nominal, "{planned} against {nominal}");
}

#[test]
fn planning_under_uneven_spreads_comes_close_to_the_best_of_all_sequences() {
    for seed in 0..6 {
        let instance = paper_instance(5, 6 + seed);
        let sampler = Sampler::new(Family::Gamma, [0.0, 0.9, 0.1, 0.5, 0.02]);
        let mean = |sequence: &Sequence| {
            simulate(
                &instance,
                DueCost::Late,
                &sampler,
                &[sequence],
                3000,
                &mut random(seed),
            )[0]
            .mean
        };
        let found = mean(&run(&instance, 1.0, Some(&sampler)).sequence);
        assert!(
            found < least_over_all_sequences(5, mean) + 0.1,
            "seed {seed}"
        );
    }
}
