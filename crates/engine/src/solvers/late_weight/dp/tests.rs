use fearless_simd::Level;

use super::item::items;
use super::wide::{DpTable, RowAxis};
use super::{pruned, solve, sparse};
use crate::model::DueCost::Late;
use crate::model::{SingleMachine, Stop};
use crate::simd::levels;
use crate::solvers::late_weight::plain;
use crate::testing::{
    least_over_all_sequences, lopsided_instance, paper_instance, varied_instance,
};

#[test]
fn equals_brute_force() {
    let varied = (0..280).map(|seed| varied_instance(1 + seed as usize % 7, seed));
    let lopsided = (0..400).map(|seed| lopsided_instance(2 + seed as usize % 6, seed));
    for (index, instance) in varied.chain(lopsided).enumerate() {
        let found = solve(&instance, Level::new(), &Stop::default()).unwrap();
        let least = least_over_all_sequences(instance.n(), |it| Late.cost(&instance, it));
        assert_eq!(Late.cost(&instance, &found), least, "instance {index}");
    }
}

#[test]
fn every_path_gives_one_optimal_sequence() {
    for seed in 0..100 {
        let instance = varied_instance(10 + seed as usize % 61, seed);
        let found: Vec<_> = levels()
            .into_iter()
            .map(|level| solve(&instance, level, &Stop::default()))
            .collect();
        assert!(
            found.iter().all(|sequence| *sequence == found[0]),
            "seed {seed}"
        );
        assert_eq!(
            Late.ticks(&instance, found[0].as_ref().unwrap()),
            plain::least_cost(&instance).0.into(),
            "seed {seed}"
        );
    }
}

/// Returns the on-time jobs that each applicable variant of the programme finds, the sparse list's first.
fn by_every_form(instance: &SingleMachine) -> Vec<Vec<usize>> {
    let stop = Stop::default();
    let items = items(instance, &instance.by_due_date());
    let optimum = pruned::select(&items, &stop).unwrap().unwrap();
    assert!(optimum.breaks_ties);
    let mut sets = vec![
        sparse::select(&items, usize::MAX, &stop)
            .unwrap()
            .unwrap()
            .jobs,
        optimum.found.jobs,
    ];

    let tables = [RowAxis::Weight, RowAxis::Time]
        .into_iter()
        .filter_map(|axis| DpTable::new(&items, axis));
    for table in tables.filter(|table| table.cells < 3_000_000) {
        for level in levels() {
            let mut on_time = vec![false; instance.n()];
            table.select(level, &mut on_time, &stop).unwrap();
            sets.push((0..instance.n()).filter(|&job| on_time[job]).collect());
        }
    }
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets
}

#[test]
fn every_form_chooses_the_same_jobs() {
    let mut with_tables = 0;
    for seed in 0..240 {
        let instance = match seed % 3 {
            0 => paper_instance(20 + seed as usize, seed / 3),
            1 => varied_instance(5 + seed as usize % 70, seed / 3),
            _ => lopsided_instance(3 + seed as usize % 14, seed / 3),
        };
        let sets = by_every_form(&instance);
        assert!(sets.iter().all(|set| *set == sets[0]), "seed {seed}");
        with_tables += usize::from(sets.len() > 2);
    }
    assert!(with_tables > 120, "{with_tables}");
}
