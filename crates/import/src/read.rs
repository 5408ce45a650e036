//! Reading a file of jobs in two steps, [`propose`] and [`read`], and reading the files that go with it.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

use super::changeovers::ChangeoverTable;
use super::config::Config;
use super::draft::{Draft, Stopped, stop_message};
use super::earlier_plan::EarlierPlan;
use super::files::read_bytes;
use super::findings::{ColumnSummary, Doubt, Finding, Findings};
use super::grid::Grid;
use super::jobs::JobList;
use super::log::Log;
use super::options::Subject;
use super::role::Role;
use super::scenarios::ScenarioTable;
use super::source::{self, Source};
use super::{numbers, shops, table};

/// Settling one doubt can show another, as naming the steps shows that they state no unit.
const MOST_ROUNDS: usize = 4;

#[derive(Debug)]
pub struct Imported {
    pub lists: Vec<JobList>,
    pub findings: Vec<Finding>,
    /// Empty for a file with no header.
    pub columns: Vec<ColumnSummary>,
}

/// Returns what a file's instances are named after.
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

/// Drafts a config for a file. It keeps the `given` keys, and settles each doubt in the likeliest way.
pub fn propose(bytes: &[u8], path: &Path, given: &Config) -> Result<Draft> {
    let mut given = given.clone();
    given.context.is_confirmed = false;
    let first = Attempt::new(bytes, path, &given);
    let is_sheet = !first.findings.columns.is_empty();
    match first.lists {
        Err(error) if !is_sheet && first.findings.doubts.is_empty() => {
            Err(error.context(name(path)))
        }
        _ => first.into_draft(bytes, path, given),
    }
}

/// Reads all of a file's instances, or stops with every doubt at once.
///
/// A confirmed config is followed as it is. Any other is first completed by the guesses that are certain.
pub fn read(bytes: &[u8], path: &Path, given: &Config) -> Result<Imported> {
    let first = Attempt::new(bytes, path, given);
    if first.findings.doubts.is_empty() {
        return Ok(Imported {
            lists: first.lists.context(name(path))?,
            findings: in_file(path, first.findings.remarks),
            columns: first.findings.columns,
        });
    }
    let draft = first.into_draft(bytes, path, given.clone())?;
    let advice = match given.context.is_confirmed {
        true => "Each flag is also a key of the config file.",
        false => {
            "Settle each with its flag. Or add --write-config shop.toml to `tracker solve`, check \
             that draft, and then give --config shop.toml."
        }
    };
    let message = stop_message(&draft.doubts, &draft.columns);
    bail!(Stopped(format!(
        "{}: {message}\n\n{advice}",
        name(path).replace('\n', " ")
    )))
}

/// One pass over a file. It goes on after a doubt, only so that it finds the other doubts too.
struct Attempt {
    /// The given keys, with the proposed ones.
    config: Config,
    findings: Findings,
    lists: Result<Vec<JobList>>,
}

impl Attempt {
    fn new(bytes: &[u8], path: &Path, given: &Config) -> Self {
        let mut config = given.clone();
        let mut findings = findings_under(given);
        let lists = read_lists(bytes, &stem(path), &mut config, &mut findings);
        Self {
            config,
            findings,
            lists,
        }
    }

    /// Applies the values that the doubts suggest, and reads again until no new doubt appears.
    fn into_draft(mut self, bytes: &[u8], path: &Path, mut given: Config) -> Result<Draft> {
        let mut doubts: Vec<Doubt> = Vec::new();
        let columns = self.findings.columns.clone();
        for _ in 0..MOST_ROUNDS {
            let mut has_changed = false;
            for doubt in std::mem::take(&mut self.findings.doubts) {
                if doubts.iter().any(|known| known.text == doubt.text) {
                    continue;
                }
                if let Some(value) = &doubt.value {
                    given = given.with(doubt.key, value.clone())?;
                    has_changed = true;
                }
                doubts.push(doubt);
            }
            if !has_changed {
                break;
            }
            self = Self::new(bytes, path, &given);
        }
        if let Some(error) = self
            .lists
            .err()
            .filter(|error| !error.is::<table::Unsettled>())
        {
            self.findings.doubt("", format!("{error:#}"));
            doubts.extend(self.findings.doubts.pop());
        }
        let config = self.config;
        Ok(Draft {
            config,
            doubts,
            columns,
        })
    }
}

fn read_lists(
    bytes: &[u8],
    stem: &str,
    config: &mut Config,
    findings: &mut Findings,
) -> Result<Vec<JobList>> {
    config.machine_count()?;
    let changeovers = read_changeovers(config, findings)?;
    let changeovers = changeovers.as_ref();
    let mut lists = match source::open_jobs(bytes, stem, config, findings)? {
        Source::Instances(lists) => lists,
        Source::Numbers(text) => numbers::read(&text, stem, config, findings)?,
        Source::Table { grid, place } => {
            let propose_and_read = || {
                let sheet = table::prepare(grid, config, findings)?;
                *config = table::propose(&sheet, config, changeovers, findings)?;
                findings.accepted.clone_from(&config.accept);
                table::read(&sheet, stem, config, findings)
            };
            vec![at(place, propose_and_read())?]
        }
    };
    for list in &mut lists {
        shops::adapt::adapt(list, config)?;
        shops::workplace::furnish(list, config, changeovers, findings)?;
    }
    Ok(lists)
}

fn read_changeovers(of_jobs: &Config, findings: &mut Findings) -> Result<Option<ChangeoverTable>> {
    let Some(path) = &of_jobs.changeovers else {
        return Ok(None);
    };
    let mut config = of_jobs.for_other_file(Subject::Changeovers);
    config.sheet = of_jobs.changeovers_sheet.clone();
    config.unit = of_jobs.units.get(&Role::Setup).copied();
    let read = read_table(&read_bytes(path)?, path, &config, table::read_changeovers);
    let with_own_flag = |text: String| text.replace("--sheet", "--changeovers-sheet");
    let (mut table, remarks) =
        read.map_err(|error| anyhow!(with_own_flag(format!("{error:#}"))))?;
    findings.remarks.extend(remarks);
    table.file = name(path);
    Ok(Some(table))
}

#[derive(Debug)]
pub struct ImportedLog {
    pub log: Log,
    pub findings: Vec<Finding>,
}

/// Reads a file of past records, of which at least one is finished.
pub fn read_history(path: &Path, config: &Config) -> Result<ImportedLog> {
    let config = about(Subject::History, config);
    let (log, findings) = read_table(&read_bytes(path)?, path, &config, table::read_log)?;
    Ok(ImportedLog { log, findings })
}

/// Reads a table of the user's own draws.
pub fn parse_scenarios(
    bytes: &[u8],
    path: &Path,
    config: &Config,
) -> Result<(ScenarioTable, Vec<Finding>)> {
    let config = about(Subject::Scenarios, config);
    let (mut table, findings) = read_table(bytes, path, &config, table::read_scenarios)?;
    table.file = name(path);
    Ok((table, findings))
}

/// Reads a plan that `solve` wrote or a person has edited. `of_jobs` is the config of today's jobs.
pub fn read_earlier_plan(path: &Path, of_jobs: &Config) -> Result<(EarlierPlan, Vec<Finding>)> {
    let config = of_jobs.for_other_file(Subject::EarlierPlan);
    let (steps, findings) =
        read_table(&read_bytes(path)?, path, &config, table::read_earlier_steps)?;
    let file = name(path);
    Ok((EarlierPlan { file, steps }, findings))
}

fn about(subject: Subject, config: &Config) -> Config {
    let mut config = config.clone();
    config.context.subject = subject;
    config
}

/// Reads a file that can only be a table with a header, and stops for any doubt.
fn read_table<T>(
    bytes: &[u8],
    path: &Path,
    config: &Config,
    read: fn(&Grid, &Config, &mut Findings) -> Result<T>,
) -> Result<(T, Vec<Finding>)> {
    let mut findings = findings_under(config);
    let (grid, place) = source::open_table(bytes, config, &mut findings).context(name(path))?;
    let value = at(place, read(&grid, config, &mut findings)).context(name(path))?;
    if !findings.doubts.is_empty() && !config.context.only_warns {
        bail!("{}: {}", name(path), stop_message(&findings.doubts, &[]));
    }
    let warnings = findings
        .doubts
        .into_iter()
        .map(|it| Finding::warning(it.text));
    findings.remarks.extend(warnings);
    Ok((value, in_file(path, findings.remarks)))
}

fn findings_under(config: &Config) -> Findings {
    Findings {
        accepted: config.accept.clone(),
        ..Findings::default()
    }
}

/// Starts an error with its place within the file, if it has one.
fn at<T>(place: Option<String>, result: Result<T>) -> Result<T> {
    match place {
        Some(place) => result.context(place),
        None => result,
    }
}

fn name(path: &Path) -> String {
    match path.to_str() {
        Some("-") => "stdin".into(),
        _ => path.display().to_string(),
    }
}

/// Starts each remark with the file's name.
fn in_file(path: &Path, mut remarks: Vec<Finding>) -> Vec<Finding> {
    for remark in &mut remarks {
        remark.text = format!("{}: {}", name(path), remark.text);
    }
    remarks
}
