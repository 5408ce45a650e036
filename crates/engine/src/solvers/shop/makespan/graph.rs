//! A schedule as a disjunctive graph of steps, with the longest path to and from each step.

use super::snapshot::Snapshot;
use crate::model::{Instance, Operation, Scenario};

/// A step with its predecessor and successor in its job and on its machine. One extra node stands for "none".
#[derive(Clone, Copy, Default)]
pub(super) struct StepNode {
    pub job_before: u32,
    pub job_after: u32,
    pub before: u32,
    pub after: u32,
    pub machine: u32,
    /// The step's position in the topological order.
    pub rank: u32,
    pub duration: i64,
    pub release: i64,
}

/// A move that puts a step on a machine between the steps `before` and `after`.
#[derive(Clone, Copy)]
pub(super) struct Relocation {
    pub step: u32,
    pub machine: u32,
    pub duration: i64,
    pub before: u32,
    pub after: u32,
}

pub(super) struct StepGraph<'a> {
    pub instance: &'a Instance,
    pub scenario: &'a Scenario,
    pub none: u32,
    pub nodes: Vec<StepNode>,
    /// Each step's earliest finish time. `tails` holds the longest path from each step's start to the end.
    pub ends: Vec<i64>,
    pub tails: Vec<i64>,
    /// The first step on each machine.
    pub firsts: Vec<u32>,
    pub last_steps: Vec<u32>,
    pub makespan: i64,
    order: Vec<u32>,
    is_dragged: Vec<bool>,
    dragged: Vec<u32>,
}

impl<'a> StepGraph<'a> {
    pub fn new(instance: &'a Instance, scenario: &'a Scenario) -> Self {
        let routing = instance.routing();
        let count = routing.step_count();
        let none = count as u32;
        let node = |step: usize| {
            let job = routing.job_of(step);
            let steps = routing.steps_of(job);
            StepNode {
                job_before: if step > steps.start {
                    step as u32 - 1
                } else {
                    none
                },
                job_after: if step + 1 < steps.end {
                    step as u32 + 1
                } else {
                    none
                },
                release: scenario.releases[job],
                ..StepNode::default()
            }
        };

        Self {
            instance,
            scenario,
            none,
            nodes: (0..count).map(node).chain([StepNode::default()]).collect(),
            ends: vec![0; count + 1],
            tails: vec![0; count + 1],
            firsts: vec![none; instance.machines()],
            last_steps: (0..instance.n())
                .map(|job| routing.steps_of(job).end as u32 - 1)
                .collect(),
            makespan: 0,
            order: Vec::new(),
            is_dragged: vec![false; count + 1],
            dragged: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn node(&self, step: u32) -> &StepNode {
        &self.nodes[step as usize]
    }

    #[inline(always)]
    pub fn end(&self, step: u32) -> i64 {
        self.ends[step as usize]
    }

    #[inline(always)]
    pub fn tail(&self, step: u32) -> i64 {
        self.tails[step as usize]
    }

    /// Returns the time at which the step's job is released and has finished its previous step.
    #[inline(always)]
    pub fn ready(&self, node: &StepNode) -> i64 {
        self.end(node.job_before).max(node.release)
    }

    pub fn duration(&self, operation: Operation) -> i64 {
        self.scenario.durations[operation.slot as usize]
    }

    pub fn load(
        &mut self,
        Snapshot {
            order, machines, ..
        }: &Snapshot,
    ) {
        self.order = order.to_vec();
        self.firsts.fill(self.none);
        for (rank, &step) in order.iter().enumerate().rev() {
            let machine = machines[step as usize];
            let slot = self
                .instance
                .routing()
                .slot_on(step as usize, machine as usize);
            self.nodes[step as usize].rank = rank as u32;
            self.link(Relocation {
                step,
                machine,
                duration: self.scenario.durations[slot.unwrap_or_default()],
                before: self.none,
                after: self.firsts[machine as usize],
            });
        }
        self.time(0, order.len() - 1);
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            order: self.order.clone(),
            machines: self.nodes[..self.order.len()]
                .iter()
                .map(|node| node.machine)
                .collect(),
            makespan: self.makespan,
        }
    }

    fn link(&mut self, to: Relocation) {
        let node = &mut self.nodes[to.step as usize];
        (node.machine, node.duration) = (to.machine, to.duration);
        (node.before, node.after) = (to.before, to.after);
        self.nodes[to.before as usize].after = to.step;
        self.nodes[to.after as usize].before = to.step;
        if to.before == self.none {
            self.firsts[to.machine as usize] = to.step;
        }
    }

    /// Removes the step from its machine's order, and returns the relocation that would put it back.
    fn unlink(&mut self, step: u32) -> Relocation {
        let StepNode {
            machine,
            duration,
            before,
            after,
            ..
        } = *self.node(step);
        self.nodes[before as usize].after = after;
        self.nodes[after as usize].before = before;
        if before == self.none {
            self.firsts[machine as usize] = after;
        }
        Relocation {
            step,
            machine,
            duration,
            before,
            after,
        }
    }

    /// Applies the move and updates all times. It does nothing if the move would create a cycle of zero-length steps.
    pub fn relocate(&mut self, to: Relocation) {
        let back = self.unlink(to.step);
        self.link(to);

        let rank = |step: u32| (step != self.none).then(|| self.node(step).rank as usize);
        let own = self.node(to.step).rank as usize;
        let last = rank(to.before).map_or(own, |before| before.max(own));
        let first = rank(to.after).map_or(own, |after| after.min(own));
        let is_repaired = match first < own {
            true => self.repair((first..=own).rev(), |node| [node.job_after, node.after]),
            false => self.repair(own..=last, |node| [node.job_before, node.before]),
        };

        if is_repaired {
            self.time(first, last);
        } else {
            self.unlink(to.step);
            self.link(back);
        }
    }

    /// Repairs the topological order by moving the step at the first of `ranks` past the one at the last, along
    /// with every step `tied` to it. Returns false if the last step is tied to it too, which means a cycle.
    #[inline(always)]
    fn repair(
        &mut self,
        ranks: impl Iterator<Item = usize> + Clone,
        tied: impl Fn(&StepNode) -> [u32; 2],
    ) -> bool {
        self.dragged.clear();
        let mut is_last_dragged = false;
        let mut length = 0;
        for rank in ranks.clone() {
            let step = self.order[rank];
            let [one, other] = tied(self.node(step));
            is_last_dragged =
                length == 0 || self.is_dragged[one as usize] || self.is_dragged[other as usize];
            if is_last_dragged {
                self.is_dragged[step as usize] = true;
                self.dragged.push(step);
            }
            length += 1;
        }

        let is_possible = length == 1 || !is_last_dragged;
        if is_possible {
            let mut free = ranks.clone();
            for rank in ranks {
                let step = self.order[rank];
                if !self.is_dragged[step as usize] {
                    self.set_rank(step, free.next().unwrap_or(rank));
                }
            }
            for (index, rank) in free.enumerate() {
                self.set_rank(self.dragged[index], rank);
            }
        }
        for &step in &self.dragged {
            self.is_dragged[step as usize] = false;
        }
        is_possible
    }

    #[inline(always)]
    fn set_rank(&mut self, step: u32, rank: usize) {
        self.order[rank] = step;
        self.nodes[step as usize].rank = rank as u32;
    }

    /// Recomputes the finish times from rank `first` on, the tails up to rank `last`, and the makespan.
    fn time(&mut self, first: usize, last: usize) {
        let (nodes, ends, tails) = (&self.nodes, &mut self.ends, &mut self.tails);
        for &step in &self.order[first..] {
            let node = &nodes[step as usize];
            let ready = ends[node.job_before as usize].max(node.release);
            ends[step as usize] = ready.max(ends[node.before as usize]) + node.duration;
        }
        for &step in self.order[..=last].iter().rev() {
            let node = &nodes[step as usize];
            let rest = tails[node.job_after as usize].max(tails[node.after as usize]);
            tails[step as usize] = rest + node.duration;
        }
        self.makespan = self
            .last_steps
            .iter()
            .map(|&step| self.end(step))
            .max()
            .unwrap_or(0);
    }
}
