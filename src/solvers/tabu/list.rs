//! The first-in-first-out list of (job, position, Ψ).

use super::TabuRule;

struct Entry {
    key: u32,
    /// The number of the previous entry in this bucket. Entries are numbered from 1.
    previous: u32,
    value: f64,
}

pub(super) struct TabuList {
    length: usize,
    rule: TabuRule,
    tolerance: f64,
    /// A ring: entry number i is at (i − 1) mod `ring_size`.
    entries: Vec<Entry>,
    ring_size: usize,
    /// The number of the newest entry of each hash bucket.
    buckets: Vec<u32>,
    pushed: u32,
}

impl TabuList {
    pub fn new(length: usize, n: usize, rule: TabuRule, tolerance: f64) -> Self {
        let buckets = vec![0; (4 * length).min(n * n).min(1 << 16).next_power_of_two()];
        let entries = Vec::with_capacity(length.min(n));
        Self {
            length,
            rule,
            tolerance,
            entries,
            ring_size: length.next_power_of_two(),
            buckets,
            pushed: 0,
        }
    }

    fn locate(&self, job: usize, position: usize) -> (u32, usize) {
        let key = (job << 16 | position) as u32;
        (
            key,
            (key.wrapping_mul(0x9E37_79B1) >> 16) as usize & (self.buckets.len() - 1),
        )
    }

    pub fn push(&mut self, job: usize, position: usize, value: f64) {
        let (key, bucket) = self.locate(job, position);
        let entry = Entry {
            key,
            previous: self.buckets[bucket],
            value,
        };
        match self
            .entries
            .get_mut(self.pushed as usize & (self.ring_size - 1))
        {
            Some(oldest) => *oldest = entry,
            None => self.entries.push(entry),
        }
        self.pushed += 1;
        self.buckets[bucket] = self.pushed;
    }

    /// Whether `job` may not go to `position` in a move of this value.
    #[inline]
    pub fn forbids(&self, job: usize, position: usize, value: f64) -> bool {
        let (key, bucket) = self.locate(job, position);
        let expired = (self.pushed as usize).saturating_sub(self.length);
        let mut number = self.buckets[bucket] as usize;
        while number > expired {
            let entry = &self.entries[(number - 1) & (self.ring_size - 1)];
            let applies = match self.rule {
                TabuRule::Corrected => value >= entry.value - self.tolerance,
                TabuRule::Printed => value <= entry.value + self.tolerance,
            };
            if entry.key == key && applies {
                return true;
            }
            number = entry.previous as usize;
        }
        false
    }
}
