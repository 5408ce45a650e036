//! The moves of a critical path's steps, each with an estimate of the resulting makespan.
//!
//! Within a machine this is the neighbourhood N7 (Zhang and others 2007), with the estimates of Balas and
//! Vazacopoulos (1998). Moves between machines follow Mastrolilli and Gambardella (2000).

use rand::RngExt;

use super::graph::{Relocation, StepGraph};
use crate::solvers::shop::task::FastRandom;

/// A candidate move with its estimated makespan, and the steps on the same machine that it passes.
pub(super) struct Neighbour<'a> {
    pub relocation: Relocation,
    pub passed: &'a [u32],
    pub is_later: bool,
    pub estimate: i64,
}

impl StepGraph<'_> {
    /// Fills `path` with a critical path, from its first step to its last. Ties between paths are broken at random.
    pub fn critical_path(&self, path: &mut Vec<u32>, random: &mut FastRandom) {
        let mut random_bits: u64 = random.random();
        let jobs = self.last_steps.len();
        let offset = (random_bits >> u32::BITS) as usize % jobs;
        let (front, back) = self.last_steps.split_at(offset);
        let mut last = back.iter().chain(front).copied();
        let mut step = last
            .find(|&step| self.end(step) == self.makespan)
            .unwrap_or(self.none);

        path.clear();
        while step != self.none {
            path.push(step);
            let node = self.node(step);
            let start = self.end(step) - node.duration;
            let holds_up = |other: u32| other != self.none && self.end(other) == start;
            random_bits = random_bits.rotate_right(1);
            step = match (holds_up(node.job_before), holds_up(node.before)) {
                (true, true) if random_bits & 1 == 0 => node.job_before,
                (_, true) => node.before,
                (true, false) => node.job_before,
                (false, false) => self.none,
            };
        }
        path.reverse();
    }

    #[inline(always)]
    pub fn visit_neighbours<'p>(
        &self,
        path: &'p [u32],
        starts: &mut Vec<i64>,
        mut visit: impl FnMut(Neighbour<'p>),
    ) {
        for block in path.chunk_by(|&one, &next| self.node(one).after == next) {
            let last = block.len() - 1;
            let mut shift = |span: &'p [u32], is_later: bool| {
                if let Some(neighbour) = self.shift(span, is_later, starts) {
                    visit(neighbour);
                }
            };

            // A step goes to either end of its block, or an end goes inside. A swap counts once.
            for inner in 0..last {
                shift(&block[inner..], true);
                if last - inner > 1 {
                    shift(&block[inner..], false);
                }
                if inner > 0 {
                    shift(&block[..=inner], true);
                }
                if inner > 1 {
                    shift(&block[..=inner], false);
                }
            }
        }

        for &step in path {
            self.visit_other_machines(step, &mut visit);
        }
    }

    /// Returns the move of the span's first step to its end, or of its last to its front, unless it risks a cycle.
    #[inline(always)]
    fn shift<'p>(
        &self,
        span: &'p [u32],
        is_later: bool,
        starts: &mut Vec<i64>,
    ) -> Option<Neighbour<'p>> {
        let last = span.len() - 1;
        let front = self.node(span[0]);
        let back = self.node(span[last]);
        let (step, passed, before, after) = match is_later {
            true => (span[0], &span[1..], span[last], back.after),
            false => (span[last], &span[..last], front.before, span[0]),
        };
        let node = self.node(step);
        let is_safe = match is_later {
            true => self.may_precede(before, node.job_after),
            false => self.may_follow(after, node.job_before),
        };
        if !is_safe {
            return None;
        }

        let moved = |place: usize| match is_later {
            true => *passed.get(place).unwrap_or(&step),
            false => *passed.get(place.wrapping_sub(1)).unwrap_or(&step),
        };
        starts.clear();
        let mut time = self.end(front.before);
        for place in 0..=last {
            let node = self.node(moved(place));
            time = time.max(self.ready(node));
            starts.push(time);
            time += node.duration;
        }

        let mut tail = self.tail(back.after);
        let mut estimate = 0;
        for (place, start) in starts.iter().enumerate().rev() {
            let node = self.node(moved(place));
            tail = tail.max(self.tail(node.job_after)) + node.duration;
            estimate = estimate.max(start + tail);
        }

        let relocation = Relocation {
            step,
            machine: node.machine,
            duration: node.duration,
            before,
            after,
        };
        Some(Neighbour {
            relocation,
            passed,
            is_later,
            estimate,
        })
    }

    /// Returns whether the tails prove that no path leads from `successor` to `step`.
    #[inline(always)]
    fn may_precede(&self, step: u32, successor: u32) -> bool {
        let beyond = self.tail(successor) - self.node(successor).duration;
        step == self.none
            || successor == self.none
            || (step != successor && self.tail(step) > beyond)
    }

    /// Returns whether the finish times prove that no path leads from `step` to `predecessor`.
    #[inline(always)]
    fn may_follow(&self, step: u32, predecessor: u32) -> bool {
        let start = self.end(predecessor) - self.node(predecessor).duration;
        step == self.none
            || predecessor == self.none
            || (step != predecessor && self.end(step) > start)
    }

    /// Calls `visit` with the step's best insertion on each of its other eligible machines.
    #[inline(always)]
    fn visit_other_machines<'p>(&self, step: u32, visit: &mut impl FnMut(Neighbour<'p>)) {
        let node = self.node(step);
        let ready = self.ready(node);
        let rest = self.tail(node.job_after);

        for &operation in self.instance.routing().operations(step as usize) {
            if operation.machine == node.machine {
                continue;
            }
            let duration = self.duration(operation);
            let mut best = (i64::MAX, self.none, self.none);
            let mut before = self.none;
            let mut after = self.firsts[operation.machine as usize];
            while self.may_precede(before, node.job_after) {
                let estimate = ready.max(self.end(before)) + duration + rest.max(self.tail(after));
                if estimate < best.0 && self.may_follow(after, node.job_before) {
                    best = (estimate, before, after);
                }
                if after == self.none {
                    break;
                }
                (before, after) = (after, self.node(after).after);
            }

            let (estimate, before, after) = best;
            if estimate < i64::MAX {
                let relocation = Relocation {
                    step,
                    machine: operation.machine,
                    duration,
                    before,
                    after,
                };
                visit(Neighbour {
                    relocation,
                    passed: &[],
                    is_later: false,
                    estimate,
                });
            }
        }
    }
}
