//! Tabu search: take the best move that does not undo a recent one.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::graph::{Snapshot, StepGraph};
use super::neighbours::Neighbour;
use crate::model::{Halt, Random, Stop};

/// Bans are hashed into a table of this many bits, where a rare collision only bans one move more.
const TABLE_BITS: u32 = 14;

/// Undoing a move is banned for a random number of iterations in this range. With shorter bans the
/// search goes in circles, and with longer ones it has few good moves left.
const TENURES: RangeInclusive<u32> = 4..=10;
/// A step has few machines to go back to, so that ban lasts this many times as long.
const MACHINE_TENURE_FACTOR: u32 = 4;

pub(super) struct PathSearch<'a> {
    pub graph: StepGraph<'a>,
    pub iterations: usize,
    /// The iteration until which one step may not come before another, or run on some machine.
    bans: Vec<usize>,
    stop: &'a Stop,
}

/// A machine's key is the complement of its number, so that it is no step's.
fn ban_slot(step: u32, other: u32) -> usize {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let key = u64::from(step) << u32::BITS | u64::from(other);
    (key.wrapping_mul(GOLDEN) >> (u64::BITS - TABLE_BITS)) as usize
}

/// The slots of the bans that a move breaks, or else of those that forbid undoing it.
fn ban_slots(
    neighbour: &Neighbour<'_>,
    machine: u32,
    is_undoing: bool,
) -> impl Iterator<Item = usize> {
    let step = neighbour.relocation.step;
    let comes_first = neighbour.is_later == is_undoing;
    let of_machine = neighbour
        .passed
        .is_empty()
        .then(|| ban_slot(step, !machine));
    let of_pair = move |&other: &u32| match comes_first {
        true => ban_slot(step, other),
        false => ban_slot(other, step),
    };
    neighbour.passed.iter().map(of_pair).chain(of_machine)
}

impl<'a> PathSearch<'a> {
    pub fn new(graph: StepGraph<'a>, stop: &'a Stop) -> Self {
        Self {
            graph,
            iterations: 0,
            bans: vec![0; 1 << TABLE_BITS],
            stop,
        }
    }

    /// Searches from the graph's schedule until `patience` iterations have gained nothing, the
    /// iterations reach `budget`, or the makespan reaches `floor`.
    pub fn run(
        &mut self,
        patience: usize,
        budget: usize,
        floor: i64,
        random: &mut Random,
    ) -> Result<Snapshot, Halt> {
        let mut best = self.graph.snapshot();
        let mut improved_at = self.iterations;
        let mut path = Vec::new();
        let mut starts = Vec::new();
        self.bans.fill(0);

        while self.iterations < budget.min(improved_at + patience) && best.makespan > floor {
            self.stop.check()?;
            self.iterations += 1;
            self.graph.critical_path(&mut path, random);

            let Some(chosen) = self.choose(&path, &mut starts, best.makespan, random) else {
                continue;
            };
            let factor = if chosen.passed.is_empty() {
                MACHINE_TENURE_FACTOR
            } else {
                1
            };
            let tenure = (factor * random.random_range(TENURES)) as usize;
            let machine = self.graph.node(chosen.relocation.step).machine;
            for slot in ban_slots(&chosen, machine, true) {
                self.bans[slot] = self.iterations + tenure;
            }
            self.graph.relocate(chosen.relocation);

            if self.graph.makespan < best.makespan {
                best = self.graph.snapshot();
                improved_at = self.iterations;
            }
        }
        Ok(best)
    }

    /// The allowed move of least estimate, or a random one if all are banned. A move that promises
    /// a new record is always allowed.
    fn choose<'p>(
        &self,
        path: &'p [u32],
        starts: &mut Vec<i64>,
        record: i64,
        random: &mut Random,
    ) -> Option<Neighbour<'p>> {
        let mut chosen = None;
        let mut least = i64::MAX;
        let mut ties = 0u32;
        self.graph.visit_neighbours(path, starts, |neighbour| {
            if neighbour.estimate > least {
                return;
            }
            let is_banned = neighbour.estimate >= record
                && ban_slots(&neighbour, neighbour.relocation.machine, false)
                    .any(|slot| self.bans[slot] >= self.iterations);
            let value = if is_banned {
                i64::MAX
            } else {
                neighbour.estimate
            };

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
