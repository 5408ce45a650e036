//! The paths that could still beat the best sequence, as an explicit graph that is pruned and refined.

use super::multipliers::Multipliers;
use super::paths::{NO_JOB, Paths};
use crate::problem::{Halt, Stop};
use crate::solvers::lattice::LatticeJob;

/// With its copy during a rebuild, a full graph takes about 250 MB.
const MAX_ARCS: usize = 12_000_000;
const MAX_NODES: usize = 2_500_000;
const DROPPED: u32 = u32::MAX;

/// A job ending at some time. Its arcs lead back to the nodes that may precede it.
#[derive(Clone, Copy)]
struct Node {
    job: u32,
    arcs_end: u32,
    gain: f64,
}

/// Node 0 is the start, every node follows its predecessors, and a path may end anywhere.
pub(super) struct Graph {
    nodes: Vec<Node>,
    arcs: Vec<u32>,
    /// The most gain, after prices, of a path up to and including each node.
    past: Vec<f64>,
    pub work: u64,
}

/// Whether `second` may directly follow `first` and end at `end`. Among the best paths take one with the fewest jobs,
/// and then the fewest inversions of a fixed order: neither swapping two of its neighbours nor dropping one can pay.
fn in_order(jobs: &[LatticeJob], first: usize, second: usize, end: usize) -> bool {
    let (a, b) = (&jobs[first], &jobs[second]);
    let (kept, dropped) = (a.gain(end - b.length) + b.gain(end), b.gain(end - a.length));
    let swapped = dropped + a.gain(end);
    kept > dropped && (kept > swapped || (kept == swapped && (a.safe, first) < (b.safe, second)))
}

impl Graph {
    fn empty(work: u64) -> Self {
        Self {
            nodes: vec![Node {
                job: NO_JOB,
                arcs_end: 0,
                gain: 0.0,
            }],
            arcs: Vec::new(),
            past: vec![0.0],
            work,
        }
    }

    /// `None` if the graph would be too large.
    pub fn new(
        paths: &Paths<'_>,
        multipliers: &Multipliers,
        target: f64,
        stop: &Stop,
    ) -> Result<Option<Self>, Halt> {
        let (jobs, prices) = (&paths.lattice.jobs, &multipliers.prices);
        let (futures, needed) = (paths.futures(prices, stop)?, target - multipliers.total());
        let mut graph = Self::empty(0);
        // The nodes that end at time t are firsts[t]..firsts[t + 1], and the best of their pasts is bests[t].
        let (mut firsts, mut bests) = (vec![0, 1], vec![0.0]);
        for (end, future) in futures.iter().enumerate().skip(1) {
            stop.check()?;
            let mut best = f64::NEG_INFINITY;
            for &index in paths.alive(end) {
                let job = index as usize;
                let Some(start) = end.checked_sub(jobs[job].length) else {
                    continue;
                };
                let gain = jobs[job].gain(end);
                let least_past = needed - (gain - prices[job]) - future.without(index);
                if bests[start] <= least_past {
                    continue;
                }
                let mut past = f64::NEG_INFINITY;
                for before in firsts[start]..firsts[start + 1] {
                    let other = graph.nodes[before].job;
                    if graph.past[before] > least_past
                        && (before == 0
                            || (other != index && in_order(jobs, other as usize, job, end)))
                    {
                        graph.arcs.push(before as u32);
                        past = past.max(graph.past[before]);
                    }
                }
                if graph.close(index, gain).is_some() {
                    graph.past.push(past + (gain - prices[job]));
                    best = best.max(past + (gain - prices[job]));
                }
            }
            if graph.is_full() {
                return Ok(None);
            }
            firsts.push(graph.nodes.len());
            bests.push(best);
        }
        Ok(Some(graph))
    }

    fn is_full(&self) -> bool {
        self.arcs.len() > MAX_ARCS || self.nodes.len() > MAX_NODES
    }

    /// Makes a node of the arcs pushed since the last one, if there are any.
    fn close(&mut self, job: u32, gain: f64) -> Option<u32> {
        let arcs_end = self.arcs.len() as u32;
        (self.nodes.last()?.arcs_end < arcs_end).then(|| {
            self.nodes.push(Node {
                job,
                arcs_end,
                gain,
            });
            self.nodes.len() as u32 - 1
        })
    }

    fn before(&self, node: usize) -> impl Iterator<Item = usize> {
        let arcs = self.nodes[node - 1].arcs_end as usize..self.nodes[node].arcs_end as usize;
        self.arcs[arcs].iter().map(|&before| before as usize)
    }

    fn net_gain(&self, node: usize, prices: &[f64]) -> f64 {
        self.nodes[node].gain - prices[self.nodes[node].job as usize]
    }

    /// The path of most gain after the prices, and that gain.
    pub fn best(&mut self, prices: &[f64]) -> (f64, Vec<usize>) {
        self.work += (self.arcs.len() + 8 * self.nodes.len() + 10_000) as u64;
        self.past.resize(self.nodes.len(), 0.0);
        let mut last = 0;
        for node in 1..self.nodes.len() {
            let pasts = self.before(node).map(|before| self.past[before]);
            let past = pasts.fold(
                f64::NEG_INFINITY,
                |most, past| if past > most { past } else { most },
            );
            self.past[node] = past + self.net_gain(node, prices);
            if self.past[node] > self.past[last] {
                last = node;
            }
        }
        let (gain, mut path) = (self.past[last], Vec::new());
        while last != 0 {
            path.push(self.nodes[last].job as usize);
            last = self
                .before(last)
                .max_by(|&a, &b| self.past[a].total_cmp(&self.past[b]))
                .unwrap_or(0);
        }
        path.reverse();
        (gain, path)
    }

    /// Drops what lies on no path above `target`, and says whether anything is left.
    pub fn prune(&mut self, multipliers: &Multipliers, target: f64) -> bool {
        let (prices, needed) = (&multipliers.prices, target - multipliers.total());
        self.best(prices);
        let mut future = vec![0.0f64; self.nodes.len()];
        for node in (1..self.nodes.len()).rev() {
            let onward = future[node] + self.net_gain(node, prices);
            self.before(node)
                .for_each(|before| future[before] = future[before].max(onward));
        }
        let mut pruned =
            Self::empty(self.work + 4 * (self.arcs.len() + 4 * self.nodes.len()) as u64);
        let mut renamed = vec![0];
        for (node, future) in future.into_iter().enumerate().skip(1) {
            let least_past = needed - future - self.net_gain(node, prices);
            let useful = self
                .before(node)
                .filter(|&before| self.past[before] > least_past);
            pruned.arcs.extend(
                useful
                    .map(|before| renamed[before])
                    .filter(|&before| before != DROPPED),
            );
            renamed.push(
                pruned
                    .close(self.nodes[node].job, self.nodes[node].gain)
                    .unwrap_or(DROPPED),
            );
        }
        *self = pruned;
        self.nodes.len() > 1
    }

    /// Splits nodes by whether `job` has been taken, so that no path takes it twice. False if that needs too much room.
    pub fn enforce(&mut self, job: usize) -> bool {
        let job = job as u32;
        let mut still_ahead = vec![false; self.nodes.len()];
        for node in (1..self.nodes.len()).rev() {
            if still_ahead[node] || self.nodes[node].job == job {
                self.before(node)
                    .for_each(|before| still_ahead[before] = true);
            }
        }
        self.work += 6 * (self.arcs.len() + 4 * self.nodes.len()) as u64;
        let mut split = Self::empty(self.work);
        // Each node's copies: without the job (or where it no longer matters), and with it.
        let mut copies = vec![[0, DROPPED]];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let sources: [&[usize]; 2] = match (node.job == job, still_ahead[index]) {
                (true, true) => [&[], &[0]],
                (true, false) => [&[0], &[]],
                (false, true) => [&[0], &[1]],
                (false, false) => [&[0, 1], &[]],
            };
            let made = sources.map(|states| {
                for &state in states {
                    let befores = self.before(index).map(|before| copies[before][state]);
                    split
                        .arcs
                        .extend(befores.filter(|&before| before != DROPPED));
                }
                split.close(node.job, node.gain).unwrap_or(DROPPED)
            });
            copies.push(made);
            if split.is_full() {
                return false;
            }
        }
        *self = split;
        true
    }
}
