//! A query's rows, read by column name.

use crate::store::{Rows, Value};

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    columns: &'a [String],
    values: &'a [Value],
}

pub(super) fn records(rows: &Rows) -> Vec<Record<'_>> {
    rows.rows
        .iter()
        .map(|values| Record {
            columns: &rows.columns,
            values,
        })
        .collect()
}

impl Record<'_> {
    fn get(&self, column: &str) -> &Value {
        let index = self.columns.iter().position(|name| name == column);
        debug_assert!(index.is_some(), "no column {column}");
        index
            .and_then(|index| self.values.get(index))
            .unwrap_or(&Value::Null)
    }

    /// Empty for NULL.
    pub fn text(&self, column: &str) -> String {
        plain(self.get(column))
    }

    pub fn is(&self, column: &str, text: &str) -> bool {
        self.text(column) == text
    }

    pub fn real(&self, column: &str) -> Option<f64> {
        match *self.get(column) {
            Value::Integer(value) => Some(value as f64),
            Value::Real(value) => Some(value),
            _ => None,
        }
    }

    pub fn count(&self, column: &str) -> i64 {
        self.real(column).unwrap_or(0.0) as i64
    }

    /// A JSON array of numbers, sorted so that the order of storage does not matter.
    pub fn sample(&self, column: &str) -> Vec<f64> {
        let mut sample: Vec<f64> = serde_json::from_str(&self.text(column)).unwrap_or_default();
        sample.sort_by(f64::total_cmp);
        sample
    }

    pub fn is_complete(&self) -> bool {
        self.real("coverage")
            .is_some_and(|coverage| coverage >= 1.0)
    }
}

/// The shortest text that reads back as the same value.
pub(super) fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Integer(value) => value.to_string(),
        Value::Real(value) if *value != 0.0 && !(1e-7..1e16).contains(&value.abs()) => {
            format!("{value:e}")
        }
        Value::Real(value) => value.to_string(),
        Value::Text(text) => text.clone(),
    }
}

/// The records with each value of `column`, in order of first appearance.
pub(super) fn grouped<'a>(records: &[Record<'a>], column: &str) -> Vec<(String, Vec<Record<'a>>)> {
    let (mut groups, mut places) = (
        Vec::<(String, Vec<Record<'a>>)>::new(),
        std::collections::HashMap::new(),
    );
    for record in records {
        let place = *places.entry(record.text(column)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(*record);
    }
    groups
}

pub(super) fn having<'a>(records: &[Record<'a>], column: &str, text: &str) -> Vec<Record<'a>> {
    records
        .iter()
        .filter(|record| record.is(column, text))
        .copied()
        .collect()
}

/// Puts the columns `names` where `column` is, or at the end, with `values` for each row.
pub(super) fn replace<const N: usize>(
    rows: &mut Rows,
    column: Option<&str>,
    names: [&str; N],
    values: Vec<[Option<f64>; N]>,
) {
    let end = rows.columns.len();
    let range = rows
        .columns
        .iter()
        .position(|name| Some(&**name) == column)
        .map_or(end..end, |at| at..at + 1);
    rows.columns.splice(range.clone(), names.map(String::from));
    for (row, values) in rows.rows.iter_mut().zip(values) {
        row.splice(
            range.clone(),
            values.map(|value| value.map_or(Value::Null, Value::Real)),
        );
    }
}
