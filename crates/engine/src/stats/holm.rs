//! The Holm (1979) correction of p-values for multiple comparisons.

use crate::sort;

/// Returns the Holm-adjusted p-values. Missing ones stay missing, and do not count as tests.
pub fn holm(p_values: &[Option<f64>]) -> Vec<Option<f64>> {
    let indexed = p_values.iter().enumerate();
    let mut present: Vec<(usize, f64)> = indexed
        .filter_map(|(index, p)| Some((index, (*p)?)))
        .collect();
    sort::by_float(&mut present, |(_, p)| p);

    let mut adjusted = vec![None; p_values.len()];
    let mut highest = 0.0f64;
    for (rank, &(index, p)) in present.iter().enumerate() {
        highest = highest.max(p * (present.len() - rank) as f64).min(1.0);
        adjusted[index] = Some(highest);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compares the adjusted p-values with those of R 4.2.2's `p.adjust`.
    #[test]
    fn holm_matches_r() {
        let hundredths = |p: &[Option<f64>]| {
            holm(p)
                .iter()
                .map(|p| p.map(|p| (p * 1e8).round() / 1e6))
                .collect::<Vec<_>>()
        };
        let p = [
            Some(0.01),
            Some(0.04),
            Some(0.03),
            Some(0.005),
            None,
            Some(0.5),
            Some(0.04),
        ];
        assert_eq!(
            hundredths(&p),
            [
                Some(5.0),
                Some(12.0),
                Some(12.0),
                Some(3.0),
                None,
                Some(50.0),
                Some(12.0)
            ]
        );
        assert_eq!(hundredths(&[Some(0.6), Some(0.7)]), [Some(100.0); 2]);
    }
}
