//! Decodes a query's rows into structs, groups them, and fills in computed columns.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use anyhow::{Context, Result};
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::store::{Rows, Value};

pub(crate) fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Null => serde_json::Value::Null,
        Value::Integer(value) => (*value).into(),
        Value::Real(value) => (*value).into(),
        Value::Text(text) => text.as_str().into(),
    }
}

fn from_json(value: &serde_json::Value) -> Value {
    match (value.as_i64(), value.as_f64(), value.as_str()) {
        (Some(integer), ..) => Value::Integer(integer),
        (_, Some(real), _) => Value::Real(real),
        (.., Some(text)) => Value::Text(text.into()),
        _ => Value::Null,
    }
}

/// Builds rows from items. `values` returns an item's row as a JSON array.
pub(super) fn rows_of<R>(
    columns: &[&str],
    items: impl IntoIterator<Item = R>,
    values: impl Fn(R) -> serde_json::Value,
) -> Rows {
    let row = |item| match values(item) {
        serde_json::Value::Array(values) => values.iter().map(from_json).collect(),
        _ => Vec::new(),
    };
    Rows {
        columns: columns.iter().map(|&name| name.into()).collect(),
        rows: items.into_iter().map(row).collect(),
    }
}

/// Decodes each row into a tuple of all its columns, or into a struct whose fields each name a column.
pub(super) fn decode<T: DeserializeOwned>(rows: &Rows) -> Result<Vec<T>> {
    let columns = &rows.columns;
    let decoded = rows
        .rows
        .iter()
        .map(|values| T::deserialize(Row { columns, values }));
    Ok(decoded.collect::<Result<_, _>>()?)
}

struct Row<'a> {
    columns: &'a [String],
    values: &'a [Value],
}

impl<'de> Deserializer<'de> for Row<'_> {
    type Error = serde_json::Error;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        visitor.visit_map(MapDeserializer::new(self.values_of(fields)?.into_iter()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        SeqDeserializer::new(self.values.iter().map(to_json)).deserialize_any(visitor)
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(Error::custom(
            "a row can only be read into a struct or a tuple",
        ))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple_struct map enum identifier ignored_any
    }
}

/// The columns that may be absent, because only a study of shops has them.
const SHOP_COLUMNS: [&str; 1] = ["negative_share"];

impl Row<'_> {
    fn values_of(
        &self,
        fields: &[&'static str],
    ) -> serde_json::Result<Vec<(&'static str, serde_json::Value)>> {
        let entry = |&field: &&'static str| {
            let index = self.columns.iter().position(|column| column == field);
            let index = index.ok_or_else(|| serde_json::Error::missing_field(field))?;
            Ok((field, to_json(&self.values[index])))
        };
        let is_expected = |field: &&&'static str| {
            !SHOP_COLUMNS.contains(field) || self.columns.iter().any(|column| column == **field)
        };
        fields.iter().filter(is_expected).map(entry).collect()
    }
}

/// Deserialises a column whose text is a JSON array. NULL gives an empty vector.
pub(super) fn json_array<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    column: D,
) -> Result<Vec<T>, D::Error> {
    match Option::<String>::deserialize(column)? {
        Some(text) => serde_json::from_str(&text).map_err(Error::custom),
        None => Ok(Vec::new()),
    }
}

/// Deserialises a text column in which NULL stands for the empty string.
pub(super) fn text_or_empty<'de, D: Deserializer<'de>>(column: D) -> Result<String, D::Error> {
    Ok(Option::<String>::deserialize(column)?.unwrap_or_default())
}

/// Encodes a list as a JSON query parameter. An empty list gives NULL, which the queries read as no filter.
pub(super) fn json_list(values: &[impl Serialize]) -> Option<String> {
    (!values.is_empty()).then(|| serde_json::json!(values).to_string())
}

/// The group of instances that a row covers, as given in a report's column `n`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(from = "serde_json::Value")]
pub(crate) enum SizeLabel {
    Jobs(u64),
    /// A size such as "20 × 5", or a set such as "set taillard".
    Group(String),
    #[default]
    All,
}

impl From<serde_json::Value> for SizeLabel {
    fn from(value: serde_json::Value) -> Self {
        match value.as_str() {
            None => value.as_u64().map_or(Self::All, Self::Jobs),
            Some("all") => Self::All,
            Some(set) if set.starts_with("set ") => Self::Group(set.into()),
            Some(size) => Self::Group(size.replace('x', " × ")),
        }
    }
}

impl fmt::Display for SizeLabel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jobs(n) => n.fmt(out),
            Self::Group(label) => out.write_str(label),
            Self::All => out.write_str("all"),
        }
    }
}

/// The rows that share a key.
pub(super) struct Group<'a, K, R> {
    pub key: K,
    pub rows: Vec<&'a R>,
}

/// Groups the rows, in the order in which their keys first appear.
pub(super) fn grouped<'a, K: Clone + Eq + Hash, R>(
    rows: impl IntoIterator<Item = &'a R>,
    key_of: impl Fn(&'a R) -> K,
) -> Vec<Group<'a, K, R>> {
    let mut groups = Vec::new();
    let mut places = HashMap::new();
    for row in rows {
        let place = *places.entry(key_of(row)).or_insert_with_key(|key| {
            groups.push(Group {
                key: key.clone(),
                rows: Vec::new(),
            });
            groups.len() - 1
        });
        groups[place].rows.push(row);
    }
    groups
}

/// Returns references to all the rows.
pub(super) fn refs<R>(rows: &[R]) -> Vec<&R> {
    rows.iter().collect()
}

/// Returns the rows that meet the condition.
pub(super) fn having<'a, R>(rows: &[&'a R], condition: impl Fn(&R) -> bool) -> Vec<&'a R> {
    rows.iter().copied().filter(|row| condition(row)).collect()
}

/// A column that Rust has computed, with a value for each row.
pub(crate) struct ComputedColumn {
    pub name: &'static str,
    pub values: Vec<Value>,
}

impl ComputedColumn {
    pub fn of_reals(name: &'static str, values: impl IntoIterator<Item = Option<f64>>) -> Self {
        let values = values
            .into_iter()
            .map(|value| value.map_or(Value::Null, Value::Real));
        Self {
            name,
            values: values.collect(),
        }
    }
}

/// Fills in a column that the query has left as NULL. The query thus decides the order of the columns.
pub(super) fn fill_column<T: Into<serde_json::Value>>(
    rows: &mut Rows,
    name: &str,
    values: impl IntoIterator<Item = T>,
) -> Result<()> {
    let index = column_index(rows, name)?;
    for (row, value) in rows.rows.iter_mut().zip(values) {
        row[index] = from_json(&value.into());
    }
    Ok(())
}

/// Removes the named column, if the rows have it.
pub(super) fn remove_column(rows: &mut Rows, name: &str) {
    if let Ok(index) = column_index(rows, name) {
        rows.columns.remove(index);
        for row in &mut rows.rows {
            row.remove(index);
        }
    }
}

/// Removes a column of JSON arrays, and returns each row's array. NULL is an empty array.
pub(super) fn take_arrays(rows: &mut Rows, name: &str) -> Result<Vec<Vec<f64>>> {
    let index = column_index(rows, name)?;
    let arrays = rows.rows.iter().map(|row| json_array(to_json(&row[index])));
    let arrays = arrays.collect::<Result<_, _>>()?;
    remove_column(rows, name);
    Ok(arrays)
}

pub(super) fn column_index(rows: &Rows, name: &str) -> Result<usize> {
    let index = rows.columns.iter().position(|column| column == name);
    index.with_context(|| format!("the query has no column {name}"))
}

pub(crate) fn append_column(rows: &mut Rows, column: ComputedColumn) {
    insert_column(rows, rows.columns.len(), column);
}

pub(super) fn insert_column(rows: &mut Rows, index: usize, column: ComputedColumn) {
    rows.columns.insert(index, column.name.into());
    for (row, value) in rows.rows.iter_mut().zip(column.values) {
        row.insert(index, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize)]
    struct Costs {
        cost: Option<f64>,
    }

    #[test]
    fn a_mistyped_column_is_an_error_and_not_a_null() {
        let rows = |name: &str, value: Value| Rows {
            columns: vec![name.into()],
            rows: vec![vec![value]],
        };

        assert_eq!(
            decode::<Costs>(&rows("cost", Value::Integer(2))).unwrap()[0].cost,
            Some(2.0)
        );
        assert_eq!(
            decode::<Costs>(&rows("cost", Value::Null)).unwrap()[0].cost,
            None
        );
        assert!(decode::<Costs>(&rows("cots", Value::Null)).is_err());
        assert!(decode::<Costs>(&rows("cost", Value::Text("2".into()))).is_err());
    }
}
