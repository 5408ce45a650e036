//! Drawing scenarios.

use std::sync::Arc;

use super::error::Error;
use super::instance::Instance;
use super::scenario::Scenarios;
use crate::definition::{self, NoiseId};
use crate::study::{Draws, Seed, noise_from_keys};

/// A probability distribution of scenarios around an instance's nominal data.
#[derive(Clone, Debug)]
pub struct Noise {
    pub(super) noise: definition::Noise,
}

impl Noise {
    /// Reads the keys of a study file's `[[noise]]` table. Empty text gives the Erlang model.
    ///
    /// ```
    /// use stability_tracker::Noise;
    ///
    /// assert!(Noise::parse("distribution = 'gamma'\ncv = 0.2").is_ok());
    /// assert!(Noise::parse("distribution = 'gamma'\nvc = 0.2").is_err());
    /// ```
    pub fn parse(keys: &str) -> Result<Self, Error> {
        let request = noise_from_keys(keys).map_err(Error::new)?;
        Ok(Self {
            noise: request.into_noise(NoiseId::after(None)),
        })
    }

    /// Returns the first `count` scenarios that a study with this seed would draw for the instance.
    pub fn draw(&self, instance: &Instance, seed: i64, count: usize) -> Result<Scenarios, Error> {
        let seed = Seed::try_from(seed).map_err(Error::new)?.get();
        let count: Draws = count.to_string().parse().map_err(Error::new)?;
        let named = &instance.named;
        self.noise.distribution.check(named).map_err(Error::new)?;

        let sampler = self.noise.distribution.sampler(named);
        let each = (1..=count.get()).map(|draw| self.noise.draw(&sampler, named, seed, draw));
        let each = each.collect::<Result<_, _>>().map_err(Error::new)?;
        Ok(Scenarios::new(Arc::clone(named), each))
    }
}
