//! A network of the relaxed sequences (paths) that could still beat the incumbent, which is pruned and refined.
//!
//! A node is a job ending at a time, and its arcs lead back to the nodes that may precede it. Each
//! node has two labels, so that no path has a job twice within three positions.

use std::ops::Range;

use super::cells::Cells;
use super::grid::{FullPath, PathCosts, Prices, TimeGrid, UNREACHABLE};
use crate::model::{Halt, Stop};

/// The maximum number of arcs. A full network and its copy during a rebuild take about 1 GB.
const MAX_ARCS: usize = 50_000_000;
const MAX_NODES: usize = 5_000_000;
/// The work counted for each arc in a pass, in units of about a nanosecond.
const WORK_PER_ARC: u64 = 2;
const WORK_PER_NODE: u64 = 8;

const START: usize = 0;
/// The index that stands for a node which a rebuild has removed.
const DROPPED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct NetworkNode {
    job: u32,
    end: u32,
    arcs_end: u32,
    cost: i64,
}

/// The costs of the two best paths that end at a node, which differ in the preceding job.
#[derive(Clone, Copy)]
struct ForwardLabels {
    labels: PathCosts,
    /// The node's own job, copied here so that following an arc reads one cache line.
    job: u32,
}

/// The two copies of a node after splitting: for paths that have not yet visited some job, and for those that have.
#[derive(Clone, Copy)]
struct SplitNode {
    without: u32,
    with: u32,
}

/// A directed acyclic graph of (job, completion time) nodes, in topological order. The first and last nodes are the
/// source and the sink, with the job numbers n and n + 1.
pub(super) struct Network {
    nodes: Vec<NetworkNode>,
    arcs: Vec<u32>,
    pasts: Vec<ForwardLabels>,
    /// Whether any path still reaches the sink.
    has_path: bool,
}

impl Network {
    fn empty(n: usize) -> Self {
        let start = NetworkNode {
            job: n as u32,
            end: 0,
            arcs_end: 0,
            cost: 0,
        };
        let past = ForwardLabels {
            labels: PathCosts::EMPTY_PATH,
            job: start.job,
        };
        Self {
            nodes: vec![start],
            arcs: Vec::new(),
            pasts: vec![past],
            has_path: false,
        }
    }

    /// Builds the network of the paths in `cells` that cost at most `target`, or returns `None` if it is too large.
    pub fn new(
        grid: &TimeGrid<'_>,
        cells: &mut Cells,
        prices: &Prices,
        target: i64,
        stop: &Stop,
    ) -> Result<Option<Self>, Halt> {
        let futures = cells.prune(grid, prices, target);
        let mut network = Self::empty(grid.n());
        // The nodes that end at time t are layers[t]..layers[t + 1].
        let mut layers = vec![START, START + 1];

        for (end, future) in futures.iter().enumerate().skip(1) {
            stop.check()?;
            for cell in cells.at(end) {
                let job = cell.job as usize;
                let start = end - grid.lengths[job];
                let net = cell.cost - prices.of_job[job];
                let limit = target - prices.total - net - future.without(cell.job);

                let mut labels = PathCosts::NONE;
                for before in layers[start]..layers[start + 1] {
                    let past = network.pasts[before];
                    let cost = past.labels.without(cell.job);
                    if cost > limit || past.job == cell.job {
                        continue;
                    }
                    let both = network.nodes[before].cost + cell.cost;
                    if before == START || grid.allows_pair(past.job as usize, job, end, both) {
                        network.arcs.push(before as u32);
                        labels.offer(cost + net, past.job);
                    }
                }
                network.close_labelled(cell.job, end as u32, cell.cost, labels);
            }

            layers.push(network.nodes.len());
            if network.is_full() {
                return Ok(None);
            }
        }

        let last = layers[grid.horizon] as u32..network.nodes.len() as u32;
        network.arcs.extend(last);
        network.has_path = network.close(grid.n() as u32 + 1, grid.horizon as u32, 0) != DROPPED;
        Ok(Some(network))
    }

    /// Makes a node of the arcs pushed since the last one, or returns [`DROPPED`] if there are none.
    #[inline(always)]
    fn close(&mut self, job: u32, end: u32, cost: i64) -> u32 {
        let arcs_end = self.arcs.len() as u32;
        if self.nodes[self.nodes.len() - 1].arcs_end == arcs_end {
            return DROPPED;
        }
        self.nodes.push(NetworkNode {
            job,
            end,
            arcs_end,
            cost,
        });
        self.nodes.len() as u32 - 1
    }

    #[inline(always)]
    fn close_labelled(&mut self, job: u32, end: u32, cost: i64, labels: PathCosts) -> u32 {
        let index = self.close(job, end, cost);
        if index != DROPPED {
            self.pasts.push(ForwardLabels { labels, job });
        }
        index
    }

    fn is_full(&self) -> bool {
        self.arcs.len() > MAX_ARCS || self.nodes.len() > MAX_NODES
    }

    pub fn work_per_path(&self) -> u64 {
        WORK_PER_ARC * self.arcs.len() as u64 + WORK_PER_NODE * self.nodes.len() as u64
    }

    #[inline(always)]
    fn before(&self, node: usize) -> impl Iterator<Item = usize> {
        let arcs = self.nodes[node - 1].arcs_end as usize..self.nodes[node].arcs_end as usize;
        self.arcs[arcs].iter().map(|&before| before as usize)
    }

    fn label(&mut self, prices: &Prices) {
        self.pasts.resize(self.nodes.len(), self.pasts[START]);
        let pasts = &mut self.pasts[..];

        let mut first_arc = 0;
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let mut labels = PathCosts::NONE;
            for &before in &self.arcs[first_arc..node.arcs_end as usize] {
                let past = &pasts[before as usize];
                labels.offer(past.labels.without(node.job), past.job);
            }
            first_arc = node.arcs_end as usize;

            let net = node.cost - prices.of_job[node.job as usize];
            labels.best += net;
            labels.second += net;
            pasts[index] = ForwardLabels {
                labels,
                job: node.job,
            };
        }
    }

    /// Returns the shortest path under the multipliers, or `None` if all paths have been pruned.
    pub fn best_path(&mut self, prices: &Prices) -> Option<FullPath> {
        self.label(prices);
        let mut node = self.nodes.len() - 1;
        let least = self.pasts[node].labels.best;
        if !self.has_path || least > UNREACHABLE / 2 {
            return None;
        }

        let mut jobs = Vec::new();
        let mut next = u32::MAX;
        loop {
            let job = self.nodes[node].job;
            node = self
                .before(node)
                .filter(|&before| self.pasts[before].job != next)
                .min_by_key(|&before| self.pasts[before].labels.without(job))?;
            if node == START {
                break;
            }
            jobs.push(self.nodes[node].job as usize);
            next = job;
        }

        jobs.reverse();
        Some(FullPath {
            jobs,
            bound: least + prices.total,
        })
    }

    /// Returns each node's minimum costs to the sink, using only arcs on paths that cost at most `limit`.
    fn futures(&self, prices: &Prices, limit: i64) -> Vec<PathCosts> {
        let mut futures = vec![PathCosts::NONE; self.nodes.len()];
        futures[self.nodes.len() - 1] = PathCosts::EMPTY_PATH;

        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let future = futures[index];
            if future.best > UNREACHABLE / 2 {
                continue;
            }
            let net = node.cost - prices.of_job[node.job as usize];
            for before in self.before(index) {
                let past = self.pasts[before];
                let onward = net + future.without(past.job);
                if past.labels.without(node.job) <= limit - onward {
                    futures[before].offer(onward, node.job);
                }
            }
        }
        futures
    }

    /// Removes the arcs that lie on no path of cost at most `target`, or that end only dominated triples of jobs.
    pub fn prune(&mut self, grid: &TimeGrid<'_>, prices: &Prices, target: i64) {
        if !self.has_path {
            return;
        }
        self.label(prices);
        let limit = target - prices.total;
        let futures = self.futures(prices, limit);

        let mut pruned = Self::empty(grid.n());
        let mut renamed = vec![DROPPED; self.nodes.len()];
        renamed[START] = START as u32;
        for (index, future) in futures.into_iter().enumerate().skip(1) {
            if future.best > UNREACHABLE / 2 {
                continue;
            }
            let node = self.nodes[index];
            let net = node.cost - prices.of_job[node.job as usize];

            let mut labels = PathCosts::NONE;
            for before in self.before(index).map(|before| renamed[before]) {
                let Some(&past) = pruned.pasts.get(before as usize) else {
                    continue;
                };
                let most = limit - net - future.without(past.job);
                let cost = past.labels.without(node.job);
                if cost <= most && pruned.has_triple(grid, prices, before as usize, node, most) {
                    pruned.arcs.push(before);
                    labels.offer(cost + net, past.job);
                }
            }
            renamed[index] = pruned.close_labelled(node.job, node.end, node.cost, labels);
        }

        pruned.has_path = renamed[self.nodes.len() - 1] != DROPPED;
        *self = pruned;
    }

    /// Returns whether some path of cost at most `most` to `middle` can continue to `last` without being dominated.
    #[inline(always)]
    fn has_triple(
        &self,
        grid: &TimeGrid<'_>,
        prices: &Prices,
        middle: usize,
        last: NetworkNode,
        most: i64,
    ) -> bool {
        if middle == START || last.job as usize > grid.n() {
            return true;
        }
        let node = self.nodes[middle];
        let most = most - (node.cost - prices.of_job[node.job as usize]);

        self.before(middle).any(|first| {
            let past = self.pasts[first];
            let jobs = [past.job, node.job, last.job].map(|job| job as usize);
            let cost = self.nodes[first].cost + node.cost + last.cost;
            past.job != last.job
                && past.labels.without(node.job) <= most
                && (first == START || grid.allows_triple(jobs, last.end as usize, cost))
        })
    }

    /// Returns each job's range of node indices, from its first to its last, which [`Self::enforce`] may double.
    pub fn spans(&self) -> Vec<Range<usize>> {
        let mut spans = vec![0..0; self.nodes[START].job as usize];
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(span) = spans.get_mut(node.job as usize) {
                let first = if span.end == 0 { index } else { span.start };
                *span = first..index + 1;
            }
        }
        spans
    }

    /// Splits nodes so that every path visits `job` exactly once. Returns false if the network would be too large.
    pub fn enforce(&mut self, job: usize) -> bool {
        if !self.has_path {
            return true;
        }
        let job = job as u32;
        let mut is_still_ahead = vec![false; self.nodes.len()];
        for node in (1..self.nodes.len()).rev() {
            if is_still_ahead[node] || self.nodes[node].job == job {
                for before in self.before(node) {
                    is_still_ahead[before] = true;
                }
            }
        }

        let mut split = Self::empty(self.nodes[START].job as usize);
        let mut copies = vec![SplitNode {
            without: START as u32,
            with: DROPPED,
        }];
        for (index, &node) in self.nodes.iter().enumerate().skip(1) {
            let not_taken = self.before(index).map(|before| copies[before].without);
            let taken = self.before(index).map(|before| copies[before].with);

            let mut without = DROPPED;
            let with = if node.job == job {
                split.push_copy(node, not_taken)
            } else {
                if is_still_ahead[index] {
                    without = split.push_copy(node, not_taken);
                }
                split.push_copy(node, taken)
            };

            copies.push(SplitNode { without, with });
            if split.is_full() {
                return false;
            }
        }

        split.has_path = copies[self.nodes.len() - 1].with != DROPPED;
        *self = split;
        true
    }

    /// Adds a copy of `node` with arcs to the `predecessors` that were not dropped, and returns its index.
    #[inline(always)]
    fn push_copy(&mut self, node: NetworkNode, predecessors: impl Iterator<Item = u32>) -> u32 {
        self.arcs
            .extend(predecessors.filter(|&before| before != DROPPED));
        self.close(node.job, node.end, node.cost)
    }
}
