//! Whole files, within the limit of size.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::formats::encoding::decode;

const MAX_FILE_MEGABYTES: u64 = 16;
const MAX_FILE_BYTES: u64 = MAX_FILE_MEGABYTES << 20;

/// A file, or stdin for `-`.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display();
    ensure!(!path.is_dir(), "{name} is a folder; name a file in it");

    let unreadable = || format!("cannot read {name}");
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ => Box::new(std::fs::File::open(path).with_context(unreadable)?),
    };
    let mut bytes = Vec::new();
    source
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .with_context(unreadable)?;

    ensure!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "{name} is larger than the limit of {MAX_FILE_MEGABYTES} MB; split it, or keep only what \
         is needed"
    );
    Ok(bytes)
}

/// A text file in any encoding, or stdin for `-`.
pub fn read_text(path: &Path) -> Result<String> {
    let decoded = decode(&read_bytes(path)?, None).with_context(|| path.display().to_string())?;
    Ok(decoded.text)
}
