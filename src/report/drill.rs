//! What lies behind a figure of a table or a plot, so that a page can lead there.

use super::measure::Measure;
use super::rows::SizeLabel;

#[derive(Clone, Debug)]
pub(crate) enum DrillTarget {
    /// The instances of a mean.
    Instances(InstanceSubset),
    Instance(String),
    Run(RunKey),
    Draw(DrawKey),
}

/// How a mean is narrower than the report that it is in. What is empty or `None` is as in the report.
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

    pub(super) fn in_cell(self, tf: f64, rdd: f64) -> Self {
        Self {
            tf: Some(tf),
            rdd: Some(rdd),
            ..self
        }
    }
}

/// Unlike a run's id, this stays the same when the run is made again.
#[derive(Clone, Debug)]
pub(crate) struct RunKey {
    pub instance: String,
    pub solver: String,
    pub repeat: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct DrawKey {
    pub run: RunKey,
    pub noise: String,
    pub draw: i64,
}
