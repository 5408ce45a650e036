//! A graph of the relaxed sequences (paths) that could still beat the incumbent, which is pruned and refined.

use std::ops::Range;

use super::incumbent::JobPath;
use super::multipliers::Multipliers;
use super::paths::{NO_JOB, Paths};
use crate::model::{Halt, Stop};
use crate::solvers::late_weight::lattice::LatticeJob;

/// The maximum number of arcs. A full graph and its copy during a rebuild take about 250 MB.
const MAX_ARCS: usize = 12_000_000;
const MAX_NODES: usize = 2_500_000;
const START: usize = 0;
/// The index that stands for a node which a rebuild has removed.
const DROPPED: u32 = u32::MAX;

/// The work that each operation adds to the budget's count, in units of one arc visit.
mod work {
    pub const SEARCH: usize = 10_000;
    pub const SEARCHED_NODE: usize = 8;
    /// The number of copied arcs that count as much as one copied node.
    pub const ARCS_PER_COPIED_NODE: usize = 4;
    pub const PRUNED_ARC: u64 = 4;
    pub const SPLIT_ARC: u64 = 6;
}

/// A node, which is a job finishing at some time. Its arcs lead back to the nodes that may precede it.
#[derive(Clone, Copy)]
struct GraphNode {
    job: u32,
    arcs_end: u32,
    gain: f64,
}

/// The nodes that end at one time.
struct Layer {
    nodes: Range<usize>,
    best_past: f64,
}

/// The copies of a node after the graph is split by whether a path has already visited some job.
#[derive(Clone, Copy)]
struct NodeCopies {
    /// The copy for paths that have not visited the job, or for all paths once that no longer matters.
    without: u32,
    with: u32,
}

/// A directed acyclic graph of (job, completion time) nodes, in topological order. A path may end at any node.
pub(super) struct Graph {
    nodes: Vec<GraphNode>,
    arcs: Vec<u32>,
    /// For each node, the maximum gain, net of the multipliers, of a path that ends there.
    past: Vec<f64>,
    pub work: u64,
}

/// Returns whether a dominance rule lets `second` directly follow `first` and finish at `end`. Some optimal path
/// cannot be improved by swapping two adjacent jobs or by dropping one.
fn in_order(jobs: &[LatticeJob], first: usize, second: usize, end: usize) -> bool {
    let a = &jobs[first];
    let b = &jobs[second];
    let kept = a.gain(end - b.length) + b.gain(end);
    let dropped = b.gain(end - a.length);
    let swapped = dropped + a.gain(end);

    let wins_tie = (a.safe, first) < (b.safe, second);
    kept > dropped && (kept > swapped || (kept == swapped && wins_tie))
}

impl Graph {
    fn empty(work: u64) -> Self {
        let start = GraphNode {
            job: NO_JOB,
            arcs_end: 0,
            gain: 0.0,
        };
        Self {
            nodes: vec![start],
            arcs: Vec::new(),
            past: vec![0.0],
            work,
        }
    }

    /// Builds the graph of the paths whose bound exceeds `target`, or returns `None` if it would be too large.
    pub fn new(
        paths: &Paths<'_>,
        multipliers: &Multipliers,
        target: f64,
        stop: &Stop,
    ) -> Result<Option<Self>, Halt> {
        let jobs = &paths.lattice.jobs;
        let prices = &multipliers.prices;
        let futures = paths.futures(prices, stop)?;
        let needed = target - multipliers.total();

        let mut graph = Self::empty(0);
        let mut layers = vec![Layer {
            nodes: START..START + 1,
            best_past: 0.0,
        }];
        for (end, future) in futures.iter().enumerate().skip(1) {
            stop.check()?;
            let first_node = graph.nodes.len();

            for &index in paths.alive(end) {
                let job = index as usize;
                let Some(start) = end.checked_sub(jobs[job].length) else {
                    continue;
                };
                let gain = jobs[job].gain(end);
                let least_past = needed - (gain - prices[job]) - future.without(index);
                if layers[start].best_past <= least_past {
                    continue;
                }

                let may_follow =
                    |other: u32| other != index && in_order(jobs, other as usize, job, end);
                let past = graph.push_arcs(layers[start].nodes.clone(), least_past, may_follow);
                if graph.close(index, gain) != DROPPED {
                    graph.past.push(past + (gain - prices[job]));
                }
            }

            if graph.is_full() {
                return Ok(None);
            }
            let pasts = graph.past[first_node..].iter().copied();
            layers.push(Layer {
                nodes: first_node..graph.nodes.len(),
                best_past: pasts.fold(f64::NEG_INFINITY, f64::max),
            });
        }
        Ok(Some(graph))
    }

    /// Adds an arc to each of `nodes` whose path gain exceeds `least_past` and whose job may precede the new node.
    /// Returns the best of those gains.
    fn push_arcs(
        &mut self,
        nodes: Range<usize>,
        least_past: f64,
        may_follow: impl Fn(u32) -> bool,
    ) -> f64 {
        let mut best = f64::NEG_INFINITY;
        for node in nodes {
            if self.past[node] > least_past && (node == START || may_follow(self.nodes[node].job)) {
                self.arcs.push(node as u32);
                best = best.max(self.past[node]);
            }
        }
        best
    }

    /// Makes a node of the arcs pushed since the last one, or returns [`DROPPED`] if there are none.
    fn close(&mut self, job: u32, gain: f64) -> u32 {
        let arcs_end = self.arcs.len() as u32;
        if self
            .nodes
            .last()
            .is_some_and(|last| last.arcs_end == arcs_end)
        {
            return DROPPED;
        }
        self.nodes.push(GraphNode {
            job,
            arcs_end,
            gain,
        });
        self.nodes.len() as u32 - 1
    }

    /// Adds a copy of `node` with arcs to the `predecessors` that were not dropped, and returns its index.
    fn push_copy(&mut self, node: GraphNode, predecessors: impl Iterator<Item = u32>) -> u32 {
        self.arcs
            .extend(predecessors.filter(|&before| before != DROPPED));
        self.close(node.job, node.gain)
    }

    fn is_full(&self) -> bool {
        self.arcs.len() > MAX_ARCS || self.nodes.len() > MAX_NODES
    }

    fn size_to_copy(&self) -> u64 {
        (self.arcs.len() + work::ARCS_PER_COPIED_NODE * self.nodes.len()) as u64
    }

    fn before(&self, node: usize) -> impl Iterator<Item = usize> {
        let arcs = self.nodes[node - 1].arcs_end as usize..self.nodes[node].arcs_end as usize;
        self.arcs[arcs].iter().map(|&before| before as usize)
    }

    fn net_gain(&self, node: usize, prices: &[f64]) -> f64 {
        self.nodes[node].gain - prices[self.nodes[node].job as usize]
    }

    /// Returns the path of maximum gain, net of the multipliers `prices`.
    pub fn best(&mut self, prices: &[f64]) -> JobPath {
        self.work +=
            (self.arcs.len() + work::SEARCHED_NODE * self.nodes.len() + work::SEARCH) as u64;
        self.past.resize(self.nodes.len(), 0.0);

        // Quicker than `f64::max`, which has to allow for NaN.
        let larger = |most: f64, past: f64| if past > most { past } else { most };
        let mut last = START;
        for node in 1..self.nodes.len() {
            let pasts = self.before(node).map(|before| self.past[before]);
            self.past[node] = pasts.fold(f64::NEG_INFINITY, larger) + self.net_gain(node, prices);
            if self.past[node] > self.past[last] {
                last = node;
            }
        }

        let mut path = JobPath {
            jobs: Vec::new(),
            gain: self.past[last],
        };
        while last != START {
            path.jobs.push(self.nodes[last].job as usize);
            let best = self
                .before(last)
                .max_by(|&a, &b| self.past[a].total_cmp(&self.past[b]));
            last = best.unwrap_or(START);
        }
        path.jobs.reverse();
        path
    }

    /// Removes the nodes and arcs that lie on no path with a bound above `target`. Returns whether any remain.
    pub fn prune(&mut self, multipliers: &Multipliers, target: f64) -> bool {
        let prices = &multipliers.prices;
        let needed = target - multipliers.total();
        self.best(prices);

        let mut future = vec![0.0f64; self.nodes.len()];
        for node in (1..self.nodes.len()).rev() {
            let onward = future[node] + self.net_gain(node, prices);
            for before in self.before(node) {
                future[before] = future[before].max(onward);
            }
        }

        let mut pruned = Self::empty(self.work + work::PRUNED_ARC * self.size_to_copy());
        let mut renamed = vec![START as u32];
        for (node, future) in future.into_iter().enumerate().skip(1) {
            let least_past = needed - future - self.net_gain(node, prices);
            let useful = self
                .before(node)
                .filter(|&before| self.past[before] > least_past);
            let copy = pruned.push_copy(self.nodes[node], useful.map(|before| renamed[before]));
            renamed.push(copy);
        }

        *self = pruned;
        self.nodes.len() > 1
    }

    /// Splits nodes so that no path can visit `job` twice. Returns false if the graph would become too large.
    pub fn enforce(&mut self, job: usize) -> bool {
        let job = job as u32;
        let mut is_still_ahead = vec![false; self.nodes.len()];
        for node in (1..self.nodes.len()).rev() {
            if is_still_ahead[node] || self.nodes[node].job == job {
                for before in self.before(node) {
                    is_still_ahead[before] = true;
                }
            }
        }

        self.work += work::SPLIT_ARC * self.size_to_copy();
        let mut split = Self::empty(self.work);
        let mut copies = vec![NodeCopies {
            without: START as u32,
            with: DROPPED,
        }];
        for (index, &node) in self.nodes.iter().enumerate().skip(1) {
            let not_taken = self.before(index).map(|before| copies[before].without);
            let taken = self.before(index).map(|before| copies[before].with);

            let mut made = NodeCopies {
                without: DROPPED,
                with: DROPPED,
            };
            match (node.job == job, is_still_ahead[index]) {
                (true, true) => made.with = split.push_copy(node, not_taken),
                (true, false) => made.without = split.push_copy(node, not_taken),
                (false, true) => {
                    made.without = split.push_copy(node, not_taken);
                    made.with = split.push_copy(node, taken);
                }
                (false, false) => made.without = split.push_copy(node, not_taken.chain(taken)),
            }

            copies.push(made);
            if split.is_full() {
                return false;
            }
        }

        *self = split;
        true
    }
}
