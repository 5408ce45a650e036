//! Computes a high percentile of a stream of values, storing only the largest ones.

#[derive(Clone)]
pub(super) struct UpperTail {
    /// The number of largest values to keep. The smallest of them is the percentile.
    kept: usize,
    /// A lower bound on the percentile. Values at or below it are discarded.
    floor: f64,
    values: Vec<f64>,
}

impl UpperTail {
    /// Prepares to compute the given percentile of exactly `count` values, where `count` is at least 1.
    pub fn new(percent: usize, count: usize) -> Self {
        Self {
            kept: count - (count * percent).div_ceil(100) + 1,
            floor: f64::NEG_INFINITY,
            values: Vec::new(),
        }
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        if value > self.floor {
            self.values.push(value);
            if self.values.len() == 2 * self.kept {
                self.cut();
            }
        }
    }

    fn cut(&mut self) {
        let falling = |one: &f64, other: &f64| other.total_cmp(one);
        self.floor = *self.values.select_nth_unstable_by(self.kept - 1, falling).1;
        self.values.truncate(self.kept);
    }

    /// Returns the percentile of the values that were added.
    pub fn percentile(mut self) -> f64 {
        self.cut();
        self.floor
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::random;

    #[test]
    fn agrees_with_sorting() {
        for seed in 0..300 {
            let mut random = random(seed);
            let count = random.random_range(1..400);
            let levels = [1, 3, 1000][seed as usize % 3];
            let mut values: Vec<f64> = (0..count)
                .map(|_| f64::from(random.random_range(0..levels)))
                .collect();

            let mut tail = UpperTail::new(90, count);
            values.iter().for_each(|&value| tail.add(value));

            values.sort_by(f64::total_cmp);
            let covering = (1..=count).find(|below| 10 * below >= 9 * count).unwrap();
            assert_eq!(tail.percentile(), values[covering - 1]);
        }
    }
}
