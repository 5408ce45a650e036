//! Encoding a kept version's files for an exported study file, and decoding them again.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::definition::Solver;
use crate::host::hexadecimal;
use crate::store::KeptFile;
use crate::study::runner::versions::UnkeptFiles;

/// One file of a kept version, in an exported study file. Its contents are in `text` or `hexadecimal`, or in
/// neither if it was too large to keep.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExportedFile {
    path: String,
    hash: String,
    bytes: u64,
    executable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hexadecimal: Option<String>,
}

pub(crate) fn encode(file: &KeptFile) -> ExportedFile {
    let content = file.content.as_deref();
    let text = content.and_then(|bytes| std::str::from_utf8(bytes).ok());
    ExportedFile {
        path: file.path.clone(),
        hash: file.content_hash.clone(),
        bytes: file.bytes as u64,
        executable: file.is_executable,
        text: text.map(String::from),
        hexadecimal: content.filter(|_| text.is_none()).map(hexadecimal),
    }
}

pub(crate) fn decode(solver: &Solver, files: &[ExportedFile]) -> Result<UnkeptFiles> {
    let byte = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
    let decoded = |file: &ExportedFile| {
        let binary = file
            .hexadecimal
            .as_ref()
            .map(|text| text.as_bytes().chunks(2).map_while(byte).collect());
        let kept = KeptFile {
            path: file.path.clone(),
            content_hash: file.hash.clone(),
            bytes: file.bytes as i64,
            is_executable: file.executable,
            content: file.text.clone().map(String::into_bytes).or(binary),
        };
        ensure!(
            !kept.is_damaged(),
            "{} is not what its hash says; export the study again",
            file.path
        );
        Ok(kept)
    };

    let place = || format!("the `kept_files` of solver {}", solver.name);
    solver
        .version
        .files_hash
        .as_ref()
        .context("they need a `files_hash`")
        .with_context(place)?;
    Ok(UnkeptFiles {
        solver: solver.clone(),
        files: files
            .iter()
            .map(decoded)
            .collect::<Result<_>>()
            .with_context(place)?,
    })
}
