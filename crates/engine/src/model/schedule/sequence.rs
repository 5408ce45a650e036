//! Sequences: permutations of an instance's jobs.

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

/// A permutation of the job indices 0..n. Users and the database number jobs from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sequence(Vec<usize>);

impl Sequence {
    /// Returns the sequence that has the `n` jobs in their input order.
    pub fn natural(n: usize) -> Self {
        Self((0..n).collect())
    }

    /// Wraps job indices that are known to be a permutation. Only tests check them.
    pub fn from_order(order: Vec<usize>) -> Self {
        if cfg!(test) {
            let numbers = order.iter().map(|&job| job as i64 + 1).collect();
            assert!(Self::from_numbers(numbers, order.len()).is_ok());
        }
        Self(order)
    }

    /// Creates a sequence from job numbers, which must be a permutation of 1..=n.
    pub fn from_numbers(numbers: Vec<i64>, n: usize) -> Result<Self> {
        Self::counted_from(1, numbers, n)
    }

    /// Creates a sequence from job numbers, which must be a permutation of the `n` numbers from `first` on.
    pub fn counted_from(first: i64, numbers: Vec<i64>, n: usize) -> Result<Self> {
        let last = first + n as i64 - 1;
        let index = |number: i64| (number - first) as usize;

        let mut seen = vec![false; n];
        for &number in &numbers {
            ensure!(
                (first..=last).contains(&number),
                "job {number} does not exist: jobs are numbered from {first} to {last}"
            );
            ensure!(
                !std::mem::replace(&mut seen[index(number)], true),
                "job {number} is repeated"
            );
        }
        if let Some(job) = seen.iter().position(|seen| !seen) {
            bail!("job {} is missing", job as i64 + first);
        }

        Ok(Self(numbers.into_iter().map(index).collect()))
    }

    pub fn from_json(text: &str, n: usize) -> Result<Self> {
        let numbers =
            serde_json::from_str(text).context("it is not a JSON array of job numbers")?;
        Self::from_numbers(numbers, n)
    }

    pub fn to_json(&self) -> String {
        let mut text = String::with_capacity("123,".len() * self.0.len() + "[]".len());
        let mut digits = itoa::Buffer::new();
        for job in &self.0 {
            text.push(if text.is_empty() { '[' } else { ',' });
            text.push_str(digits.format(job + 1));
        }
        text + "]"
    }

    pub fn order(&self) -> &[usize] {
        &self.0
    }
}
