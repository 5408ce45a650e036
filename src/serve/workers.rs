//! Runs worker processes, and keeps the temporary copy of the study that some requests need.

use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use hyper::StatusCode;
use tempfile::{NamedTempFile, TempPath};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::{Mutex, Semaphore};
use tokio::time::timeout;

use super::message::{
    CONSOLE_PATH, PageRequest, PageResponse, QUERY_TIMEOUT, WORKER_COMMAND, WorkerRequest,
};
use crate::host::this_program;

/// The most pages, and separately the most console queries, that are processed at once.
const MAX_PAGES: usize = 8;
const MAX_QUERIES: usize = 2;
/// How long a console query may run on the study itself before it is restarted on a copy. Such a query delays a
/// runner's checkpoints, and a runner that is ending waits twice this long.
const DIRECT_QUERY_TIMEOUT: Duration = Duration::from_secs(1);

struct StudyCopy {
    /// The fingerprint of the study's files when the copy was made.
    state: String,
    file: TempPath,
}

pub(super) struct PageWorkers {
    pages: Semaphore,
    queries: Semaphore,
    copy: Mutex<Option<Arc<StudyCopy>>>,
}

/// Runs a worker process for the request and returns its response. Dropping the future kills the worker.
async fn run_worker(request: &WorkerRequest) -> Result<PageResponse> {
    let mut worker = tokio::process::Command::from(this_program(WORKER_COMMAND)?)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .context("cannot start a process for the page")?;
    let pipes = worker.stdin.take().zip(worker.stdout.take());
    let (mut input, mut output) = pipes.context("the page's process has no pipes")?;

    let mut text = String::new();
    input
        .write_all((serde_json::to_string(request)? + "\n").as_bytes())
        .await?;
    output.read_to_string(&mut text).await?;
    let status = worker.wait().await?;

    let whole = text.split_once('\n').filter(|_| status.success());
    let (head, body) =
        whole.with_context(|| format!("the page's process ended early ({status}); try again"))?;
    Ok(PageResponse {
        body: body.into(),
        ..serde_json::from_str(head)?
    })
}

async fn page(request: &PageRequest) -> Result<PageResponse> {
    run_worker(&WorkerRequest::Page(request.clone())).await
}

impl PageWorkers {
    pub fn new() -> Self {
        Self {
            pages: Semaphore::new(MAX_PAGES),
            queries: Semaphore::new(MAX_QUERIES),
            copy: Mutex::default(),
        }
    }

    pub async fn answer(&self, mut request: PageRequest) -> Result<PageResponse> {
        let is_query = request.address.path == CONSOLE_PATH && request.address.get("q").is_some();
        let outcome = match is_query {
            true => self.answer_query(request.clone()).await,
            false => self.answer_page(request.clone()).await,
        };

        match outcome {
            Ok(answer) => Ok(answer),
            Err(error) => {
                request.error_message = Some(format!("{error:#}"));
                page(&request).await
            }
        }
    }

    async fn answer_page(&self, mut request: PageRequest) -> Result<PageResponse> {
        let _place = self.pages.acquire().await?;
        let answer = page(&request).await?;
        if !answer.needs_copy {
            return Ok(answer);
        }

        let _copy = self.use_copy(&mut request).await?;
        page(&request).await
    }

    async fn answer_query(&self, mut request: PageRequest) -> Result<PageResponse> {
        let _place = self.queries.acquire().await?;
        if let Ok(outcome) = timeout(DIRECT_QUERY_TIMEOUT, page(&request)).await
            && !outcome.as_ref().is_ok_and(|answer| answer.needs_copy)
        {
            return outcome;
        }

        let _copy = self.use_copy(&mut request).await?;
        if let Ok(outcome) = timeout(QUERY_TIMEOUT, page(&request)).await {
            return outcome;
        }
        request.error_message = Some(format!(
            "the query was ended after {} seconds; narrow it, or run it with `tracker sql`, which has no limit",
            QUERY_TIMEOUT.as_secs()
        ));
        page(&request).await
    }

    /// Points the request at an up-to-date copy of the study. The copy exists for as long as the result is held.
    async fn use_copy(&self, request: &mut PageRequest) -> Result<Arc<StudyCopy>> {
        let mut kept = self.copy.lock().await;
        let copy = match kept.take().filter(|copy| copy.state == request.state) {
            Some(copy) => copy,
            None => Arc::new(StudyCopy::of(request).await?),
        };

        *kept = Some(Arc::clone(&copy));
        request.observed.copy = Some(copy.file.to_path_buf());
        Ok(copy)
    }
}

impl StudyCopy {
    async fn of(request: &PageRequest) -> Result<Self> {
        const ADVICE: &str =
            "this needs a temporary copy of the study; set TMPDIR to a folder with room for it";
        let file = NamedTempFile::with_prefix("tracker-")
            .context(ADVICE)?
            .into_temp_path();

        let copy = WorkerRequest::Copy {
            observed: request.observed.clone(),
            into: file.to_path_buf(),
        };
        let answer = run_worker(&copy).await?;
        ensure!(answer.status == StatusCode::OK, "{ADVICE}: {}", answer.body);
        Ok(Self {
            state: request.state.clone(),
            file,
        })
    }
}
