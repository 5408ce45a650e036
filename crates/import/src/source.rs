//! Telling the kinds of file apart, by their contents.

use anyhow::{Context, Result, ensure};

use super::config::Config;
use super::files::read_bytes;
use super::findings::{Findings, listed, quoted};
use super::formats::delimited::Delimited;
use super::formats::encoding::decode;
use super::formats::{foreign, json, markdown, workbook};
use super::grid::Grid;
use super::jobs::JobList;
use super::options::Subject;
use super::{numbers, query, shops, table};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const OLD_OFFICE_MARK: &[u8] = b"\xD0\xCF\x11\xE0";
/// The table that a query finds a CSV file under.
const MAIN_TABLE: &str = "sheet";

/// What a file of jobs holds.
pub(super) enum Source {
    /// A table with a header. `place` names its sheet in a message.
    Table { grid: Grid, place: Option<String> },
    /// A list of jobs with no header.
    Numbers(String),
    /// Instances in a benchmark layout or in the JSON form, which need no columns.
    Instances(Vec<JobList>),
}

enum Contents {
    Sheet(workbook::Sheet),
    /// The cells of a JSON or Markdown file.
    Grid(Grid),
    Text(String),
}

fn open(bytes: &[u8], config: &Config, findings: &mut Findings) -> Result<Contents> {
    if bytes.starts_with(ZIP_MARK) {
        return workbook::read(bytes, config, findings).map(Contents::Sheet);
    }
    ensure!(
        !bytes.starts_with(OLD_OFFICE_MARK),
        "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, without a \
         password"
    );
    foreign::refuse_packed(bytes)?;
    let decoded = decode(bytes, config.encoding.as_deref())?;
    if let Some(guess) = decoded.guess {
        findings.note(format!(
            "not UTF-8, so read as {guess}; if names look wrong, give --encoding"
        ));
    }
    let text = decoded.text;
    let wanted = match config.context.subject {
        Subject::Jobs => "job,duration,weight,due, and a row a job",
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

/// Opens a file that can only be a table. Also returns what a message calls its sheet.
pub(super) fn open_table(
    bytes: &[u8],
    config: &Config,
    findings: &mut Findings,
) -> Result<(Grid, Option<String>)> {
    Ok(match open(bytes, config, findings)? {
        Contents::Sheet(sheet) => (sheet.grid, Some(format!("sheet {:?}", sheet.name))),
        Contents::Grid(grid) => (grid, None),
        Contents::Text(text) => (Delimited::new(&text, config).grid()?, None),
    })
}

/// Opens a file of jobs. The sheet that it chooses among several goes into `config`.
pub(super) fn open_jobs(
    bytes: &[u8],
    stem: &str,
    config: &mut Config,
    findings: &mut Findings,
) -> Result<Source> {
    if let Some(sql) = &config.query {
        let grid = query::run(
            sql,
            &tables(bytes, sql, config, findings)?,
            config,
            findings,
        )?;
        let place = Some("the query's result".into());
        return Ok(Source::Table { grid, place });
    }
    ensure!(
        config.tables.is_empty(),
        "`tables` is for a `query`; add one, or leave it out"
    );
    let (grid, place) = match open(bytes, config, findings)? {
        Contents::Text(text) => return from_text(text, stem, config, findings),
        Contents::Grid(grid) => (grid, None),
        Contents::Sheet(sheet) => {
            check_other_sheets(&sheet, config, findings);
            (sheet.grid, Some(format!("sheet {:?}", sheet.name)))
        }
    };
    if config.describes_numbers() {
        return Ok(Source::Numbers(grid.to_text()));
    }
    if !table::has_header(&grid, config)
        && let Some(source) = without_header(&grid.to_text(), stem, config, findings)?
    {
        return Ok(source);
    }
    Ok(Source::Table { grid, place })
}

/// Orders and their routings are often on two sheets, neither of which is a whole list.
fn check_other_sheets(sheet: &workbook::Sheet, config: &mut Config, findings: &mut Findings) {
    if sheet.other_tables.is_empty() {
        return;
    }
    config.sheet = Some(sheet.name.clone());
    if !table::likeness(&sheet.grid, config).is_whole() {
        let text = format!(
            "sheet {} is no whole list of jobs, and there is also a table on {}; join them with a \
             `query` in the config, or choose one with --sheet",
            quoted(&sheet.name),
            listed(sheet.other_tables.iter().map(|name| quoted(name)))
        );
        findings.doubt("query", text);
    }
}

fn from_text(text: String, stem: &str, config: &Config, findings: &mut Findings) -> Result<Source> {
    if config.describes_numbers() {
        return Ok(Source::Numbers(text));
    }
    if shops::json::has_steps(&text) {
        return shops::json::read(&text, stem, config, findings).map(Source::Instances);
    }
    foreign::refuse_other_problems(&text)?;
    let delimited = Delimited::new(&text, config);
    if (!delimited.trial.has_header || shops::read::is_no_table(&text, config))
        && let Some(source) = without_header(&text, stem, config, findings)?
    {
        return Ok(source);
    }
    let grid = delimited.grid()?;
    Ok(Source::Table { grid, place: None })
}

/// Returns `None` if the text is neither a shop's file nor bare numbers.
fn without_header(
    text: &str,
    stem: &str,
    config: &Config,
    findings: &mut Findings,
) -> Result<Option<Source>> {
    if let Some(lists) = shops::read::read(text, stem, config, findings)? {
        return Ok(Some(Source::Instances(lists)));
    }
    Ok(numbers::looks_like(text).then(|| Source::Numbers(text.into())))
}

/// Opens the tables that a query may use: the file or its sheets, and those of `tables`.
fn tables(
    bytes: &[u8],
    sql: &str,
    config: &Config,
    findings: &mut Findings,
) -> Result<Vec<(String, Grid)>> {
    let is_named = |name: &str| sql.to_lowercase().contains(&name.to_lowercase());
    let mut plain = Config {
        encoding: config.encoding.clone(),
        sheet: config.sheet.clone(),
        ..Config::default()
    };
    let mut tables = Vec::new();
    if bytes.starts_with(ZIP_MARK) {
        tables = workbook::read_named(bytes, is_named, findings)?;
    }
    let mut words = sql.split(|c: char| !c.is_alphanumeric() && c != '_');
    let names_main = words.any(|word| word.eq_ignore_ascii_case(MAIN_TABLE));
    let has_main = tables
        .iter()
        .any(|it| it.0.eq_ignore_ascii_case(MAIN_TABLE));
    if tables.is_empty() || (names_main && !has_main && config.sheet.is_some()) {
        tables.push((MAIN_TABLE.into(), open_table(bytes, &plain, findings)?.0));
    }
    plain.sheet = None;
    for (name, path) in &config.tables {
        let opened = open_table(&read_bytes(path)?, &plain, findings);
        let (grid, _) = opened.with_context(|| path.display().to_string())?;
        tables.push((name.clone(), grid));
    }
    Ok(tables)
}
