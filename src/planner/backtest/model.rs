//! The ways of stating chances that a back-test compares.

use std::sync::Arc;

use anyhow::Result;
use engine::uncertainty::{BIASES, Distribution, Family, History, Variation};

/// A lognormal needs some spread, even where every estimate was right.
const LEAST_CV: f64 = 0.001;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TestedModel {
    Erlang,
    /// With the mean and the deviation of the ratios' logarithms.
    Lognormal {
        bias: f64,
        cv: f64,
    },
    History,
    SimilarSizes,
}

impl TestedModel {
    /// The models that differ from each other on this history.
    pub(super) fn all(history: &History) -> Vec<Self> {
        let mut models = vec![Self::Erlang, Self::fitted_lognormal(history), Self::History];
        if history.all().by_size.len() > 1 {
            models.push(Self::SimilarSizes);
        }
        models
    }

    /// Rounded, so that the flags which it prints give the same model.
    fn fitted_lognormal(history: &History) -> Self {
        let ratios = history.all().whole.ratios();
        let logs = || ratios.iter().map(|&ratio| libm::log(ratio));
        let mean = logs().sum::<f64>() / ratios.len() as f64;
        let variance = logs().map(|log| (log - mean).powi(2)).sum::<f64>() / ratios.len() as f64;

        let bias = libm::exp(mean + variance / 2.0).clamp(*BIASES.start(), *BIASES.end());
        let cv = libm::expm1(variance).sqrt().min(Family::Lognormal.max_cv());
        let rounded = |value: f64| (1e3 * value).round() / 1e3;
        Self::Lognormal {
            bias: rounded(bias),
            cv: rounded(cv).max(LEAST_CV),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Erlang => "erlang",
            Self::Lognormal { .. } => "lognormal",
            Self::History => "history",
            Self::SimilarSizes => "similar sizes",
        }
    }

    /// The flags of `solve` that choose it.
    pub fn flags(self) -> String {
        match self {
            Self::Erlang => "none".into(),
            Self::Lognormal { bias, cv } => {
                format!("--distribution lognormal --cv {cv} --bias {bias}")
            }
            Self::History => "--history FILE".into(),
            Self::SimilarSizes => "--history FILE --similar-sizes".into(),
        }
    }

    pub(super) fn distribution(self, history: &Arc<History>) -> Result<Distribution> {
        match self {
            Self::Erlang => Ok(Distribution::PAPER),
            Self::Lognormal { bias, cv } => {
                let variation = Variation::new(Family::Lognormal, Some(cv))?;
                Distribution::new(variation, Some(bias), None)
            }
            Self::History | Self::SimilarSizes => {
                let variation = Variation::History {
                    history: Arc::clone(history),
                    similar_sizes: self == Self::SimilarSizes,
                };
                Distribution::new(variation, None, None)
            }
        }
    }
}
