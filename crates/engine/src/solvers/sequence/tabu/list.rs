//! The tabu list: a first-in-first-out queue of (job, position, objective value), indexed by a hash table.

use super::settings::TabuRule;

/// The number of hash buckets for each list entry, which keeps collisions rare.
const BUCKETS_PER_ENTRY: usize = 4;
/// The number of bits for each of the job and the position in a key, and for the key's hash.
const HALF_KEY_BITS: u32 = 16;
/// 2³² divided by the golden ratio, for Fibonacci hashing.
const HASH_MULTIPLIER: u32 = 0x9E37_79B1;

struct TabuEntry {
    key: u32,
    /// The number of the previous entry in this bucket. Entries are numbered from 1.
    previous: u32,
    value: f64,
}

pub struct TabuList {
    length: usize,
    rule: TabuRule,
    tolerance: f64,
    /// A ring buffer of the entries. Entry number i is at index (i − 1) mod `ring_size`.
    entries: Vec<TabuEntry>,
    ring_size: usize,
    /// The number of the newest entry of each hash bucket.
    buckets: Vec<u32>,
    pushed: u32,
}

impl TabuList {
    pub fn new(length: usize, n: usize, rule: TabuRule, tolerance: f64) -> Self {
        let buckets = (BUCKETS_PER_ENTRY * length)
            .min(n * n)
            .min(1 << HALF_KEY_BITS);
        Self {
            length,
            rule,
            tolerance,
            entries: Vec::with_capacity(length.min(n)),
            ring_size: length.next_power_of_two(),
            buckets: vec![0; buckets.next_power_of_two()],
            pushed: 0,
        }
    }

    fn key(job: usize, position: usize) -> u32 {
        (job << HALF_KEY_BITS | position) as u32
    }

    fn bucket(&self, key: u32) -> usize {
        (key.wrapping_mul(HASH_MULTIPLIER) >> HALF_KEY_BITS) as usize & (self.buckets.len() - 1)
    }

    #[inline]
    pub fn push(&mut self, job: usize, position: usize, value: f64) {
        let key = Self::key(job, position);
        let bucket = self.bucket(key);
        let entry = TabuEntry {
            key,
            previous: self.buckets[bucket],
            value,
        };

        let index = self.pushed as usize & (self.ring_size - 1);
        match self.entries.get_mut(index) {
            Some(oldest) => *oldest = entry,
            None => self.entries.push(entry),
        }
        self.pushed += 1;
        self.buckets[bucket] = self.pushed;
    }

    /// Returns whether it is tabu to move `job` to `position` with the resulting objective `value`.
    #[inline]
    pub fn forbids(&self, job: usize, position: usize, value: f64) -> bool {
        let key = Self::key(job, position);
        let expired = (self.pushed as usize).saturating_sub(self.length);

        let mut number = self.buckets[self.bucket(key)] as usize;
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
