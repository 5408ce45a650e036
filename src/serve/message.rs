//! What the server and a worker tell each other: a line of JSON each way, and then the answer's body.

use std::path::PathBuf;
use std::time::Duration;

use hyper::StatusCode;
use serde::{Deserialize, Serialize};

use super::address::Address;
use crate::store::Observed;

/// The hidden first argument that makes this program a worker.
pub(crate) const WORKER_COMMAND: &str = "__page";

/// A user's query is ended after this long.
pub(super) const QUERY_TIMEOUT: Duration = Duration::from_secs(10);
pub(super) const CONSOLE_PATH: &str = "/sql";

pub(super) const HTML: &str = "text/html; charset=utf-8";
pub(super) const JSON: &str = "application/json";
pub(super) const TEXT: &str = "text/plain; charset=utf-8";

#[derive(Serialize, Deserialize)]
pub(super) enum WorkerRequest {
    Page(PageRequest),
    Copy { observed: Observed, into: PathBuf },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PageRequest {
    pub observed: Observed,
    pub address: Address,
    /// The secret path that every link begins with.
    pub root: String,
    /// How a command for this study begins, as in "tracker --db week.db".
    pub tracker: String,
    /// The study's state before it is read, by which the page later knows that it is out of date.
    pub state: String,
    /// Why an earlier attempt failed, which the page is to say.
    pub error_message: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct PageResponse {
    pub status: u16,
    pub content_type: String,
    /// It is set for a download, and has only plain characters.
    pub file_name: Option<String>,
    /// Whether the order must be repeated with a copy of the study.
    pub needs_copy: bool,
    #[serde(skip)]
    pub body: String,
}

impl PageResponse {
    pub fn new(status: StatusCode, content_type: &str, body: impl Into<String>) -> Self {
        Self {
            status: status.as_u16(),
            content_type: content_type.into(),
            body: body.into(),
            ..Self::default()
        }
    }
}
