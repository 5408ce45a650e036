//! The mean and the standard deviation of a sequence's cost under the Erlang model.

use fearless_simd::Level;

use super::covariance::Covariances;
use super::model::{Erlang, Placed};
use crate::model::{DueCost, Halt, Sequence, Stop};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moments {
    pub mean: f64,
    pub sd: f64,
}

impl Erlang {
    /// Returns the expected total weight of the late jobs.
    pub fn expected_cost(&self, order: &[usize]) -> f64 {
        self.chances(order)
            .map(|placed| self.jobs()[placed.job].weight * placed.late)
            .sum()
    }

    /// Returns how many pairwise covariances [`Self::moments`] computes. Tardiness uses running sums, and needs none.
    pub fn covariance_count(&self, objective: DueCost, sequence: &Sequence) -> usize {
        let uncertain = self.chances(sequence.order()).filter(Placed::is_uncertain);
        match objective {
            DueCost::Late => uncertain.count().pow(2) / 2,
            DueCost::Tardiness => 0,
        }
    }

    /// Returns the exact mean and standard deviation of the sequence's cost.
    pub fn moments(
        &self,
        objective: DueCost,
        sequence: &Sequence,
        stop: &Stop,
    ) -> Result<Moments, Halt> {
        match objective {
            DueCost::Late => self.late_weight_moments(sequence, stop),
            DueCost::Tardiness => self.tardiness_moments(sequence.order(), stop),
        }
    }

    fn late_weight_moments(&self, sequence: &Sequence, stop: &Stop) -> Result<Moments, Halt> {
        let uncertain: Vec<_> = self
            .chances(sequence.order())
            .filter(Placed::is_uncertain)
            .collect();
        let mut covariances = Covariances::for_one_sequence(self, Level::new());

        // Var = Σ wᵢ(wᵢ qᵢ(1 − qᵢ) + 2 Σ_{j<i} wⱼ Covᵢⱼ)
        let mut variance = 0.0;
        for (index, one) in uncertain.iter().enumerate() {
            stop.check()?;
            let weight = self.jobs()[one.job].weight;
            let with_earlier = covariances.weighted_sum(one, &uncertain[..index]);
            variance += weight * (weight * one.variance() + 2.0 * with_earlier);
        }

        Ok(Moments {
            mean: self.expected_cost(sequence.order()),
            sd: variance.sqrt(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::DueCost::{Late, Tardiness};
    use crate::testing::simulate;
    use crate::testing::{moments, random, varied_instance, worked_examples};
    use crate::uncertainty::Sampler;

    #[test]
    fn the_worked_examples() {
        let [five, four] = &worked_examples();
        for (instance, cost, mean, sd, sd_error) in [
            (five, Late, 10.868_252_988, 5.117_182_646, 2e-9),
            (four, Late, 5.021_901_312, 4.881_213_527, 2e-9),
            (five, Tardiness, 37.901_680_151, 29.115_561_535, 5e-9),
            (four, Tardiness, 6.922_737_282, 10.594_255_662, 5e-9),
        ] {
            for model in [Erlang::new(instance), Erlang::new(instance).tabulated()] {
                let found = moments(&model, cost, &Sequence::natural(instance.n()));
                assert!((found.mean - mean).abs() < 2e-9, "{found:?}");
                assert!((found.sd - sd).abs() < sd_error, "{found:?}");
            }
        }
    }

    #[test]
    fn poisson_sums_agree_with_quadrature() {
        for (n, seed) in (0..120)
            .map(|seed| (3 + seed as usize % 50, seed))
            .chain([(600, 40), (600, 84)])
        {
            let instance = varied_instance(n, seed);
            let moments = |model: Erlang| moments(&model, Late, &instance.by_due_date());
            let direct = moments(Erlang::new(&instance));
            let tabulated = moments(Erlang::new(&instance).tabulated());

            assert!(
                (direct.mean - tabulated.mean).abs() < 1e-8,
                "{seed}: {direct:?} {tabulated:?}"
            );
            assert!(
                (direct.sd - tabulated.sd).abs() < 1e-6,
                "{seed}: {direct:?} {tabulated:?}"
            );
        }
    }

    #[test]
    fn moments_agree_with_simulation() {
        for (cost, seeds) in [(Late, 16), (Tardiness, 24)] {
            for seed in 0..seeds {
                let instance = varied_instance(12, seed);
                let order = instance.by_due_date();
                let exact = moments(&Erlang::new(&instance), cost, &order);
                let sampler = Sampler::erlang(&instance);
                let mut random = random(seed);
                let found = &simulate(&instance, cost, &sampler, &[&order], 40_000, &mut random)[0];
                let error = (found.mean - exact.mean).abs();
                assert!(error < 4.5 * exact.sd / 200.0 + 1e-3, "{cost} {seed}");

                // A tardiness that is rarely above 0 has a sample deviation that varies widely.
                let error = (found.sd - exact.sd).abs();
                match cost {
                    Late => assert!(error < 0.03 * exact.sd + 0.05, "{seed}"),
                    Tardiness if exact.mean > exact.sd / 2.0 => {
                        assert!(error < 0.03 * exact.sd, "{seed}")
                    }
                    Tardiness => {}
                }
            }
        }
    }
}
