//! What lies behind a figure of a table or a plot, so that a page can lead there.

use super::measure::Measure;
use super::rows::SizeLabel;

#[derive(Clone, Debug)]
pub(crate) enum Behind {
    /// The instances of a mean.
    Instances(Slice),
    Instance(String),
    Run(RunName),
    Draw(DrawName),
}

/// How a mean is narrower than the report that it is in. What is empty or `None` is as in the report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slice {
    pub solvers: Vec<String>,
    pub baseline: Option<String>,
    pub noise: String,
    pub size: Option<SizeLabel>,
    pub tf: Option<f64>,
    pub rdd: Option<f64>,
    pub measure: Option<Measure>,
}

impl Slice {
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
pub(crate) struct RunName {
    pub instance: String,
    pub solver: String,
    pub repeat: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct DrawName {
    pub run: RunName,
    pub noise: String,
    pub draw: i64,
}
