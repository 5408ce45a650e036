//! Files of published costs: one value a line, or `instance,value`.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::files::read_text;
use crate::model::Decimal;

const SEPARATORS: [char; 4] = [',', ';', '\t', ' '];

pub(crate) enum Published {
    InOrder(Vec<f64>),
    ByName(HashMap<String, f64>),
}

pub(crate) fn read_published(path: &Path) -> Result<Published> {
    parse(&read_text(path)?).with_context(|| path.display().to_string())
}

fn parse(text: &str) -> Result<Published> {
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
