//! The status of a run: success or one of the kinds of failure.

use serde::Deserialize;

use crate::program::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Ok,
    Failed,
    Timeout,
    Invalid,
    OutOfMemory,
}

impl Status {
    pub const ALL: [Self; 5] = [
        Self::Ok,
        Self::Failed,
        Self::Timeout,
        Self::Invalid,
        Self::OutOfMemory,
    ];

    pub(crate) fn of(fault: Option<Fault>) -> Self {
        let mut statuses = Self::ALL.into_iter();
        let found = statuses.find(|status| status.fault() == fault);
        found.unwrap_or(Self::Failed)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Failed => "failed",
            Self::Timeout => "timeout",
            Self::Invalid => "invalid",
            Self::OutOfMemory => "out_of_memory",
        }
    }

    pub(super) fn fault(self) -> Option<Fault> {
        match self {
            Self::Ok => None,
            Self::Failed => Some(Fault::Failed),
            Self::Timeout => Some(Fault::Timeout),
            Self::Invalid => Some(Fault::Invalid),
            Self::OutOfMemory => Some(Fault::OutOfMemory),
        }
    }
}
