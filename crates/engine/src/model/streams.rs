//! Reproducible random streams, each seeded by a hash of the study's seed and the names of what it draws.

use rand::SeedableRng;
use sha2::{Digest, Sha256};

/// The random number generator of every stream, which gives the same values on all platforms.
pub type Random = rand_chacha::ChaCha12Rng;

/// The identity of a random stream. It uses names and numbers that the user sees, never database row ids.
#[derive(Clone, Copy)]
pub enum Stream<'a> {
    /// The stream that generates an instance, whose name includes its set, size, due-date parameters and index.
    Instance { instance: &'a str },
    Draw {
        instance: &'a str,
        noise: &'a str,
        draw: i64,
    },
    Run {
        instance: &'a str,
        solver: &'a str,
        repeat: i64,
    },
    /// The stream of training scenarios that are sent to solver programs. No run is scored on them.
    Scenarios {
        instance: &'a str,
        noise: &'a str,
        repeat: i64,
    },
    /// A stream for any other purpose, such as resampling or choosing results to verify.
    Other { purpose: &'a str },
}

impl Stream<'_> {
    fn digest(self, seed: i64) -> [u8; 32] {
        let (texts, number) = match self {
            Self::Instance { instance } => (["instance", instance, ""], 0),
            Self::Draw {
                instance,
                noise,
                draw,
            } => (["draw", instance, noise], draw),
            Self::Run {
                instance,
                solver,
                repeat,
            } => (["run", instance, solver], repeat),
            Self::Scenarios {
                instance,
                noise,
                repeat,
            } => (["scenarios", instance, noise], repeat),
            Self::Other { purpose } => (["other", purpose, ""], 0),
        };
        let mut hash = Sha256::new()
            .chain_update(seed.to_le_bytes())
            .chain_update(number.to_le_bytes());
        for text in texts {
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        hash.finalize().into()
    }

    pub fn random(self, seed: i64) -> Random {
        Random::from_seed(self.digest(seed))
    }

    /// Derives a seed for a solver from this stream. It has 31 bits, which any language and library accepts.
    pub fn seed(self, seed: i64) -> u64 {
        let [a, b, c, d, ..] = self.digest(seed);
        u64::from(u32::from_le_bytes([a, b, c, d]) >> 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::generator::{Dimensions, Recipe};
    use crate::uncertainty::{Distribution, Family, Variation};

    /// Detects a change in the random streams, as from a dependency's update, which would break stored studies. The
    /// expected values are this program's own output, so they prove nothing else.
    #[test]
    fn streams_are_pinned() {
        let cell = Some(crate::model::DesignCell { tf: 0.4, rdd: 0.6 });
        let dimensions = Dimensions {
            n: 3,
            machines: 1,
            cell,
        };
        let mut random = Stream::Instance { instance: "a" }.random(1);
        let instance = Recipe::default().generate(dimensions, &mut random).unwrap();
        let mut values: Vec<i64> = instance
            .jobs()
            .iter()
            .flat_map(|job| [job.p.0, job.w.0, job.d.0])
            .collect();
        let named = crate::model::NamedInstance::new("a".into(), instance.clone());
        for &family in &Family::ALL[..5] {
            let variation = Variation::new(family, Some(0.3).filter(|_| family != Family::Erlang));
            let distribution = Distribution::new(variation.unwrap(), None, None).unwrap();
            let sampler = distribution.sampler(&named);
            values.push(
                sampler.draw(
                    &instance,
                    &mut Stream::Draw {
                        instance: "a",
                        noise: "b",
                        draw: 2,
                    }
                    .random(1),
                )[2],
            );
        }
        values.push(
            Stream::Run {
                instance: "a",
                solver: "c",
                repeat: 3,
            }
            .seed(1) as i64,
        );
        assert_eq!(
            values[..9],
            [
                90_000, 4, 830_000, 1_000_000, 6, 640_000, 440_000, 5, 970_000
            ]
        );
        assert_eq!(
            values[9..],
            [402_631, 361_649, 436_281, 455_388, 492_898, 1_886_434_166]
        );
    }
}
