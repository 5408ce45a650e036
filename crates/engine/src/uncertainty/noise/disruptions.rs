//! The settings of a noise besides durations: varied dates and set-ups, breakdowns and the execution policy.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::model::Execution;

/// The valid range of the mean time between breakdowns, and of the mean repair time.
const MEAN_TIMES: RangeInclusive<f64> = 1e-9..=1e12;

/// A kind of time in an instance that a noise can vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Varied {
    Durations,
    Due,
    Release,
    Setups,
}

/// The mean times for which each machine is up and down, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Breakdowns {
    pub every: f64,
    pub repair: f64,
}

impl Breakdowns {
    pub fn new(every: f64, repair: f64) -> Result<Self> {
        for (key, time) in [("every", every), ("repair", repair)] {
            ensure!(
                MEAN_TIMES.contains(&time),
                "`{key}` is {time}, but it must be a mean time above 0 and at most {:e}",
                MEAN_TIMES.end()
            );
        }
        Ok(Self { every, repair })
    }
}

/// The times that a noise varies, its breakdowns and its execution policy. Defaults are not serialised.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Disruptions {
    /// The kinds of time that vary, or `None` for durations only.
    #[serde(skip_serializing_if = "Option::is_none")]
    varies: Option<BTreeSet<Varied>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breakdowns: Option<Breakdowns>,
    #[serde(skip_serializing_if = "is_early")]
    pub execution: Execution,
}

fn is_early(execution: &Execution) -> bool {
    *execution == Execution::Early
}

impl Disruptions {
    /// The default: only durations vary, and steps start as early as they can.
    pub const NONE: Self = Self {
        varies: None,
        breakdowns: None,
        execution: Execution::Early,
    };

    pub fn new(
        varies: Option<BTreeSet<Varied>>,
        breakdowns: Option<Breakdowns>,
        execution: Execution,
    ) -> Self {
        Self {
            varies: varies.filter(|kinds| !kinds.iter().eq(&[Varied::Durations])),
            breakdowns,
            execution,
        }
    }

    pub fn varied(&self) -> Vec<Varied> {
        match &self.varies {
            Some(kinds) => kinds.iter().copied().collect(),
            None => vec![Varied::Durations],
        }
    }

    pub fn varies(&self, kind: Varied) -> bool {
        match &self.varies {
            Some(kinds) => kinds.contains(&kind),
            None => kind == Varied::Durations,
        }
    }

    /// Returns whether a draw has breakdowns, or varies any times other than durations.
    pub fn has_events(&self) -> bool {
        let others = [Varied::Due, Varied::Release, Varied::Setups];
        self.breakdowns.is_some() || others.into_iter().any(|kind| self.varies(kind))
    }
}

/// Lists the settings that differ from the defaults, each after a comma, to follow a distribution's name.
impl fmt::Display for Disruptions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(kinds) = &self.varies {
            write!(out, ", varies = {}", serde_json::json!(kinds))?;
        }
        if let Some(Breakdowns { every, repair }) = self.breakdowns {
            write!(out, ", breakdowns every {every} for {repair}")?;
        }
        if self.execution == Execution::Planned {
            write!(out, ", planned execution")?;
        }
        Ok(())
    }
}
