//! A plan that was made before, as its file has it.

use engine::model::Decimal;

use crate::calendar::Moment;

#[derive(Debug)]
pub struct EarlierPlan {
    pub file: String,
    /// They come machine by machine, in the order of the work.
    pub steps: Vec<EarlierStep>,
}

/// What the file lacks is `None`.
#[derive(Debug)]
pub struct EarlierStep {
    /// How a message names the row.
    pub place: String,
    pub job: String,
    pub label: Option<String>,
    pub machine: Option<String>,
    pub start: Option<PlannedTime>,
    pub finish: Option<PlannedTime>,
    pub due: Option<PlannedTime>,
    pub promised: Option<PlannedTime>,
    pub duration: Option<Decimal>,
    pub weight: Option<Decimal>,
    /// The job's chance of being late.
    pub late: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub enum PlannedTime {
    On(Moment),
    /// It counts work from that plan's start.
    After(f64),
}

impl PlannedTime {
    /// It orders the times of one column.
    pub(super) fn rank(self) -> f64 {
        match self {
            Self::On(moment) => moment.beginning().since(Default::default()) as f64,
            Self::After(count) => count,
        }
    }
}
