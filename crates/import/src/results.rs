//! Schedules that were made elsewhere, as CSV or JSON.
//!
//! A schedule stays text until its instance is known, so that one that is far too long is refused unread.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use engine::model::{Instance, Schedule, Sequence, StartTime, StepNumber};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::findings::quoted;
use super::formats::delimited::{MAX_FIELDS, line_of};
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

/// A record's values as text: a string without its quotation marks, and other JSON as it is written.
#[derive(Default)]
struct RecordFields {
    instance: Option<String>,
    repeat: Option<String>,
    cost: Option<String>,
    seconds: Option<String>,
    /// The values of the [`FORMS`], in their order.
    schedules: Vec<String>,
    /// Each is a JSON object.
    metrics: Vec<String>,
}

#[derive(Deserialize)]
struct ResultObject {
    instance: Option<Box<RawValue>>,
    repeat: Option<Box<RawValue>>,
    cost: Option<Box<RawValue>>,
    seconds: Option<Box<RawValue>>,
    sequence: Option<Box<RawValue>>,
    machines: Option<Box<RawValue>>,
    starts: Option<Box<RawValue>>,
    metrics: Option<Box<RawValue>>,
}

impl RecordFields {
    /// Returns `None` if the text is no JSON object.
    fn of_json(object: &str) -> Option<Self> {
        let object = Some(object.trim()).filter(|it| it.starts_with('{'))?;
        let record: ResultObject = serde_json::from_str(&without_non_finite(object)).ok()?;
        let text = |value: Option<Box<RawValue>>| {
            let json = value.as_ref()?.get();
            let text: String = serde_json::from_str(json).unwrap_or_else(|_| json.into());
            Some(text.trim().to_owned()).filter(|text| !text.is_empty())
        };

        let forms = [record.sequence, record.machines, record.starts];
        Some(Self {
            instance: text(record.instance),
            repeat: text(record.repeat),
            cost: text(record.cost),
            seconds: text(record.seconds),
            schedules: forms.into_iter().filter_map(text).collect(),
            metrics: text(record.metrics).into_iter().collect(),
        })
    }

    /// Replaces a `sequence` that holds a program's whole reply with the reply's schedules and metrics.
    fn unwrap_reply(&mut self) -> Result<()> {
        if let Some(first) = self.schedules.first().filter(|it| it.starts_with('{')) {
            let reply = Self::of_json(first).context("its `sequence` is not valid JSON")?;
            self.schedules.splice(..1, reply.schedules);
            self.metrics.splice(..0, reply.metrics);
        }
        Ok(())
    }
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

fn number(key: &str, text: Option<String>) -> Result<Option<f64>> {
    let parsed = |text: String| {
        let number = text.parse::<f64>().ok().filter(|it| it.is_finite());
        number.with_context(|| format!("`{key}` is {}; write a number", quoted(&text)))
    };
    text.map(parsed).transpose()
}

impl ResultRow {
    fn new(place: &str, mut fields: RecordFields) -> Result<Self> {
        fields.unwrap_reply()?;
        let repeat = number("repeat", fields.repeat)?.unwrap_or(1.0);
        ensure!(
            repeat >= 1.0 && repeat.fract() == 0.0,
            "`repeat` is {repeat}; count the repeats from 1"
        );
        let seconds = number("seconds", fields.seconds)?;
        ensure!(
            seconds.is_none_or(|it| it >= 0.0),
            "`seconds` cannot be negative"
        );
        let instance = fields.instance.context("it names no `instance`")?;
        ensure!(
            instance.len() <= MAX_NAME_BYTES,
            "its `instance` is too long for a name; look for an unclosed quotation mark"
        );
        ensure!(
            fields.metrics.iter().map(String::len).sum::<usize>() <= MAX_METRICS_BYTES,
            "its `metrics` are longer than the limit of 1 MB; leave some out"
        );

        Ok(Self {
            place: place.into(),
            instance,
            repeat: repeat as i64,
            cost: number("cost", fields.cost)?,
            seconds,
            metrics: fields
                .metrics
                .iter()
                .map(|it| without_non_finite(it))
                .collect(),
            schedules: fields.schedules,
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
    let mut add = |place: String, fields: RecordFields| {
        ensure!(
            rows.len() < MAX_ROWS,
            "it has more than the limit of {MAX_ROWS} rows; split it"
        );
        rows.push(ResultRow::new(&place, fields).context(place)?);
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
                let fields = RecordFields::of_json(line).with_context(|| {
                    format!("line {number} is no JSON object; write one on each line")
                })?;
                add(format!("line {number}"), fields)?;
            }
        }
        // A title row may begin with a bracket too.
        (Some('['), Some('{' | '[' | ']')) => {
            let json = without_non_finite(text);
            let entries: Vec<&RawValue> =
                serde_json::from_str(&json).context("it is no JSON array of objects")?;
            for (entry, number) in entries.iter().zip(1..) {
                let fields = RecordFields::of_json(entry.get())
                    .with_context(|| format!("entry {number} is no JSON object"))?;
                add(format!("entry {number}"), fields)?;
            }
        }
        _ => read_csv(text, add)?,
    }
    Ok(rows)
}

/// A CSV file that has been read as far as its header.
struct CsvTable<'a> {
    delimiter: u8,
    header: csv::StringRecord,
    reader: csv::Reader<&'a [u8]>,
}

fn column_of(header: &csv::StringRecord, key: &str) -> Option<usize> {
    header
        .iter()
        .position(|it| it.trim().eq_ignore_ascii_case(key))
}

impl<'a> CsvTable<'a> {
    /// Looks for the header below any titles, comments and `sep=` line.
    fn find(text: &'a str, delimiter: u8) -> Option<Self> {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let is_header = |record: &csv::StringRecord| {
            let has = |key: &str| column_of(record, key).is_some();
            record.len() <= MAX_FIELDS && has("instance") && FORMS.into_iter().any(has)
        };
        let mut header = csv::StringRecord::new();
        (0..SEARCHED_ROWS)
            .find(|_| reader.read_record(&mut header).is_ok() && is_header(&header))?;
        Some(Self {
            delimiter,
            header,
            reader,
        })
    }
}

fn read_csv(text: &str, mut add: impl FnMut(String, RecordFields) -> Result<()>) -> Result<()> {
    let table = DELIMITERS
        .into_iter()
        .find_map(|it| CsvTable::find(text, it));
    let CsvTable { delimiter, header, mut reader } = table.context(
        "its header must have `instance` and `sequence`, and may have `repeat`, `cost`, `seconds` and `metrics`",
    )?;
    let [instance, repeat, cost, seconds, metrics] =
        ["instance", "repeat", "cost", "seconds", "metrics"].map(|key| column_of(&header, key));
    let forms = FORMS.map(|key| column_of(&header, key));

    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record)? {
        let place = format!("line {}", line_of(&record, text));
        let is_blank = |cell: &str| cell.trim().is_empty();
        if record.iter().all(is_blank) {
            continue;
        }
        ensure!(
            record.iter().skip(header.len()).all(is_blank),
            "{place} has {} fields under a header of {}; put quotation marks around its sequence",
            record.len(),
            header.len()
        );

        let cell = |column: Option<usize>| {
            let cell = record.get(column?).filter(|cell| !is_blank(cell))?;
            Some(cell.trim().to_owned())
        };
        let decimal = |column: Option<usize>| match delimiter {
            b',' => cell(column),
            _ => Some(cell(column)?.replace(',', ".")),
        };
        let one_metric = |(title, column): (&str, usize)| {
            let name = title.trim().strip_prefix(METRIC_PREFIX)?;
            Some(serde_json::json!({ name: decimal(Some(column))? }).to_string())
        };
        let own_columns = header.iter().zip(0..record.len()).filter_map(one_metric);

        let fields = RecordFields {
            instance: cell(instance).map(without_formula_guard),
            repeat: cell(repeat),
            cost: decimal(cost),
            seconds: decimal(seconds),
            schedules: forms.into_iter().filter_map(cell).collect(),
            metrics: cell(metrics).into_iter().chain(own_columns).collect(),
        };
        add(place, fields)?;
    }
    Ok(())
}
