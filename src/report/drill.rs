//! The details that a number in a table or a plot links to in the dashboard.

use super::measure::Measure;
use super::rows::SizeLabel;

#[derive(Clone, Debug)]
pub(crate) enum DrillTarget {
    /// The list of instances that a mean was taken over.
    Instances(InstanceSubset),
    Instance(String),
    Run(RunKey),
    /// A run on one draw, given by the noise's name and the draw's number.
    Draw(RunKey, String, i64),
}

/// The filters that select the instances behind one mean. An empty or `None` field keeps the report's own filter.
#[derive(Clone, Debug, Default)]
pub(crate) struct InstanceSubset {
    pub solvers: Vec<String>,
    pub baseline: Option<String>,
    pub noise: String,
    pub size: Option<SizeLabel>,
    pub tf: Option<f64>,
    pub rdd: Option<f64>,
    pub measure: Option<Measure>,
}

impl InstanceSubset {
    pub(super) fn of(solver: &str, noise: &str) -> Self {
        Self {
            solvers: vec![solver.into()],
            noise: noise.into(),
            ..Self::default()
        }
    }

    pub(super) fn by(self, measure: Measure) -> Self {
        Self {
            measure: Some(measure),
            ..self
        }
    }

    pub(super) fn sized(self, size: SizeLabel) -> Self {
        Self {
            size: Some(size),
            ..self
        }
    }
}

/// Identifies a run by names. Unlike a run's id, it stays the same when the run is computed again.
#[derive(Clone, Debug)]
pub(crate) struct RunKey {
    pub instance: String,
    pub solver: String,
    pub repeat: i64,
}
