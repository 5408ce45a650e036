//! The status of a run: success or one of the kinds of failure.

use serde::Deserialize;

use crate::program::FailureKind;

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

    pub(crate) fn of(fault: Option<FailureKind>) -> Self {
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

    pub(super) fn fault(self) -> Option<FailureKind> {
        match self {
            Self::Ok => None,
            Self::Failed => Some(FailureKind::Failed),
            Self::Timeout => Some(FailureKind::Timeout),
            Self::Invalid => Some(FailureKind::Invalid),
            Self::OutOfMemory => Some(FailureKind::OutOfMemory),
        }
    }
}
