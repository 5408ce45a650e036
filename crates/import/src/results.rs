//! Schedules that were made elsewhere, as CSV or JSON.
//!
//! A schedule stays text until its instance is known, so that one that is far too long is refused unread.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;
use engine::model::{Instance, Schedule, Sequence, StartTime, StepNumber};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::findings::quoted;
use super::formats::delimited::{MAX_FIELDS, line_of, records};
use super::formats::non_finite::without_non_finite;
use super::table::{SEARCHED_ROWS, without_formula_guard};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The keys that may hold the schedule, as in a program's reply.
const FORMS: [&str; 3] = ["sequence", "machines", "starts"];
/// A CSV column with this before a name holds one metric.
const METRIC_PREFIX: &str = "metrics.";

const MAX_ROWS: usize = 1_000_000;
const MAX_NAME_BYTES: usize = 10_000;
const MAX_METRICS_BYTES: usize = 1 << 20;
/// A schedule may take this much text for each step and each machine. An indented list of starts takes about 150.
const MAX_BYTES_OF_A_STEP: usize = 1000;

/// A record's filled values by key: a string without its quotation marks, and other JSON as it is written.
type Record = HashMap<&'static str, String>;

/// The keys of a record in JSON. None of them may be given twice.
#[derive(Deserialize)]
struct ResultObject {
    instance: Option<Box<RawValue>>,
    repeat: Option<Box<RawValue>>,
    cost: Option<Box<RawValue>>,
    seconds: Option<Box<RawValue>>,
    metrics: Option<Box<RawValue>>,
    sequence: Option<Box<RawValue>>,
    machines: Option<Box<RawValue>>,
    starts: Option<Box<RawValue>>,
}

/// Returns `None` if the text is no JSON object.
fn json_record(text: &str) -> Option<Record> {
    let text = Some(text.trim()).filter(|it| it.starts_with('{'))?;
    let object: ResultObject = serde_json::from_str(&without_non_finite(text)).ok()?;
    let entries = [
        ("instance", object.instance),
        ("repeat", object.repeat),
        ("cost", object.cost),
        ("seconds", object.seconds),
        ("metrics", object.metrics),
        ("sequence", object.sequence),
        ("machines", object.machines),
        ("starts", object.starts),
    ];
    let filled = |(key, value): (&'static str, Option<Box<RawValue>>)| {
        let json = value.as_ref()?.get();
        let text: String = serde_json::from_str(json).unwrap_or_else(|_| json.into());
        (!text.trim().is_empty()).then(|| (key, text.trim().to_owned()))
    };
    Some(entries.into_iter().filter_map(filled).collect())
}

/// Removes the values of the [`FORMS`], and returns them in that order.
fn take_schedules(record: &mut Record) -> Vec<String> {
    FORMS.iter().filter_map(|&key| record.remove(key)).collect()
}

pub struct ResultRow {
    /// Such as "line 12".
    pub place: String,
    pub instance: String,
    pub repeat: i64,
    pub cost: Option<f64>,
    pub seconds: Option<f64>,
    /// JSON objects of names and values.
    pub metrics: Vec<String>,
    /// The schedule in each form that the row has.
    schedules: Vec<String>,
}

fn number(record: &Record, key: &str) -> Result<Option<f64>> {
    let parsed = |text: &String| {
        let number = text.parse::<f64>().ok().filter(|it| it.is_finite());
        number.with_context(|| format!("`{key}` is {}; write a number", quoted(text)))
    };
    record.get(key).map(parsed).transpose()
}

impl ResultRow {
    /// `metrics` are those that have columns of their own.
    fn new(place: &str, mut record: Record, mut metrics: Vec<String>) -> Result<Self> {
        let mut schedules = take_schedules(&mut record);
        metrics.splice(..0, record.remove("metrics"));
        // A `sequence` may hold a program's whole reply.
        if let Some(first) = schedules.first().filter(|it| it.starts_with('{')) {
            let mut reply = json_record(first).context("its `sequence` is not valid JSON")?;
            schedules.splice(..1, take_schedules(&mut reply));
            metrics.splice(..0, reply.remove("metrics"));
        }
        let repeat = number(&record, "repeat")?.unwrap_or(1.0);
        ensure!(
            repeat >= 1.0 && repeat.fract() == 0.0,
            "`repeat` is {repeat}; count the repeats from 1"
        );
        let seconds = number(&record, "seconds")?;
        ensure!(
            seconds.is_none_or(|it| it >= 0.0),
            "`seconds` cannot be negative"
        );
        let instance = record
            .remove("instance")
            .context("it names no `instance`")?;
        ensure!(
            instance.len() <= MAX_NAME_BYTES,
            "its `instance` is too long for a name; look for an unclosed quotation mark"
        );
        ensure!(
            metrics.iter().map(String::len).sum::<usize>() <= MAX_METRICS_BYTES,
            "its `metrics` are longer than the limit of 1 MB; leave some out"
        );

        Ok(Self {
            place: place.into(),
            instance,
            repeat: repeat as i64,
            cost: number(&record, "cost")?,
            seconds,
            metrics: metrics.iter().map(|it| without_non_finite(it)).collect(),
            schedules,
        })
    }

    /// Reads the schedule, in which jobs, steps and machines count from 1.
    pub fn schedule(&self, instance: &Instance) -> Result<Schedule> {
        // As in a reply, `sequence` counts first only where a schedule is one order. A `machines` may be just a count.
        let mut lists = self
            .schedules
            .iter()
            .filter(|it| it.parse::<f64>().is_err());
        let has_one_order = instance.shop().has_one_order();
        let text = if has_one_order {
            lists.next()
        } else {
            lists.next_back()
        };
        let text = text
            .or(self.schedules.first())
            .context("it has no `sequence`")?;

        let steps = instance.routing().step_count();
        ensure!(
            text.len() <= MAX_BYTES_OF_A_STEP * (steps + instance.machines()),
            "its schedule has {} characters, far too many for {steps} steps; check that it is this instance's",
            text.len()
        );

        let is_json = text.starts_with('[') && serde_json::from_str::<&RawValue>(text).is_ok();
        let json = if is_json {
            Cow::from(text)
        } else {
            plain_lists(text)?.into()
        };
        if let Ok(jobs) = serde_json::from_str::<Vec<i64>>(&json) {
            ensure!(
                has_one_order,
                "each machine of this shop has its own order; write a list for each, such as [[1, 2], [2, 1]]"
            );
            return Ok(Sequence::from_numbers(jobs, instance.n())?.into());
        }
        if let Ok(machines) = serde_json::from_str::<Vec<Vec<StepNumber>>>(&json) {
            return Schedule::from_numbers(instance, &machines, 1);
        }
        let starts: Vec<StartTime> = serde_json::from_str(&json).ok().context(
            "its schedule is no list of jobs, no list for each machine, and no list of starts",
        )?;
        Schedule::from_starts(instance, &starts, 1)
    }
}

/// Turns job numbers with spaces, commas or hyphens between them, and a `|` between machines, into JSON.
fn plain_lists(text: &str) -> Result<String> {
    let list = |text: &str| {
        let words = text.split(|c: char| c.is_whitespace() || ",;->[]()".contains(c));
        let number = |word: &str| {
            word.parse::<i64>()
                .with_context(|| format!("{} is no job number", quoted(word)))
        };
        words
            .filter(|word| !word.is_empty())
            .map(number)
            .collect::<Result<Vec<i64>>>()
    };
    let lists: Vec<Vec<i64>> = text.split('|').map(list).collect::<Result<_>>()?;
    Ok(match &lists[..] {
        [only] => serde_json::to_string(only)?,
        _ => serde_json::to_string(&lists)?,
    })
}

/// Reads CSV with a header, JSON lines, or one JSON array of objects.
pub fn parse_results(text: &str) -> Result<Vec<ResultRow>> {
    let mut rows = Vec::new();
    let mut add = |place: String, record: Record, metrics: Vec<String>| {
        ensure!(
            rows.len() < MAX_ROWS,
            "it has more than the limit of {MAX_ROWS} rows; split it"
        );
        rows.push(ResultRow::new(&place, record, metrics).context(place)?);
        Ok(())
    };

    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (None, _) => bail!("the file is empty; it needs a header such as instance,sequence"),
        (Some('{'), _) => {
            for (line, number) in text
                .lines()
                .zip(1..)
                .filter(|(line, _)| !line.trim().is_empty())
            {
                let record = json_record(line).with_context(|| {
                    format!("line {number} is no JSON object; write one on each line")
                })?;
                add(format!("line {number}"), record, Vec::new())?;
            }
        }
        // A title row may begin with a bracket too.
        (Some('['), Some('{' | '[' | ']')) => {
            let json = without_non_finite(text);
            let entries: Vec<&RawValue> =
                serde_json::from_str(&json).context("it is no JSON array of objects")?;
            for (entry, number) in entries.iter().zip(1..) {
                let record = json_record(entry.get())
                    .with_context(|| format!("entry {number} is no JSON object"))?;
                add(format!("entry {number}"), record, Vec::new())?;
            }
        }
        _ => read_csv(text, add)?,
    }
    Ok(rows)
}

fn column_of(header: &StringRecord, key: &str) -> Option<usize> {
    header
        .iter()
        .position(|it| it.trim().eq_ignore_ascii_case(key))
}

/// Reads row by row and not into a grid, whose limits on rows and on a cell's length are too low for schedules.
fn read_csv(
    text: &str,
    mut add: impl FnMut(String, Record, Vec<String>) -> Result<()>,
) -> Result<()> {
    let is_header = |row: &StringRecord| {
        let has = |key: &str| column_of(row, key).is_some();
        row.len() <= MAX_FIELDS && has("instance") && FORMS.into_iter().any(has)
    };
    let below_header = |delimiter: u8| {
        let mut rows = records(text, delimiter);
        let header = rows
            .by_ref()
            .take(SEARCHED_ROWS)
            .flatten()
            .find(is_header)?;
        Some((delimiter, header, rows))
    };
    let (delimiter, header, rows) = DELIMITERS.into_iter().find_map(below_header).context(
        "its header must have `instance` and `sequence`, and may have `repeat`, `cost`, `seconds` and `metrics`",
    )?;
    let keys = ["instance", "repeat", "cost", "seconds", "metrics"]
        .into_iter()
        .chain(FORMS);
    let columns: Vec<_> = keys
        .filter_map(|key| Some((key, column_of(&header, key)?)))
        .collect();

    for row in rows {
        let row = row?;
        let place = format!("line {}", line_of(&row, text));
        let is_blank = |cell: &str| cell.trim().is_empty();
        if row.iter().all(is_blank) {
            continue;
        }
        ensure!(
            row.iter().skip(header.len()).all(is_blank),
            "{place} has {} fields under a header of {}; put quotation marks around its sequence",
            row.len(),
            header.len()
        );

        let cell = |column: usize| row.get(column).map(str::trim).filter(|it| !it.is_empty());
        let decimal = |cell: &str| match delimiter {
            b',' => cell.to_owned(),
            _ => cell.replace(',', "."),
        };
        let entry = |&(key, column): &(&'static str, usize)| {
            let value = match key {
                "instance" => without_formula_guard(cell(column)?.into()),
                "cost" | "seconds" => decimal(cell(column)?),
                _ => cell(column)?.into(),
            };
            Some((key, value))
        };
        let metric = |(title, column): (&str, usize)| {
            let name = title.trim().strip_prefix(METRIC_PREFIX)?;
            Some(serde_json::json!({ name: decimal(cell(column)?) }).to_string())
        };
        let metrics = header.iter().zip(0..row.len()).filter_map(metric).collect();
        add(place, columns.iter().filter_map(entry).collect(), metrics)?;
    }
    Ok(())
}
