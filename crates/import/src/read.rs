//! Telling the kinds of file apart, by their contents.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::changeovers::ChangeoverTable;
use super::earlier_plan::EarlierPlan;
use super::files::read_bytes;
use super::findings::{Finding, Findings};
use super::formats::delimited::Delimited;
use super::formats::encoding::decode;
use super::formats::{foreign, json, markdown, workbook};
use super::grid::Grid;
use super::jobs::JobList;
use super::log::Log;
use super::numbers;
use super::options::{ImportOptions, Subject};
use super::scenarios::ScenarioTable;
use super::shops;
use super::table::{self, Likeness};

/// Raise it with any change that reads some file differently. An instance that an earlier revision
/// stored keeps its data.
pub const REVISION: i64 = 3;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const OLD_OFFICE_MARK: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Debug)]
pub struct Imported {
    pub lists: Vec<JobList>,
    pub findings: Vec<Finding>,
}

/// What a file's instances are named after.
pub fn stem(path: &Path) -> String {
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
pub fn read(path: &Path, options: &ImportOptions) -> Result<Imported> {
    parse_file(&read_bytes(path)?, path, options)
}

pub fn parse_file(bytes: &[u8], path: &Path, options: &ImportOptions) -> Result<Imported> {
    let stem = stem(path);
    let (lists, findings) = in_file(path, |findings| {
        let mut lists = match open(bytes, options, findings)? {
            Contents::Sheet(sheet) => {
                from_grid(&sheet.grid, &stem, options, findings).with_context(|| sheet.place())
            }
            Contents::Grid(grid) => from_grid(&grid, &stem, options, findings),
            Contents::Text(text) => from_text(&text, &stem, options, findings),
        }?;
        for list in &mut lists {
            shops::adapt::adapt(list, options)?;
            shops::workplace::furnish(list, options, findings)?;
        }
        Ok(lists)
    })?;
    Ok(Imported { lists, findings })
}

#[derive(Debug)]
pub struct ImportedLog {
    pub log: Log,
    pub findings: Vec<Finding>,
}

/// A file of past records, with at least one that is finished.
pub fn read_history(path: &Path, options: &ImportOptions) -> Result<ImportedLog> {
    parse_history(&read_bytes(path)?, path, options)
}

pub(super) fn parse_history(
    bytes: &[u8],
    path: &Path,
    options: &ImportOptions,
) -> Result<ImportedLog> {
    let options = &ImportOptions {
        subject: Subject::History,
        ..options.clone()
    };
    let (log, findings) = in_file(path, |findings| {
        let log = with_grid(bytes, options, findings, table::read_log)?;
        log.check(findings)?;
        Ok(log)
    })?;
    Ok(ImportedLog { log, findings })
}

/// A table of the user's own draws, with what the importer says of it.
pub fn parse_scenarios(
    bytes: &[u8],
    path: &Path,
    options: &ImportOptions,
) -> Result<(ScenarioTable, Vec<Finding>)> {
    let options = &ImportOptions {
        subject: Subject::Scenarios,
        ..options.clone()
    };
    let (mut table, findings) = in_file(path, |findings| {
        with_grid(bytes, options, findings, table::read_scenarios)
    })?;
    table.file = path.display().to_string();
    Ok((table, findings))
}

/// A table of changeovers, with what the importer says of it.
pub fn read_changeovers(
    path: &Path,
    options: &ImportOptions,
) -> Result<(ChangeoverTable, Vec<Finding>)> {
    let bytes = read_bytes(path)?;
    let options = &ImportOptions {
        subject: Subject::Changeovers,
        ..options.clone()
    };
    let (mut table, findings) = in_file(path, |findings| {
        with_grid(&bytes, options, findings, table::read_changeovers)
    })?;
    table.file = path.display().to_string();
    Ok((table, findings))
}

/// A plan that `solve` wrote or a person has edited, with what the importer says of it.
pub fn read_earlier_plan(
    path: &Path,
    options: &ImportOptions,
) -> Result<(EarlierPlan, Vec<Finding>)> {
    let bytes = read_bytes(path)?;
    let options = &ImportOptions {
        subject: Subject::EarlierPlan,
        ..options.clone()
    };
    let (steps, findings) = in_file(path, |findings| {
        with_grid(&bytes, options, findings, table::read_earlier_steps)
    })?;
    let file = path.display().to_string();
    Ok((EarlierPlan { file, steps }, findings))
}

/// Reads a file that can only be a table with a header.
fn with_grid<T>(
    bytes: &[u8],
    options: &ImportOptions,
    findings: &mut Findings,
    read: fn(&Grid, &ImportOptions, &mut Findings) -> Result<T>,
) -> Result<T> {
    match open(bytes, options, findings)? {
        Contents::Sheet(sheet) => {
            read(&sheet.grid, options, findings).with_context(|| sheet.place())
        }
        Contents::Grid(grid) => read(&grid, options, findings),
        Contents::Text(text) => read(&Delimited::new(&text, options).grid()?, options, findings),
    }
}

/// Starts the errors and findings of `read` with the file's name.
fn in_file<T>(
    path: &Path,
    read: impl FnOnce(&mut Findings) -> Result<T>,
) -> Result<(T, Vec<Finding>)> {
    let name = match path.to_str() {
        Some("-") => "stdin".into(),
        _ => path.display().to_string(),
    };

    let mut findings = Findings::default();
    let value = read(&mut findings).context(name.clone())?;
    for finding in &mut findings.0 {
        finding.text = format!("{name}: {}", finding.text);
    }
    Ok((value, findings.0))
}

enum Contents {
    Sheet(workbook::Sheet),
    /// The cells of a JSON or Markdown file.
    Grid(Grid),
    Text(String),
}

fn open(bytes: &[u8], options: &ImportOptions, findings: &mut Findings) -> Result<Contents> {
    if bytes.starts_with(ZIP_MARK) {
        return workbook::read(bytes, options, findings).map(Contents::Sheet);
    }
    ensure!(
        !bytes.starts_with(OLD_OFFICE_MARK),
        "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, without a \
         password"
    );

    let decoded = decode(bytes, options.encoding.as_deref())?;
    if let Some(guess) = decoded.guess {
        findings.assumed(format!(
            "not UTF-8, so read as {guess}; if names look wrong, give --encoding"
        ));
    }

    let text = decoded.text;
    let wanted = match options.subject {
        Subject::Jobs | Subject::Plan => "job,duration,weight,due, and a row a job",
        Subject::History => "estimate,actual, and a row a record",
        Subject::Scenarios => "instance,draw,job,p, and a row for each job in each draw",
        Subject::Changeovers => "from,to,minutes, and a row for each pair of families",
        Subject::EarlierPlan => "machine,position,job, and a row for each step",
    };
    ensure!(
        !text.trim().is_empty(),
        "the file is empty; it needs a header row, such as {wanted}"
    );

    if json::looks_like(&text) && !shops::json::has_steps(&text) {
        return json::read(&text, findings).map(Contents::Grid);
    }
    Ok(markdown::read(&text)?.map_or(Contents::Text(text), Contents::Grid))
}

fn from_text(
    text: &str,
    stem: &str,
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    if options.describes_numbers() {
        return numbers::read(text, stem, options, findings);
    }
    if shops::json::has_steps(text) {
        return shops::json::read(text, stem, options, findings);
    }
    foreign::refuse_other_problems(text)?;

    let delimited = Delimited::new(text, options);
    if (!delimited.trial.likeness.is_whole() || shops::read::is_no_table(text, options))
        && let Some(lists) = shops::read::read(text, stem, options, findings)?
    {
        return Ok(lists);
    }
    if !text.contains(char::is_alphabetic) && numbers::looks_like(text) {
        return numbers::read(text, stem, options, findings);
    }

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
    options: &ImportOptions,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    let likeness = table::likeness(grid, options);
    if options.describes_numbers() || !likeness.is_whole() {
        let text = grid.to_text();
        if !options.describes_numbers()
            && let Some(lists) = shops::read::read(&text, stem, options, findings)?
        {
            return Ok(lists);
        }
        if options.describes_numbers() || is_bare(likeness, &text) {
            return numbers::read(&text, stem, options, findings);
        }
    }
    Ok(vec![table::read(grid, stem, options, findings)?])
}

fn is_bare(likeness: Likeness, text: &str) -> bool {
    !likeness.is_whole() && numbers::looks_like(text)
}
