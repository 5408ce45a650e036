//! Finding the header row, and which column holds what.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::Options;
use super::grid::{Cell, Grid, Row, shortened};
use super::number::is_numeric;

pub(super) const SEARCHED_ROWS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    #[value(alias = "name")]
    Job,
    #[value(alias = "duration")]
    P,
    #[value(alias = "weight")]
    W,
    #[value(alias = "due")]
    D,
    Sd,
}

impl Role {
    const ALL: [Self; 5] = [Self::Job, Self::P, Self::W, Self::D, Self::Sd];

    /// Its key in `--column`, and what it is.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Job => ("job", "name"),
            Self::P => ("p", "duration"),
            Self::W => ("w", "weight"),
            Self::D => ("d", "due date"),
            Self::Sd => ("sd", "standard deviation"),
        }
    }

    /// Headers in lower case without spaces or punctuation: the clear ones, then those used if there is no clear one.
    fn spellings(self) -> [&'static str; 2] {
        match self {
            Self::Job => [
                "name jobname taskname ordername job task zadanie nazwa",
                "id jobid taskid jobindex jobno jobnumber index order orderid orderno ordernumber no nr number j item \
                 part product operation activity description title auftrag",
            ],
            Self::P => [
                "p pj pi duration durations dur processingtime processingtimes proctime processtime ptime pt runtime \
                 jobduration taskduration jobtime estimatedduration estduration expectedduration meanduration \
                 plannedduration czaswykonania czastrwania dauer bearbeitungszeit durée duración",
                "time length processing hours minutes days effort work estimate mean czas",
            ],
            Self::W => [
                "w wj wi weight weights wt jobweight penalty penalties latepenalty latenesspenalty tardinesspenalty \
                 penaltycost penaltyiflate latecost latefee costiflate tardinessunittimecost tardinesscost tardinessweight \
                 cost waga kara gewicht strafe poids pénalité peso",
                "value importance priority profit fine koszt",
            ],
            Self::D => [
                "d dj di dd due duedate duedates duetime dueby dueat duein termin fällig échéance",
                "deadline deadlines deliverydate deliverytime delivery finishby frist",
            ],
            Self::Sd => [
                "sd std stdev stddev standarddeviation sigma durationsd sdduration odchylenie",
                "",
            ],
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub index: usize,
    pub title: String,
    /// From "(h)", "[min]" or a last word such as "hours".
    pub unit: Option<String>,
}

pub(super) struct Header {
    /// The index in the grid's rows.
    pub at: usize,
    pub columns: BTreeMap<Role, Column>,
}

/// The usual name of a unit of time, and its length in seconds. A working day or week has no fixed one.
pub(super) fn time_unit(word: &str) -> Option<(&'static str, Option<i64>)> {
    Some(match word {
        "s" | "sec" | "secs" | "second" | "seconds" => ("seconds", Some(1)),
        "min" | "mins" | "minute" | "minutes" => ("minutes", Some(60)),
        "h" | "hr" | "hrs" | "hour" | "hours" | "godz" => ("hours", Some(3600)),
        "d" | "day" | "days" | "dni" => ("days", None),
        "wk" | "week" | "weeks" => ("weeks", None),
        _ => return None,
    })
}

/// A title's spelling and its unit.
fn normalised(title: &str) -> (String, Option<String>) {
    let title = title.to_lowercase();
    let (name, bracket) = title.split_once(['(', '[', '{']).unwrap_or((&title, ""));
    let split = |text: &str| {
        text.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let mut words = split(name);
    let inside = split(bracket);
    let mut unit = inside
        .iter()
        .find(|word| time_unit(word).is_some())
        .or(inside.first())
        .cloned();
    if words.len() > 1
        && words.last().is_some_and(|last| time_unit(last).is_some())
        && words != ["s", "d"]
    {
        unit = words.pop();
        words.pop_if(|last| last == "in");
    }
    let spelling = words.concat();
    let unit = unit.or_else(|| {
        time_unit(&spelling)
            .filter(|_| spelling.len() > 3)
            .map(|_| spelling.clone())
    });
    (spelling, unit)
}

fn column(index: usize, cell: &Cell) -> Column {
    let title = cell
        .shown()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    Column {
        index,
        unit: normalised(&title).1,
        title,
    }
}

/// The column that the user means by a title, or else by a number or a letter.
fn named(row: &Row, wanted: &str) -> Option<Column> {
    let columns = || row.cells.iter().map(|(index, cell)| column(*index, cell));
    let exact = columns().find(|it| it.title.to_lowercase() == wanted.trim().to_lowercase());
    exact.or_else(|| {
        columns().find(|it| {
            !normalised(wanted).0.is_empty() && normalised(&it.title).0 == normalised(wanted).0
        })
    })
}

fn by_position(wanted: &str) -> Option<usize> {
    match wanted.as_bytes() {
        [letter @ b'A'..=b'Z'] => Some(usize::from(letter - b'A')),
        _ => wanted.parse::<usize>().ok()?.checked_sub(1),
    }
}

/// The columns that could play the role, under the clearest spelling that any has.
fn candidates(row: &Row, role: Role) -> Vec<Column> {
    let spelt = |spellings: &str| {
        let matches = |title: &str| {
            let (spelling, unit) = normalised(title);
            let is_mass = unit.is_some_and(|unit| ["kg", "g", "t", "lb", "lbs"].contains(&&*unit));
            !is_mass && spellings.split_whitespace().any(|known| known == spelling)
        };
        row.cells
            .iter()
            .map(|(index, cell)| column(*index, cell))
            .filter(|it| matches(&it.title))
            .collect::<Vec<_>>()
    };
    role.spellings()
        .into_iter()
        .map(spelt)
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}

/// How many roles the row names: 2 or more only if the duration and the due date are among them.
fn score(row: &Row, options: &Options) -> usize {
    let has = |role: Role| match options.columns.get(&role) {
        Some(wanted) => {
            named(row, wanted).is_some()
                || by_position(wanted)
                    .and_then(|index| row.get(index))
                    .is_some_and(|it| !is_numeric(it))
        }
        None => !candidates(row, role).is_empty(),
    };
    let count = Role::ALL.into_iter().filter(|&role| has(role)).count();
    if has(Role::P) && has(Role::D) {
        count
    } else {
        count.min(1)
    }
}

/// The first whole header, or else the widest row that names any role.
fn best_row(grid: &Grid, options: &Options) -> Option<(usize, usize)> {
    let scored = || {
        grid.rows
            .iter()
            .take(SEARCHED_ROWS)
            .map(|row| score(row, options))
            .enumerate()
    };
    let is_text = |at: usize| !grid.rows[at].cells.iter().any(|cell| is_numeric(&cell.1));
    let partial = || {
        scored().min_by_key(|&(at, score)| {
            std::cmp::Reverse((is_text(at), score, grid.rows[at].cells.len()))
        })
    };
    scored().find(|&(_, score)| score >= 2).or_else(partial)
}

/// How much of a header the grid has: at least 2 for a whole one.
pub(super) fn likeness(grid: &Grid, options: &Options) -> usize {
    best_row(grid, options).map_or(0, |(_, score)| score)
}

pub(super) fn find(grid: &Grid, options: &Options) -> Result<Header> {
    let (at, _) = best_row(grid, options)
        .context("there are no filled cells; it needs a header row and a row a job")?;
    let row = &grid.rows[at];
    let titles: Vec<String> = row
        .cells
        .iter()
        .take(20)
        .map(|cell| shortened(&cell.1.shown()))
        .collect();
    let number = row.number;
    ensure!(
        row.cells.iter().filter(|cell| is_numeric(&cell.1)).count() < 2 || score(row, options) >= 2,
        "row {number} holds numbers where the header should be; add a first row such as job,duration,weight,due"
    );
    let mut columns = BTreeMap::new();
    for (&role, wanted) in &options.columns {
        let positioned =
            || by_position(wanted).and_then(|index| Some(column(index, row.get(index)?)));
        let found = named(row, wanted).or_else(positioned);
        let key = role.names().0;
        let found = found.with_context(|| {
            format!("row {number} has no column {wanted:?}; give --column {key}= one of {titles:?}")
        })?;
        ensure!(
            columns.values().all(|it: &Column| it.index != found.index),
            "column {wanted:?} is given two roles; choose one"
        );
        columns.insert(role, found);
    }
    for role in Role::ALL
        .into_iter()
        .filter(|role| !options.columns.contains_key(role))
    {
        let (key, meaning) = role.names();
        let mut found = candidates(row, role);
        found.retain(|it| columns.values().all(|taken| taken.index != it.index));
        // Of several columns of names, a spelt-out name says more than a code.
        found.sort_by_key(|it| role == Role::Job && !normalised(&it.title).0.contains("name"));
        match &found[..] {
            [] if matches!(role, Role::P | Role::D) => {
                bail!(
                    "row {number} has no {meaning} column among {titles:?}; rename one, or name it with --column {key}=HEADER"
                )
            }
            [one, other, ..] if role != Role::Job => bail!(
                "row {number}: columns {} ({:?}) and {} ({:?}) could both be the {meaning}; choose with --column {key}={0}",
                one.index + 1,
                one.title,
                other.index + 1,
                other.title
            ),
            _ => columns.extend(found.into_iter().next().map(|it| (role, it))),
        }
    }
    Ok(Header { at, columns })
}
