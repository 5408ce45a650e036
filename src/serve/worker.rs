//! A worker: the process that carries out one errand.

use std::io::{Read, Write};

use anyhow::Result;
use hyper::StatusCode;

use super::message::{PageResponse, TEXT, WorkerRequest};
use super::pages;
use crate::store::explain;

pub(crate) fn work() -> Result<()> {
    let mut line = String::new();
    std::io::stdin().read_line(&mut line)?;

    // Only the server's end closes stdin, even if that was a kill, and then no query is to go on.
    std::thread::spawn(|| {
        let _ = std::io::stdin().read(&mut [0]);
        std::process::exit(1);
    });

    let answer = match serde_json::from_str(&line)? {
        WorkerRequest::Page(request) => pages::answer(&request),
        WorkerRequest::Copy { observed, into } => match observed.write_copy(&into) {
            Ok(()) => PageResponse::new(StatusCode::OK, TEXT, ""),
            Err(error) => PageResponse::new(
                StatusCode::INTERNAL_SERVER_ERROR,
                TEXT,
                explain(&error, &observed.db_path),
            ),
        },
    };

    let mut out = std::io::stdout().lock();
    writeln!(out, "{}", serde_json::to_string(&answer)?)?;
    out.write_all(answer.body.as_bytes())?;
    Ok(out.flush()?)
}
