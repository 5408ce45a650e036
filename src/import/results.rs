//! Schedules that were made elsewhere, as CSV or JSON.

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};

use super::findings::quoted;
use crate::model::{Instance, Schedule, Sequence, StartTime, StepNumber};

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
/// The keys that may hold the schedule, as in a program's reply.
const FORMS: [&str; 3] = ["sequence", "machines", "starts"];

pub(crate) struct ResultRow {
    /// Such as "line 12".
    pub place: String,
    pub instance: String,
    pub repeat: i64,
    pub cost: Option<f64>,
    pub seconds: Option<f64>,
    schedule: Value,
}

impl ResultRow {
    fn new(place: String, mut fields: Map<String, Value>) -> Result<Self> {
        fields.retain(|_, value| !value.is_null() && value != "");
        let number = |key: &str| {
            let parsed = |value: &Value| {
                let number = value.as_f64().or_else(|| value.as_str()?.parse().ok());
                number
                    .filter(|it| it.is_finite())
                    .with_context(|| format!("`{key}` is {value}; write a number"))
            };
            fields.get(key).map(parsed).transpose()
        };

        let repeat = number("repeat")?.unwrap_or(1.0);
        ensure!(
            repeat >= 1.0 && repeat.fract() == 0.0,
            "`repeat` is {repeat}; count the repeats from 1"
        );
        let seconds = number("seconds")?;
        ensure!(
            seconds.is_none_or(|it| it >= 0.0),
            "`seconds` cannot be negative"
        );
        let instance = fields.get("instance").context("it names no `instance`")?;
        let is_schedule = |value: &&Value| {
            value.is_array() || value.as_str().is_some_and(|it| it.parse::<f64>().is_err())
        };
        let mut forms = FORMS.iter().filter_map(|key| fields.get(*key));
        let schedule = forms.find(is_schedule).or(fields.get("sequence"));

        Ok(Self {
            instance: instance.as_str().map_or(instance.to_string(), String::from),
            repeat: repeat as i64,
            cost: number("cost")?,
            seconds,
            schedule: schedule.context("it has no `sequence`")?.clone(),
            place,
        })
    }

    /// Jobs, steps and machines count from 1.
    pub fn schedule(&self, instance: &Instance) -> Result<Schedule> {
        let value = match &self.schedule {
            Value::String(text) => serde_json::from_str(text)
                .ok()
                .filter(Value::is_array)
                .map_or_else(|| plain_lists(text), Ok)?,
            other => other.clone(),
        };

        if let Ok(jobs) = serde_json::from_value::<Vec<i64>>(value.clone()) {
            ensure!(
                instance.shop().has_one_order(),
                "each machine of this shop has its own order; write a list for each, such as [[1, 2], [2, 1]]"
            );
            return Ok(Sequence::from_numbers(jobs, instance.n())?.into());
        }
        if let Ok(machines) = serde_json::from_value::<Vec<Vec<StepNumber>>>(value.clone()) {
            return Schedule::from_numbers(instance, &machines, 1);
        }
        let starts: Vec<StartTime> = serde_json::from_value(value).ok().context(
            "its schedule is no list of jobs, no list for each machine, and no list of starts",
        )?;
        Schedule::from_starts(instance, &starts, 1)
    }
}

/// Job numbers with spaces, commas or hyphens between them, and a `|` between machines.
fn plain_lists(text: &str) -> Result<Value> {
    let list = |text: &str| {
        let words = text.split(|c: char| c.is_whitespace() || ",;->[]()".contains(c));
        let number = |word: &str| {
            word.parse::<i64>()
                .with_context(|| format!("{} is no job number", quoted(word)))
        };
        words
            .filter(|word| !word.is_empty())
            .map(number)
            .collect::<Result<Value>>()
    };
    match text.contains('|') {
        true => text.split('|').map(list).collect(),
        false => list(text),
    }
}

/// Reads CSV with a header, JSON lines, or one JSON array of objects.
pub(crate) fn parse_results(text: &str) -> Result<Vec<ResultRow>> {
    let records = match text.trim_start().chars().next() {
        Some('{') => json_lines(text)?,
        Some('[') => {
            let objects: Vec<Map<String, Value>> =
                serde_json::from_str(text).context("it is no JSON array of objects")?;
            (1..)
                .map(|number| format!("entry {number}"))
                .zip(objects)
                .collect()
        }
        Some(_) => csv_records(text)?,
        None => bail!("the file is empty; it needs a header such as instance,sequence"),
    };
    let row = |(place, fields): (String, _)| ResultRow::new(place.clone(), fields).context(place);
    records.into_iter().map(row).collect()
}

/// Each has its place in the file, and its fields.
type PlacedRecords = Vec<(String, Map<String, Value>)>;

fn json_lines(text: &str) -> Result<PlacedRecords> {
    let lines = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty());
    let record = |(line, number): (&str, usize)| {
        let fields = serde_json::from_str(line).ok();
        let fields = fields
            .with_context(|| format!("line {number} is no JSON object; write one on each line"))?;
        Ok((format!("line {number}"), fields))
    };
    lines.map(record).collect()
}

fn csv_records(text: &str) -> Result<PlacedRecords> {
    let header = text
        .lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .unwrap_or_default();
    let delimiter = DELIMITERS
        .into_iter()
        .find(|&it| header.contains(char::from(it)))
        .unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .trim(csv::Trim::All)
        .flexible(true)
        .from_reader(&text.as_bytes()[text.find(header).unwrap_or(0)..]);
    let lines_above = text[..text.find(header).unwrap_or(0)].lines().count() as u64;

    let titles: Vec<String> = reader.headers()?.iter().map(str::to_lowercase).collect();
    ensure!(
        titles.iter().any(|title| title == "instance")
            && titles.iter().any(|title| FORMS.contains(&&**title)),
        "its header must have `instance` and `sequence`, and may have `repeat`, `cost` and `seconds`"
    );

    let mut records = Vec::new();
    for record in reader.records() {
        let record = record?;
        let place = format!(
            "line {}",
            lines_above + record.position().map_or(0, csv::Position::line)
        );
        ensure!(
            record.iter().skip(titles.len()).all(str::is_empty),
            "{place} has {} fields under a header of {}; put quotation marks around its sequence",
            record.len(),
            titles.len()
        );

        let field = |(title, text): (&String, &str)| match &**title {
            "cost" | "seconds" if delimiter != b',' => {
                (title.clone(), text.replace(',', ".").into())
            }
            "instance" => (
                title.clone(),
                super::table::without_formula_guard(text.into()).into(),
            ),
            _ => (title.clone(), text.into()),
        };
        if record.iter().any(|text| !text.is_empty()) {
            records.push((place, titles.iter().zip(&record).map(field).collect()));
        }
    }
    Ok(records)
}
