//! Taillard's (1990) acceleration, which evaluates every insertion of a job into a flow shop's order in O(nm).

use crate::model::{Instance, Objective, Scenario, Shop};

/// Returns an upper bound on the makespan of any order, since a critical path has at most n + m − 1 steps.
pub(super) fn longest_path(durations: &[i64], machines: usize) -> i64 {
    let n = durations.len() / machines;
    let mut sorted = durations.to_vec();
    sorted.sort_unstable();
    sorted.iter().rev().take(n + machines).sum()
}

pub struct FlowLine<'a> {
    machines: usize,
    /// The durations. That of job j on machine i is at index j·m + i.
    durations: &'a [i64],
    /// Row k holds each machine's completion time of the first k jobs. `tails` holds the times from job k to the end.
    heads: Vec<i64>,
    tails: Vec<i64>,
}

impl<'a> FlowLine<'a> {
    /// Returns `None` unless the problem is a flow shop's makespan without release dates, set-ups or outages.
    pub fn of(instance: &Instance, objective: Objective, scenario: &'a Scenario) -> Option<Self> {
        let is_plain = instance.shop() == Shop::Flow
            && objective == Objective::Makespan
            && !instance.has_releases()
            && !instance.has_setups()
            && scenario.outages.is_none();
        let cells = (instance.n() + 1) * instance.machines();
        is_plain.then(|| Self {
            machines: instance.machines(),
            durations: &scenario.durations,
            heads: vec![0; cells],
            tails: vec![0; cells],
        })
    }

    /// Inserts the job at the position of minimum makespan, the earliest if tied, and returns that makespan.
    pub fn insert(&mut self, order: &mut Vec<usize>, job: usize) -> i64 {
        let m = self.machines;
        let durations = |job: usize| &self.durations[job * m..][..m];

        for (place, &other) in order.iter().enumerate() {
            let (before, after) = self.heads[place * m..].split_at_mut(m);
            let mut end = 0;
            for ((after, before), p) in after.iter_mut().zip(&*before).zip(durations(other)) {
                end = end.max(*before) + p;
                *after = end;
            }
        }
        self.tails[order.len() * m..][..m].fill(0);
        for (place, &other) in order.iter().enumerate().rev() {
            let (own, later) = self.tails[place * m..][..2 * m].split_at_mut(m);
            let mut rest = 0;
            for ((own, later), p) in own.iter_mut().zip(&*later).zip(durations(other)).rev() {
                rest = rest.max(*later) + p;
                *own = rest;
            }
        }

        let rows = self.heads.chunks(m).zip(self.tails.chunks(m));
        let makespans = rows.take(order.len() + 1).map(|(heads, tails)| {
            let mut end = 0;
            let mut makespan = 0;
            for ((head, tail), p) in heads.iter().zip(tails).zip(durations(job)) {
                end = end.max(*head) + p;
                makespan = makespan.max(end + tail);
            }
            makespan
        });
        let (makespan, place) = makespans.zip(0..).min().unwrap_or_default();
        order.insert(place, job);
        makespan
    }
}
