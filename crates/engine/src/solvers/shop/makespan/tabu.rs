//! Tabu search on the critical path: each iteration takes the best move that does not undo a recent one.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::graph::StepGraph;
use super::neighbours::Neighbour;
use super::snapshot::Snapshot;
use crate::model::Halt;
use crate::solvers::shop::task::{FastRandom, SearchTask, below};

/// The base-2 logarithm of the size of the tabu hash table. A rare collision only makes one more move tabu.
const TABLE_BITS: u32 = 14;

/// The range of the random tabu tenure, in iterations. Shorter ones cause cycling, and longer ones block good moves.
const TENURES: RangeInclusive<u32> = 4..=10;
/// The factor by which the tabu tenure is longer for returning a step to its previous machine.
const MACHINE_TENURE_FACTOR: u32 = 4;

/// The weights, in quarters, with which a step's change of duration is added to a move's estimate. Each search
/// picks one. A busy shop gains from saved work, which the length of a path does not show.
const LOAD_QUARTERS: [i64; 4] = [1, 2, 2, 4];

/// The fixed work of an iteration, in step timings. The next two constants scale with a machine's queue.
const WORK_PER_ITERATION: f64 = 340.0;
const WORK_PER_PAIR: f64 = 0.25;
const WORK_PER_CHOICE: f64 = 40.0;

pub(super) struct PathSearch<'a> {
    load_quarters: i64,
    pub graph: StepGraph<'a>,
    /// A hash table of the iteration until which an order of two steps, or a step's machine, is tabu.
    tabu_until: Vec<usize>,
}

/// Returns the tabu table's index for a step and `other`, which is a step or the complement of a machine number.
fn tabu_index(step: u32, other: u32) -> usize {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let key = u64::from(step) << u32::BITS | u64::from(other);
    (key.wrapping_mul(GOLDEN) >> (u64::BITS - TABLE_BITS)) as usize
}

/// Returns the tabu table's indices that would forbid a move, or with `is_undoing` those that forbid its reversal.
fn tabu_indices(
    neighbour: &Neighbour<'_>,
    machine: u32,
    is_undoing: bool,
) -> impl Iterator<Item = usize> {
    let step = neighbour.relocation.step;
    let comes_first = neighbour.is_later == is_undoing;
    let of_machine = neighbour
        .passed
        .is_empty()
        .then(|| tabu_index(step, !machine));
    let of_pair = move |&other: &u32| match comes_first {
        true => tabu_index(step, other),
        false => tabu_index(other, step),
    };
    neighbour.passed.iter().map(of_pair).chain(of_machine)
}

impl<'a> PathSearch<'a> {
    pub fn new(graph: StepGraph<'a>) -> Self {
        Self {
            load_quarters: 0,
            graph,
            tabu_until: vec![0; 1 << TABLE_BITS],
        }
    }

    /// Returns the estimated work of one iteration, which times all steps and tries the moves of the critical ones.
    pub fn work_per_iteration(&self) -> f64 {
        let instance = self.graph.instance;
        let steps = instance.routing().step_count();
        let choices = |step: usize| instance.routing().operations(step).len() - 1;
        let other_machines = (0..steps).map(choices).sum::<usize>() as f64 / steps as f64;
        let queue = steps as f64 / instance.machines() as f64;
        let moves = queue * (WORK_PER_PAIR * queue + WORK_PER_CHOICE * other_machines);
        steps as f64 + WORK_PER_ITERATION + moves
    }

    /// Searches from the graph's schedule and returns the best one found. It stops after `patience` iterations
    /// without improvement, at `last_iteration`, or at the lower bound.
    pub fn run(
        &mut self,
        task: &mut SearchTask<'_>,
        patience: usize,
        last_iteration: usize,
    ) -> Result<Snapshot, Halt> {
        let mut best = self.graph.snapshot();
        task.record(best.makespan as f64);
        let mut improved_at = task.iterations;
        let mut path = Vec::new();
        let mut starts = Vec::new();
        self.tabu_until.fill(0);
        self.load_quarters = LOAD_QUARTERS[below(LOAD_QUARTERS.len(), &mut task.random)];

        while task.iterations < last_iteration.min(improved_at + patience)
            && i128::from(best.makespan) > task.floor
        {
            task.stop.check()?;
            task.iterations += 1;
            let now = task.iterations;
            let random = &mut task.random;
            self.graph.critical_path(&mut path, random);

            let Some(chosen) = self.choose(&path, &mut starts, best.makespan, now, random) else {
                continue;
            };
            let factor = if chosen.passed.is_empty() {
                MACHINE_TENURE_FACTOR
            } else {
                1
            };
            let tenure = (factor * random.random_range(TENURES)) as usize;
            let machine = self.graph.node(chosen.relocation.step).machine;
            for index in tabu_indices(&chosen, machine, true) {
                self.tabu_until[index] = now + tenure;
            }
            self.graph.relocate(chosen.relocation);

            if self.graph.makespan < best.makespan {
                best = self.graph.snapshot();
                improved_at = now;
                task.record(best.makespan as f64);
            }
        }
        Ok(best)
    }

    /// Returns the non-tabu move of lowest estimate, or a random one if all are tabu. A move whose estimate beats
    /// `best_makespan` is never tabu (aspiration).
    fn choose<'p>(
        &self,
        path: &'p [u32],
        starts: &mut Vec<i64>,
        best_makespan: i64,
        now: usize,
        random: &mut FastRandom,
    ) -> Option<Neighbour<'p>> {
        let mut chosen = None;
        let mut least = i64::MAX;
        let mut ties = 0u32;
        self.graph.visit_neighbours(path, starts, |neighbour| {
            let moved = neighbour.relocation;
            let added_load = moved.duration - self.graph.node(moved.step).duration;
            let estimate = neighbour.estimate + added_load * self.load_quarters / 4;
            if estimate > least {
                return;
            }
            let is_tabu = neighbour.estimate >= best_makespan
                && tabu_indices(&neighbour, neighbour.relocation.machine, false)
                    .any(|index| self.tabu_until[index] >= now);
            let value = if is_tabu { i64::MAX } else { estimate };

            if value <= least {
                ties = if value < least { 1 } else { ties + 1 };
                least = value;
                if ties == 1 || random.random_range(0..ties) == 0 {
                    chosen = Some(neighbour);
                }
            }
        });
        chosen
    }
}
