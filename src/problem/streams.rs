//! Every random stream is a function of the study's seed and the stable key of what it draws.

use rand::SeedableRng;
use sha2::{Digest, Sha256};

/// The named, portable generator behind every random stream.
pub(crate) type Random = rand_chacha::ChaCha12Rng;

/// What a stream draws. Names and numbers are the user's, never row ids.
#[derive(Clone, Copy)]
pub(crate) enum Stream<'a> {
    /// A generated instance's name holds its set, size, TF, RDD and index.
    Instance {
        instance: &'a str,
    },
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
    /// The bootstrap, a sample to verify, and the like.
    Other {
        purpose: &'a str,
    },
}

impl Stream<'_> {
    fn digest(self, seed: i64) -> [u8; 32] {
        let (texts, number) = match self {
            Self::Instance { instance } => (["instance", instance, ""], 0),
            Self::Draw { instance, noise, draw } => (["draw", instance, noise], draw),
            Self::Run { instance, solver, repeat } => (["run", instance, solver], repeat),
            Self::Other { purpose } => (["other", purpose, ""], 0),
        };
        let mut hash = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(number.to_le_bytes());
        for text in texts {
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        hash.finalize().into()
    }

    pub fn random(self, seed: i64) -> Random {
        Random::from_seed(self.digest(seed))
    }

    /// A solver's seed. It has 31 bits, which any language and library accepts.
    pub fn seed(self, seed: i64) -> u64 {
        let [a, b, c, d, ..] = self.digest(seed);
        u64::from(u32::from_le_bytes([a, b, c, d]) >> 1)
    }
}
