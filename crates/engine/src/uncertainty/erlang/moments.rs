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
    use crate::testing::simulate;
    use crate::testing::{instance, random, varied_instance};
    use crate::uncertainty::Sampler;

    #[test]
    fn the_worked_examples() {
        for (instance, mean, sd) in [
            (
                instance("4 1 6 3 5", "3 1 7 2 5", "5 6 10 15 14"),
                10.868_252_988,
                5.117_182_646,
            ),
            (
                instance("2.5 0.8 4.2 1.5", "2 1.5 6 3", "3 3.5 8 8.5"),
                5.021_901_312,
                4.881_213_527,
            ),
        ] {
            for model in [Erlang::new(&instance), Erlang::new(&instance).tabulated()] {
                let found = model
                    .moments(
                        DueCost::Late,
                        &Sequence::natural(instance.n()),
                        &Stop::default(),
                    )
                    .unwrap();
                assert!(
                    (found.mean - mean).abs() < 2e-9 && (found.sd - sd).abs() < 2e-9,
                    "{found:?}"
                );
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
            let moments = |model: Erlang| {
                model
                    .moments(DueCost::Late, &instance.by_due_date(), &Stop::default())
                    .unwrap()
            };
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
        for seed in 0..16 {
            let instance = varied_instance(12, seed);
            let sequence = instance.by_due_date();
            let exact = Erlang::new(&instance)
                .moments(DueCost::Late, &sequence, &Stop::default())
                .unwrap();
            let sampler = Sampler::erlang(&instance);
            let simulated = &simulate(
                &instance,
                DueCost::Late,
                &sampler,
                &[&sequence],
                40_000,
                &mut random(seed),
            )[0];
            assert!(
                (simulated.mean - exact.mean).abs() < 4.5 * exact.sd / 200.0 + 1e-3,
                "{seed}"
            );
            assert!(
                (simulated.sd - exact.sd).abs() < 0.03 * exact.sd + 0.05,
                "{seed}"
            );
        }
    }
}
