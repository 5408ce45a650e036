//! The Friedman (1937) test of k solvers' ranks on N instances, and the Nemenyi (1963) critical difference.
//!
//! If the solvers do not differ, every order of an instance's ranks is equally likely. The usual
//! χ² and normal approximations of that distribution find too much where few instances are untied,
//! so there it is enumerated, or sampled if that would take too long.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::SliceRandom;
use statrs::distribution::{Binomial, ChiSquared, Continuous, ContinuousCDF, Discrete, Normal};

use crate::model::Stream;
use crate::sort;

pub const SIGNIFICANCE_LEVEL: f64 = 0.05;

/// The maximum number of untied instances for a permutation test. Larger studies use the approximations.
const MAX_PERMUTED_INSTANCES: usize = 50;
const MAX_PERMUTED_RANKS: usize = 2000;
/// The maximum number of additions in an exact enumeration, which then takes some tens of milliseconds.
const MAX_ENUMERATION_STEPS: usize = 500_000;
/// The maximum number of solvers for an exact enumeration. Seven have 5,040 orders on each instance.
const MAX_ENUMERATED_SOLVERS: usize = 7;
/// The number of random permutations. With the observed ranks they make 10,000.
const SHUFFLES: usize = 9999;

/// The half-width of the range over which the normal density is integrated. It is negligible beyond that.
const REACH: f64 = 9.0;
const STEP: f64 = 0.05;
/// An upper limit for the bisection: the range of 10,000 standard normal values hardly ever exceeds it.
const WIDEST_RANGE: f64 = 12.0;
const BISECTIONS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub struct Friedman {
    /// The p-value, or `None` if the solvers tie on every instance.
    pub p: Option<f64>,
    /// The difference between two mean ranks above which they differ significantly at the 5% level.
    pub critical_difference: f64,
}

/// One instance's scores, or their sums over instances. A score is twice a rank's distance from the
/// middle rank, which is an integer even with ties.
type Scores = Vec<i64>;

/// One outcome of the null distribution, with its weight and its two test statistics.
#[derive(Clone, Copy)]
struct Outcome {
    /// The probability, up to a factor that all outcomes share.
    weight: f64,
    /// The sum of the solvers' squared score totals, to which Friedman's statistic is proportional.
    squares: i64,
    /// The largest score total minus the smallest, which is Nemenyi's statistic.
    range: i64,
}

impl Outcome {
    fn new(sums: &[i64], weight: f64) -> Self {
        Self {
            weight,
            squares: squares(sums),
            range: sums.iter().max().unwrap_or(&0) - sums.iter().min().unwrap_or(&0),
        }
    }
}

/// Runs the Friedman test on each solver's ranks, which must cover the same instances in the same order. Returns
/// `None` with fewer than two solvers or no instance.
pub fn friedman(ranks: &[Vec<f64>], seed: i64) -> Option<Friedman> {
    let solvers = ranks.len();
    let instances = ranks.first()?.len();
    if solvers < 2 || instances == 0 {
        return None;
    }

    let score = |rank: f64| (2.0 * rank) as i64 - (solvers as i64 + 1);
    let mut untied: Vec<Scores> = (0..instances)
        .map(|instance| ranks.iter().map(|own| score(own[instance])).collect())
        .collect();
    untied.retain(|scores| squares(scores) > 0);
    let mut observed = vec![0; solvers];
    for scores in &mut untied {
        add(&mut observed, scores);
        scores.sort_unstable();
    }
    // The order of storage must not change a sampled result.
    untied.sort_unstable();

    let mut test = Friedman {
        p: None,
        critical_difference: nemenyi_difference(solvers, instances),
    };
    if untied.is_empty() {
        return Some(test);
    }

    let observed_squares = squares(&observed);
    if let Some(outcomes) = null_distribution(&untied, &observed, seed) {
        let extreme = outcomes.iter().filter(|it| it.squares >= observed_squares);
        test.p = Some(total_weight(extreme) / total_weight(&outcomes));
        // Half a step more keeps round-off from deciding a difference that is at the limit.
        let limit = (critical_range(outcomes) as f64 + 0.5) / (2 * instances) as f64;
        test.critical_difference = test.critical_difference.max(limit);
    } else {
        let freedom = (solvers - 1) as f64;
        let spread: i64 = untied.iter().map(|scores| squares(scores)).sum();
        let statistic = freedom * observed_squares as f64 / spread as f64;
        test.p = Some(ChiSquared::new(freedom).ok()?.sf(statistic));
    }
    Some(test)
}

fn total_weight<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> f64 {
    outcomes.into_iter().map(|outcome| outcome.weight).sum()
}

fn squares(scores: &[i64]) -> i64 {
    scores.iter().map(|score| score * score).sum()
}

fn add(sums: &mut [i64], scores: &[i64]) {
    for (sum, score) in sums.iter_mut().zip(scores) {
        *sum += score;
    }
}

/// Returns the outcomes of permuting each instance's scores, or `None` where there are enough of
/// them for the approximations.
fn null_distribution(untied: &[Scores], observed: &[i64], seed: i64) -> Option<Vec<Outcome>> {
    let solvers = observed.len();
    if solvers == 2 {
        return sign_test(untied.len() as u64);
    }
    if untied.len() > MAX_PERMUTED_INSTANCES || untied.len() * solvers > MAX_PERMUTED_RANKS {
        return None;
    }
    Some(enumerated(untied, solvers).unwrap_or_else(|| sampled(untied, observed, seed)))
}

/// Returns the outcomes of two solvers, whose number of wins is binomial.
fn sign_test(untied: u64) -> Option<Vec<Outcome>> {
    let binomial = Binomial::new(0.5, untied).ok()?;
    let outcome = |wins: u64| {
        let lead = 2 * wins as i64 - untied as i64;
        Outcome::new(&[lead, -lead], binomial.pmf(wins))
    };
    Some((0..=untied).map(outcome).collect())
}

/// Returns the exact distribution, or `None` if that takes too long. The solvers are
/// interchangeable, so sums that differ only in their order are one state.
fn enumerated(untied: &[Scores], solvers: usize) -> Option<Vec<Outcome>> {
    if solvers > MAX_ENUMERATED_SOLVERS {
        return None;
    }

    let mut states = BTreeMap::from([(vec![0; solvers], 1.0)]);
    let mut steps_left = MAX_ENUMERATION_STEPS;
    for scores in untied {
        let orders = distinct_orders(scores);
        steps_left = steps_left.checked_sub(states.len() * orders.len() * solvers)?;

        let mut next = BTreeMap::new();
        for (sums, probability) in states {
            for order in &orders {
                let mut sums = sums.clone();
                add(&mut sums, order);
                sums.sort_unstable();
                *next.entry(sums).or_insert(0.0) += probability / orders.len() as f64;
            }
        }
        states = next;
    }
    let outcome = |(sums, probability): (Scores, f64)| Outcome::new(&sums, probability);
    Some(states.into_iter().map(outcome).collect())
}

fn distinct_orders(scores: &[i64]) -> BTreeSet<Scores> {
    let mut orders = BTreeSet::from([Vec::new()]);
    for (length, &score) in scores.iter().enumerate() {
        let mut longer = BTreeSet::new();
        for order in &orders {
            longer.extend((0..=length).map(|at| [&order[..at], &[score], &order[at..]].concat()));
        }
        orders = longer;
    }
    orders
}

/// Returns random outcomes and the observed one, without which p could be too small.
fn sampled(untied: &[Scores], observed: &[i64], seed: i64) -> Vec<Outcome> {
    let stream = Stream::Other {
        purpose: "permutations",
    };
    let mut random = stream.random(seed);

    let mut shuffled = untied.to_vec();
    let mut outcomes = vec![Outcome::new(observed, 1.0)];
    for _ in 0..SHUFFLES {
        let mut sums = vec![0; observed.len()];
        for scores in &mut shuffled {
            scores.shuffle(&mut random);
            add(&mut sums, scores);
        }
        outcomes.push(Outcome::new(&sums, 1.0));
    }
    outcomes
}

/// Returns the least range that is exceeded with a probability of at most 5%.
fn critical_range(mut outcomes: Vec<Outcome>) -> i64 {
    sort::by_key(&mut outcomes, |outcome| -outcome.range);
    let most = SIGNIFICANCE_LEVEL * total_weight(&outcomes);
    let mut tail = 0.0;
    let critical = outcomes.iter().find(|outcome| {
        tail += outcome.weight;
        tail > most
    });
    critical.map_or(0, |outcome| outcome.range)
}

/// Returns q √(k (k + 1) / 12N), where q is the 95th percentile of the range of k standard normal
/// values.
fn nemenyi_difference(solvers: usize, instances: usize) -> f64 {
    let mut range = 0.0..WIDEST_RANGE;
    for _ in 0..BISECTIONS {
        let middle = range.start.midpoint(range.end);
        if chance_of_range_within(middle, solvers) < 1.0 - SIGNIFICANCE_LEVEL {
            range.start = middle;
        } else {
            range.end = middle;
        }
    }

    let k = solvers as f64;
    range.end * (k * (k + 1.0) / (12.0 * instances as f64)).sqrt()
}

/// Returns the probability that the range of `k` standard normal values is at most `width`.
fn chance_of_range_within(width: f64, k: usize) -> f64 {
    let normal = Normal::standard();
    let steps = (REACH / STEP) as i32;
    let density = |step: i32| {
        let z = f64::from(step) * STEP;
        normal.pdf(z) * (normal.cdf(z + width) - normal.cdf(z)).powi(k as i32 - 1)
    };
    k as f64 * STEP * (-steps..=steps).map(density).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::Random;

    /// Returns each solver's ranks on random instances, whose values take one of `levels` levels.
    fn random_ranks(
        solvers: usize,
        instances: usize,
        levels: u32,
        random: &mut Random,
    ) -> Vec<Vec<f64>> {
        let mut ranks = vec![Vec::new(); solvers];
        for _ in 0..instances {
            let values: Vec<u32> = (0..solvers)
                .map(|_| random.random_range(0..levels))
                .collect();
            for (own, value) in ranks.iter_mut().zip(&values) {
                let below = values.iter().filter(|&other| other < value).count();
                let equal = values.iter().filter(|&other| other == value).count();
                own.push(below as f64 + (equal + 1) as f64 / 2.0);
            }
        }
        ranks
    }

    fn totals(ranks: &[Vec<f64>]) -> Vec<f64> {
        ranks.iter().map(|own| own.iter().sum()).collect()
    }

    fn range(totals: &[f64]) -> f64 {
        let least = totals.iter().copied().fold(f64::MAX, f64::min);
        totals.iter().map(|total| total - least).fold(0.0, f64::max)
    }

    /// Returns the solvers' sums of ranks under every permutation of every instance.
    fn all_totals(ranks: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut all = vec![ranks.to_vec()];
        for instance in 0..ranks[0].len() {
            for last in 1..ranks.len() {
                let swapped = |table: &Vec<Vec<f64>>, other: usize| {
                    let mut copy = table.clone();
                    copy[last][instance] = table[other][instance];
                    copy[other][instance] = table[last][instance];
                    copy
                };
                all = all
                    .iter()
                    .flat_map(|table| (0..=last).map(move |other| swapped(table, other)))
                    .collect();
            }
        }
        all.iter().map(|table| totals(table)).collect()
    }

    #[test]
    fn small_studies_agree_with_brute_force() {
        let mut random = Stream::Other { purpose: "test" }.random(1);
        for (solvers, instances) in [(2, 4), (2, 11), (3, 2), (3, 5), (4, 3), (5, 2)] {
            for levels in [2, 3, 1000] {
                let ranks = random_ranks(solvers, instances, levels, &mut random);
                let test = friedman(&ranks, 1).unwrap();
                let all = all_totals(&ranks);
                let share = |holds: &dyn Fn(&[f64]) -> bool| {
                    all.iter().filter(|it| holds(it)).count() as f64 / all.len() as f64
                };

                let squares = |totals: &[f64]| totals.iter().map(|it| it * it).sum::<f64>();
                let observed = squares(&totals(&ranks));
                let p = share(&|totals| squares(totals) >= observed);
                assert!((test.p.unwrap_or(1.0) - p).abs() < 1e-12, "{ranks:?}");

                let limit = test.critical_difference * instances as f64;
                assert!(share(&|totals| range(totals) > limit) <= 0.05, "{ranks:?}");
            }
        }
    }

    #[test]
    fn sampling_agrees_with_enumeration() {
        let untied = vec![vec![-3, -1, 1, 3], vec![-3, 1, 1, 1], vec![-2, -2, 1, 3]];
        let untied = [untied.clone(), untied].concat();
        let observed = [-10, -2, 4, 8];
        let p = |outcomes: Vec<Outcome>| -> f64 {
            let extreme = outcomes
                .iter()
                .filter(|it| it.squares >= squares(&observed));
            total_weight(extreme) / total_weight(&outcomes)
        };
        let exact = p(enumerated(&untied, 4).unwrap());
        let estimate = p(sampled(&untied, &observed, 1));
        let standard_error = (exact * (1.0 - exact) / SHUFFLES as f64).sqrt();
        assert!((estimate - exact).abs() < 4.0 * standard_error);
    }

    #[test]
    fn the_approximations_hold_their_level_where_they_are_used() {
        const STUDIES: usize = 2000;
        let mut random = Stream::Other { purpose: "test" }.random(1);
        for (solvers, instances, levels) in [(3, 51, 1000), (5, 65, 2)] {
            let limit = nemenyi_difference(solvers, instances) * instances as f64;
            let studies =
                (0..STUDIES).map(|_| random_ranks(solvers, instances, levels, &mut random));
            let marked = studies.filter(|ranks| range(&totals(ranks)) > limit);
            assert!(marked.count() as f64 <= 0.06 * STUDIES as f64);
        }
    }
}
