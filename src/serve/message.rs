//! The messages between the server and a worker process: one line of JSON each way, and then the response's body.

use std::path::PathBuf;
use std::time::Duration;

use hyper::StatusCode;
use serde::{Deserialize, Serialize};

use super::address::Address;
use crate::store::ReadOnlyStudy;

/// The hidden first argument that makes this program a worker.
pub(crate) const WORKER_COMMAND: &str = "__page";

/// The time limit of a query from the SQL console.
pub(super) const QUERY_TIMEOUT: Duration = Duration::from_secs(10);
pub(super) const CONSOLE_PATH: &str = "/sql";

pub(super) const HTML: &str = "text/html; charset=utf-8";
pub(super) const JSON: &str = "application/json";
pub(super) const TEXT: &str = "text/plain; charset=utf-8";

#[derive(Serialize, Deserialize)]
pub(super) enum WorkerRequest {
    Page(PageRequest),
    Copy {
        observed: ReadOnlyStudy,
        into: PathBuf,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PageRequest {
    pub observed: ReadOnlyStudy,
    pub address: Address,
    /// The secret path that every link begins with.
    pub root: String,
    /// The start of a command line for this study, as in "tracker --db week.db".
    pub tracker: String,
    /// A fingerprint of the study's files before they are read, by which the page later detects changes.
    pub state: String,
    /// The error of an earlier attempt, which the page must show in place of a result.
    pub error_message: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct PageResponse {
    pub status: u16,
    pub content_type: String,
    /// The file name of a download, in plain ASCII. `None` for an ordinary page.
    pub file_name: Option<String>,
    /// Whether the request must be repeated on a copy of the study.
    pub needs_copy: bool,
    #[serde(skip)]
    pub body: String,
}

impl PageResponse {
    pub fn ok(content_type: &str, body: impl Into<String>) -> Self {
        Self::new(StatusCode::OK, content_type, body)
    }

    pub fn server_error(message: String) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, TEXT, message)
    }

    pub fn new(status: StatusCode, content_type: &str, body: impl Into<String>) -> Self {
        Self {
            status: status.as_u16(),
            content_type: content_type.into(),
            body: body.into(),
            ..Self::default()
        }
    }
}
