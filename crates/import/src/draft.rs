//! Config files: the draft that the importer writes, and the file that the user has confirmed.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, bail};
use engine::text::{abridged, count};
use toml::{Table, Value};

use super::config::Config;
use super::files::read_text;
use super::findings::{ColumnSummary, Doubt};

/// Starts each comment that the user must act on, and then remove.
const MARKER: &str = "# CHECK";
/// The table of columns shows at most this many that are not used.
const MOST_UNUSED_COLUMNS: usize = 30;
const LONGEST_TITLE: usize = 30;

/// The keys of a config file that belong to `solve`, and are not about reading.
pub const SETTINGS: &str = "objective solver c effort bound no_bound seed instance move_cost history \
    similar_sizes cv distribution bias correlation history_column history_sheet history_encoding history_where";

/// The first keys of a draft, each with its comment and with an example for a draft that lacks the key.
const SECTIONS: [(&str, &str, &str); 12] = [
    ("sheet", "The workbook's sheet.", ""),
    ("columns", "The column that plays each role.", ""),
    ("ignore", "The columns that do not matter.", ""),
    (
        "steps",
        "The columns of durations that each job goes through.",
        "",
    ),
    ("rows", "Whether rows with one name are jobs or steps.", ""),
    ("unit", "The unit of times that state none.", r#""h""#),
    (
        "dates",
        "The order of a date's numbers: dmy, mdy or ymd.",
        r#""dmy""#,
    ),
    (
        "weights",
        "rank, value, or a weight for each priority.",
        "{ High = 4, Low = 1 }",
    ),
    (
        "machines",
        "The machines that take a job whose cell is blank or says any.",
        r#"["Oven 1", "Oven 2"]"#,
    ),
    (
        "groups",
        "A machine cell that names a group means any of its members.",
        r#"{ Brake = ["Brake 1", "Brake 2"] }"#,
    ),
    (
        "hours",
        "The working hours.",
        r#"["Mon-Fri 09:00-17:00", "Oven 1=24/7"]"#,
    ),
    (
        "query",
        "SQL that joins, filters or computes. Its result is read as the sheet.",
        r#"'SELECT Job, Quantity * Minutes AS "duration (min)", Due FROM sheet'"#,
    ),
];

/// A proposed config, with what is in doubt about it.
#[derive(Debug)]
pub struct Draft {
    pub config: Config,
    pub doubts: Vec<Doubt>,
    pub columns: Vec<ColumnSummary>,
}

impl Draft {
    /// Returns the draft as a config file. `settings` are the keys of the command itself.
    pub fn to_toml(&self, settings: Table) -> Result<String> {
        let mut keys = self.config.to_table()?;
        keys.extend(settings);
        keys.remove("start");
        let mut text =
            String::from("# How tracker reads this sheet. Give this file with --config.\n");
        if !self.doubts.is_empty() {
            text += "# Act on each comment that asks for a check, and then remove that comment.\n";
        }
        for line in column_table(&self.columns).lines() {
            writeln!(text, "# {}", one_line(line))?;
        }
        let is_listed = |key: &&str| SECTIONS.iter().any(|section| section.0 == *key);
        let doubted = self.doubts.iter().map(|doubt| doubt.key);
        let mut others: Vec<&str> = keys.keys().map(String::as_str).chain(doubted).collect();
        others.retain(|key| !is_listed(key));
        others.sort_unstable();
        others.dedup();
        let others = others.into_iter().map(|key| (key, "", ""));
        for (key, comment, example) in SECTIONS.into_iter().chain(others) {
            let mut section = String::new();
            for doubt in self.doubts.iter().filter(|doubt| doubt.key == key) {
                writeln!(section, "{MARKER}: {}", one_line(&doubt.text))?;
            }
            match keys.get(key) {
                Some(Value::Table(table)) => {
                    for (name, value) in table {
                        let entry = Table::from_iter([(name.clone(), value.clone())]);
                        write!(section, "{key}.{entry}")?;
                    }
                }
                Some(value) => writeln!(section, "{key} = {value}")?,
                None if example.is_empty() => {}
                None => writeln!(section, "# {key} = {example}")?,
            }
            match (section.is_empty(), comment) {
                (true, _) => {}
                (false, "") => write!(text, "\n{section}")?,
                (false, _) => write!(text, "\n# {comment}\n{section}")?,
            }
        }
        Ok(text)
    }
}

/// Makes text safe in a TOML comment, which ends at a line break and allows no control character.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The error of a reading with doubts. Unlike other errors it has several lines, and no text of the file's adds any.
#[derive(Debug)]
pub struct Stopped(pub(super) String);

impl std::fmt::Display for Stopped {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Stopped {}

/// Returns the message with which a command stops for these doubts.
pub(super) fn stop_message(doubts: &[Doubt], columns: &[ColumnSummary]) -> String {
    let mut text = format!("the reading has {}.\n", count(doubts.len(), "doubt"));
    text += &column_table(columns);
    for (doubt, number) in doubts.iter().zip(1..) {
        text += &format!("\n{number}. {}", one_line(&doubt.text));
    }
    text
}

/// Lays out each column's title, role and sample values, a line each.
pub fn column_table(columns: &[ColumnSummary]) -> String {
    if columns.is_empty() {
        return String::new();
    }
    let mut unused = 0;
    let mut rows = vec![["column".into(), "role".into(), String::from("values")]];
    for column in columns {
        unused += usize::from(column.role.is_empty());
        let role = match &*column.role {
            "" if unused > MOST_UNUSED_COLUMNS => continue,
            "" => "-",
            role => role,
        };
        let title = abridged(&column.title, LONGEST_TITLE);
        rows.push([title, role.into(), one_line(&column.samples.join(" | "))]);
    }
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max();
    let [titles, roles] = [0, 1].map(|at| width(at).unwrap_or(0));
    let line = |[title, role, samples]: &[String; 3]| {
        format!("\n  {title:titles$}  {role:roles$}  {samples}")
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<String>() + "\n"
}

/// Reads a config file. Returns its reading keys, and apart from them its [`SETTINGS`].
pub fn read_config(path: &Path) -> Result<(Config, Table)> {
    let text = read_text(path)?;
    parse_config(&text, path.parent().unwrap_or(path)).with_context(|| path.display().to_string())
}

pub(super) fn parse_config(text: &str, folder: &Path) -> Result<(Config, Table)> {
    let keys: Table = text.parse()?;
    let is_setting = |key: &str| SETTINGS.split_whitespace().any(|it| it == key);
    // A marker may follow a value. Within a string it is none, and removing it would change the keys.
    let is_comment = |at: usize| {
        let without = format!("{}# {}", &text[..at], &text[at + MARKER.len()..]);
        without.parse::<Table>().is_ok_and(|same| same == keys)
    };
    for (at, _) in text.match_indices(MARKER) {
        let before = text[..at].rsplit('\n').next().unwrap_or_default();
        let is_quoted_sample = before.starts_with("#   ");
        if !is_quoted_sample && is_comment(at) {
            bail!(
                "line {} is still to be checked; correct the key if it is wrong, and remove this comment: {}",
                text[..at].matches('\n').count() + 1,
                text[at..].lines().next().unwrap_or_default()
            );
        }
    }
    let (settings, reading) = keys.into_iter().partition(|(key, _)| is_setting(key));
    let mut config = Config::from_table(reading)?.in_folder(folder);
    config.context.is_confirmed = true;
    Ok((config, settings))
}
