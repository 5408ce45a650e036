//! Stable sorts for code that is not hot, which share one compiled copy of the sorting algorithm.
//!
//! The standard library's sort is compiled anew for each closure, and optimising those copies is slow.

/// Sorts the items by an integer key. Items with equal keys keep their order.
pub fn by_key<T: Copy>(items: &mut [T], key: impl Fn(T) -> i64) {
    let unsorted = items.to_vec();
    let mut keys: Vec<(i64, usize)> = unsorted.iter().map(|&item| key(item)).zip(0..).collect();
    keys.sort_unstable();
    for (item, (_, index)) in items.iter_mut().zip(keys) {
        *item = unsorted[index];
    }
}

/// Sorts the items by a float key, in the order of [`f64::total_cmp`]. Items with equal keys keep their order.
pub fn by_float<T: Copy>(items: &mut [T], key: impl Fn(T) -> f64) {
    by_key(items, |item| {
        let bits = key(item).to_bits() as i64;
        if bits < 0 { bits ^ i64::MAX } else { bits }
    });
}

/// Returns the index of the first of the least values, or 0 if there are none.
pub fn index_of_least(values: &[f64]) -> usize {
    let least = (0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b]));
    least.unwrap_or(0)
}

/// Returns the upper median of the values, or 0 if there are none.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn floats_sort_as_with_total_cmp() {
        let keys = [1.5, 0.0, -2.0, f64::NAN, -0.0, 1.5, f64::MIN, -0.5, -2.0];
        let mut found = [8, 7, 6, 5, 4, 3, 2, 1, 0];
        let mut expected = found;
        super::by_float(&mut found, |index| keys[index]);
        expected.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        assert_eq!(found, expected);
    }
}
