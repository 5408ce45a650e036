//! The one importer: OR-Library files, delimited text and workbooks, as people save them.

mod delimited;
mod foreign;
mod grid;
mod header;
mod job_list;
mod number;
mod orlib;
mod paths;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
pub(crate) use header::Role;
pub(crate) use number::DecimalMark;
pub(crate) use paths::expand;
pub(crate) use text::decode;

use crate::problem::NamedInstance;

const MAX_FILE_BYTES: u64 = 16 << 20;

/// What the user says where a file leaves room for doubt.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// The header, number or letter of the column that plays each role.
    pub columns: BTreeMap<Role, String>,
    pub sheet: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
    /// The numbers of jobs that an OR-Library file may have.
    pub sizes: Vec<usize>,
    /// Whether a blank in an `sd` column is an error.
    pub needs_every_sd: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Imported {
    pub instances: Vec<NamedInstance>,
    /// From an `sd` column: each job's standard deviation over its duration, where the cell is filled.
    pub cvs: Option<Vec<Option<f64>>>,
    /// What was assumed.
    pub notes: Vec<String>,
}

/// A whole file, or stdin for `-`, within the size limit.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    ensure!(
        !path.is_dir(),
        "{} is a folder; name a file in it",
        path.display()
    );
    let unreadable = || format!("cannot read {}", path.display());
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ => Box::new(std::fs::File::open(path).with_context(unreadable)?),
    };
    let mut bytes = Vec::new();
    source
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .with_context(unreadable)?;
    let name = path.display();
    let limit = MAX_FILE_BYTES >> 20;
    ensure!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "{name} is larger than the limit of {limit} MB; split it, or keep only what is needed"
    );
    Ok(bytes)
}

/// A text file in any encoding, or stdin for `-`, within the size limit.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let decoded = decode(&read_bytes(path)?, None).with_context(|| path.display().to_string())?;
    Ok(decoded.0)
}

/// All of a file's instances, named after it, or an error and nothing.
pub(crate) fn read(path: &Path, options: &Options) -> Result<Imported> {
    let (stem, name) = match path.to_str() {
        Some("-") => ("stdin".into(), "stdin".into()),
        _ => (
            path.file_stem().unwrap_or_default().to_string_lossy(),
            path.to_string_lossy(),
        ),
    };
    let mut imported =
        parse(&read_bytes(path)?, &stem, options).with_context(|| name.to_string())?;
    imported
        .notes
        .iter_mut()
        .for_each(|note| *note = format!("{name}: {note}"));
    Ok(imported)
}

fn parse(bytes: &[u8], stem: &str, options: &Options) -> Result<Imported> {
    if bytes.starts_with(b"PK\x03\x04") {
        let (sheet, grid) = workbook::read(bytes, options)?;
        return job_list::read(&grid, stem, options).with_context(|| format!("sheet {sheet:?}"));
    }
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        bail!(
            "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, without a password"
        );
    }
    let (text, guess) = decode(bytes, options.encoding.as_deref())?;
    ensure!(
        !text.trim().is_empty(),
        "the file is empty; it needs a header row, such as job,duration,weight,due, and a row a job"
    );
    foreign::refuse_other_problems(&text)?;
    if options.columns.is_empty() && orlib::looks_like(&text) {
        return orlib::read(&text, stem, &options.sizes);
    }
    let mut imported = job_list::read(&delimited::read(&text, options)?, stem, options)?;
    imported.notes.extend(guess.map(|guess| {
        format!("not UTF-8, so read as {guess}; if names look wrong, give --encoding")
    }));
    Ok(imported)
}
