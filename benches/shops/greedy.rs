//! The peer of the flow shop's search: the iterated greedy of Ruiz and Stützle as their paper has it,
//! with Taillard's acceleration and nothing else. It runs as a tracker program.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rustix::time::{ClockId, clock_gettime};

/// The values that the paper calibrated. The temperature is a share of the mean duration.
const REMOVED_JOBS: usize = 4;
const TEMPERATURE: f64 = 0.04;

struct Line {
    /// A row for each job.
    durations: Vec<Vec<i32>>,
    heads: Vec<Vec<i32>>,
    tails: Vec<Vec<i32>>,
}

impl Line {
    /// Puts the job at its best place, and returns the makespan.
    fn insert(&mut self, order: &mut Vec<usize>, job: usize) -> i32 {
        for (place, &other) in order.iter().enumerate() {
            let (before, after) = self.heads.split_at_mut(place + 1);
            let mut end = 0;
            for ((head, free), p) in after[0]
                .iter_mut()
                .zip(&before[place])
                .zip(&self.durations[other])
            {
                end = end.max(*free) + p;
                *head = end;
            }
        }
        self.tails[order.len()].fill(0);
        for (place, &other) in order.iter().enumerate().rev() {
            let (before, after) = self.tails.split_at_mut(place + 1);
            let mut rest = 0;
            for ((tail, later), p) in before[place]
                .iter_mut()
                .zip(&after[0])
                .zip(&self.durations[other])
                .rev()
            {
                rest = rest.max(*later) + p;
                *tail = rest;
            }
        }

        let mut best = (i32::MAX, 0);
        for place in 0..=order.len() {
            let mut end = 0;
            let mut makespan = 0;
            for ((head, tail), p) in self.heads[place]
                .iter()
                .zip(&self.tails[place])
                .zip(&self.durations[job])
            {
                end = end.max(*head) + p;
                makespan = makespan.max(end + tail);
            }
            best = best.min((makespan, place));
        }
        order.insert(best.1, job);
        best.0
    }

    /// Reinserts the jobs in random orders until none gains.
    fn descend(
        &mut self,
        order: &mut Vec<usize>,
        mut makespan: i32,
        random: &mut Xoshiro256PlusPlus,
    ) -> i32 {
        loop {
            let before = makespan;
            let mut jobs = order.clone();
            jobs.shuffle(random);
            for job in jobs {
                order.retain(|&other| other != job);
                makespan = self.insert(order, job);
            }
            if makespan == before {
                return makespan;
            }
        }
    }
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Reads a file in Taillard's layout, and prints the best order that so many CPU seconds find.
pub fn solve(file: &str, seconds: f64) {
    let text = std::fs::read_to_string(file).unwrap();
    let numbers: Vec<i32> = text
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    let n = numbers[0] as usize;
    let m = numbers[1] as usize;
    let of_job = |job: usize| numbers[2 + job..].iter().copied().step_by(n).collect();
    let mut line = Line {
        durations: (0..n).map(of_job).collect(),
        heads: vec![vec![0; m]; n + 1],
        tails: vec![vec![0; m]; n + 1],
    };
    let temperature = TEMPERATURE * f64::from(numbers[2..].iter().sum::<i32>()) / (n * m) as f64;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);

    let mut removed: Vec<usize> = (0..n).collect();
    removed.sort_by_key(|&job| -line.durations[job].iter().sum::<i32>());
    let mut order = Vec::new();
    let mut current = (i32::MAX, Vec::new());
    let mut best = current.clone();

    while cpu_seconds() < seconds {
        let mut makespan = 0;
        for job in removed.drain(..) {
            makespan = line.insert(&mut order, job);
        }
        makespan = line.descend(&mut order, makespan, &mut random);
        if f64::from(makespan - current.0) <= -temperature * random.random::<f64>().ln() {
            current = (makespan, order);
        }
        if current.0 < best.0 {
            best = current.clone();
        }

        order = current.1.clone();
        for _ in 0..REMOVED_JOBS {
            removed.push(order.remove(random.random_range(0..order.len())));
        }
    }
    let sequence: Vec<usize> = best.1.iter().map(|job| job + 1).collect();
    println!("{{\"sequence\": {sequence:?}}}");
}
