//! Telling the kinds of file apart, by their contents.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::delimited::Delimited;
use super::files::read_bytes;
use super::findings::{Finding, Findings};
use super::grid::Grid;
use super::jobs::JobList;
use super::options::Options;
use super::table::Likeness;
use super::text::decode;
use super::{foreign, json, markdown, numbers, table, workbook};

/// Raise it with any change that reads some file differently. An instance that an earlier revision
/// stored keeps its data.
pub(crate) const REVISION: i64 = 2;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const OLD_OFFICE_MARK: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Debug)]
pub(crate) struct Imported {
    pub lists: Vec<JobList>,
    pub findings: Vec<Finding>,
}

/// What a file's instances are named after.
pub(crate) fn stem(path: &Path) -> String {
    match path.to_str() {
        Some("-") => "stdin".into(),
        _ => path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into(),
    }
}

/// All of a file's instances, or an error and nothing.
pub(crate) fn read(path: &Path, options: &Options) -> Result<Imported> {
    parse_file(&read_bytes(path)?, path, options)
}

/// Errors and findings start with the file's name.
pub(crate) fn parse_file(bytes: &[u8], path: &Path, options: &Options) -> Result<Imported> {
    let name = match path.to_str() {
        Some("-") => "stdin".into(),
        _ => path.display().to_string(),
    };

    let mut findings = Findings::default();
    let lists = parse(bytes, &stem(path), options, &mut findings).context(name.clone())?;
    for finding in &mut findings.0 {
        finding.text = format!("{name}: {}", finding.text);
    }
    Ok(Imported {
        lists,
        findings: findings.0,
    })
}

fn parse(
    bytes: &[u8],
    stem: &str,
    options: &Options,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    if bytes.starts_with(ZIP_MARK) {
        let sheet = workbook::read(bytes, options, findings)?;
        let place = || format!("sheet {:?}", sheet.name);
        return from_grid(&sheet.grid, stem, options, findings).with_context(place);
    }
    if bytes.starts_with(OLD_OFFICE_MARK) {
        bail!(
            "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, \
             without a password"
        );
    }

    let decoded = decode(bytes, options.encoding.as_deref())?;
    if let Some(guess) = decoded.guess {
        findings.assumed(format!(
            "not UTF-8, so read as {guess}; if names look wrong, give --encoding"
        ));
    }
    from_text(&decoded.text, stem, options, findings)
}

fn from_text(
    text: &str,
    stem: &str,
    options: &Options,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    ensure!(
        !text.trim().is_empty(),
        "the file is empty; it needs a header row, such as job,duration,weight,due, and a row a job"
    );
    if json::looks_like(text) {
        let grid = json::read(text, findings)?;
        return from_grid(&grid, stem, options, findings);
    }
    if let Some(grid) = markdown::read(text)? {
        return from_grid(&grid, stem, options, findings);
    }
    if options.describes_numbers() {
        return numbers::read(text, stem, options, findings);
    }

    foreign::refuse_other_problems(text)?;
    if !text.contains(char::is_alphabetic) && numbers::looks_like(text) {
        return numbers::read(text, stem, options, findings);
    }
    let delimited = Delimited::new(text, options);
    if is_bare(delimited.trial.likeness, text) {
        return numbers::read(text, stem, options, findings);
    }
    Ok(vec![table::read(
        &delimited.grid()?,
        stem,
        options,
        findings,
    )?])
}

fn from_grid(
    grid: &Grid,
    stem: &str,
    options: &Options,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    let likeness = table::likeness(grid, options);
    if options.describes_numbers() || !likeness.is_whole() {
        let text = grid.to_text();
        if options.describes_numbers() || is_bare(likeness, &text) {
            return numbers::read(&text, stem, options, findings);
        }
    }
    Ok(vec![table::read(grid, stem, options, findings)?])
}

fn is_bare(likeness: Likeness, text: &str) -> bool {
    !likeness.is_whole() && numbers::looks_like(text)
}
