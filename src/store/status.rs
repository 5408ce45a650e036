//! How a run ended.

use serde::Deserialize;

use crate::solvers::command::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Ok,
    Failed,
    Timeout,
    Invalid,
}

impl Status {
    pub const ALL: [Self; 4] = [Self::Ok, Self::Failed, Self::Timeout, Self::Invalid];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Failed => "failed",
            Self::Timeout => "timeout",
            Self::Invalid => "invalid",
        }
    }

    pub(super) fn fault(self) -> Option<Fault> {
        match self {
            Self::Ok => None,
            Self::Failed => Some(Fault::Failed),
            Self::Timeout => Some(Fault::Timeout),
            Self::Invalid => Some(Fault::Invalid),
        }
    }
}
