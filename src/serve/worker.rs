//! The entry point of a worker process, which handles one request from the server.

use std::io::{Read, Write};

use anyhow::Result;

use super::message::{PageResponse, TEXT, WorkerRequest};
use super::pages;
use crate::store::explain;

pub(crate) fn work() -> Result<()> {
    let mut line = String::new();
    std::io::stdin().read_line(&mut line)?;

    // Stdin closes only when the server ends, even by a kill. No query may outlive the server.
    std::thread::spawn(|| {
        let _ = std::io::stdin().read(&mut [0]);
        std::process::exit(1);
    });

    let answer = match serde_json::from_str(&line)? {
        WorkerRequest::Page(request) => pages::answer(&request),
        WorkerRequest::Copy { observed, into } => match observed.write_copy(&into) {
            Ok(()) => PageResponse::ok(TEXT, ""),
            Err(error) => PageResponse::server_error(explain(&error, &observed.db_path)),
        },
    };

    let mut out = std::io::stdout().lock();
    writeln!(out, "{}", serde_json::to_string(&answer)?)?;
    out.write_all(answer.body.as_bytes())?;
    Ok(out.flush()?)
}
