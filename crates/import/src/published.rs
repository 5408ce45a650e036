//! Files of published costs: one value a line, `instance,value`, or a table with those two columns.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use engine::model::Decimal;

use super::files::read_text;

const SEPARATORS: [char; 4] = [',', ';', '\t', ' '];

pub enum Published {
    InOrder(Vec<f64>),
    ByName(HashMap<String, f64>),
    /// Each value is for an instance on some number of machines.
    ByMachines(HashMap<(String, usize), f64>),
}

pub fn read_published(path: &Path) -> Result<Published> {
    parse(&read_text(path)?).with_context(|| path.display().to_string())
}

/// The delimiter and the titles, if the first line has `instance` and `value` among other columns.
fn header(text: &str) -> Option<(char, Vec<String>)> {
    let line = text.trim_start_matches('\u{FEFF}').lines().next()?;
    let delimiter = SEPARATORS.into_iter().find(|&it| line.contains(it))?;
    let title = |title: &str| title.trim().trim_matches('"').to_lowercase();
    let titles: Vec<String> = line.split(delimiter).map(title).collect();

    let has = |wanted: &str| titles.iter().any(|title| title == wanted);
    (titles.len() > 2 && has("instance") && has("value")).then_some((delimiter, titles))
}

/// Whether a file that lies among instances is such a table.
pub fn is_table_of_values(bytes: &[u8]) -> bool {
    let line = bytes
        .split(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    header(&String::from_utf8_lossy(line)).is_some()
}

/// A blank value means that none is known.
fn parse_table(text: &str, delimiter: char, titles: &[String]) -> Result<Published> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter as u8)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());

    let mut values = HashMap::new();
    for (record, line) in reader.records().zip(2..) {
        let record = record?;
        let cell = |wanted: &str| record.get(titles.iter().position(|title| title == wanted)?);
        let Some(text) = cell("value").filter(|text| !text.is_empty()) else {
            continue;
        };

        let value = Decimal::parse(text)
            .with_context(|| format!("line {line}: {text:?} is not a cost; write a number"))?;
        let machines = cell("machines").map_or(Ok(0), str::parse);
        let machines = machines.with_context(|| format!("line {line}: `machines` is no count"))?;
        let name = cell("instance").unwrap_or_default();
        ensure!(
            values
                .insert((name.to_owned(), machines), value.to_f64())
                .is_none(),
            "line {line}: {name:?} is listed twice; keep one of its values"
        );
    }

    if titles.iter().any(|title| title == "machines") {
        return Ok(Published::ByMachines(values));
    }
    let by_name = values.into_iter().map(|((name, _), value)| (name, value));
    Ok(Published::ByName(by_name.collect()))
}

fn parse(text: &str) -> Result<Published> {
    if let Some((delimiter, titles)) = header(text) {
        return parse_table(text, delimiter, &titles);
    }
    let lines = text.lines().map(str::trim).zip(1..);
    let lines = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));

    let mut in_order = Vec::new();
    let mut by_name = HashMap::new();
    for (index, (line, number)) in lines.enumerate() {
        let (name, value) = line.rsplit_once(SEPARATORS).unwrap_or(("", line));
        let name = name.trim_end_matches(SEPARATORS).trim_matches('"');
        let is_header = index == 0 && !value.contains(|c: char| c.is_ascii_digit());
        let value = match Decimal::parse(value.trim_matches('"')) {
            Some(value) if value >= Decimal::ZERO => value.to_f64(),
            None if is_header => continue,
            _ => bail!("line {number}: {value:?} is not a cost; write a number, 0 or more"),
        };

        if name.is_empty() {
            in_order.push(value);
        } else if by_name.insert(name.to_owned(), value).is_some() {
            bail!("line {number}: {name:?} is listed twice; keep one of its values");
        }
        ensure!(
            in_order.is_empty() || by_name.is_empty(),
            "line {number} has another shape than those before it; write one value on every line, or `instance,value` on every line"
        );
    }

    Ok(if by_name.is_empty() {
        Published::InOrder(in_order)
    } else {
        Published::ByName(by_name)
    })
}
