//! The names of a grid's members, such as "AP(c=0.6, iterations=n)".

use serde_json::{Map, Value};

/// The name of a parameter grid, and the values that identify one solver in it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GridPlace {
    pub family: String,
    /// The values of the parameters that are in the name.
    pub values: Map<String, Value>,
}

pub(crate) fn grid_name(family: &str, levels: &[(String, Value)]) -> String {
    if levels.is_empty() {
        return family.into();
    }
    let labels = levels
        .iter()
        .map(|(key, value)| format!("{key}={}", grid_label(value)));
    format!("{family}({})", labels.collect::<Vec<_>>().join(", "))
}

/// Formats a parameter's value for a solver's name: text without quotation marks, and 1.0 as 1.
pub(crate) fn grid_label(value: &Value) -> String {
    let json = value.to_string();
    match value {
        Value::String(text) => text.clone(),
        Value::Number(_) => json.strip_suffix(".0").unwrap_or(&json).into(),
        _ => json,
    }
}

impl GridPlace {
    /// Parses a solver's name as a grid member, given its serialised definition. Returns `None` for other names.
    /// Only the name is needed, so this also works for older studies and exported files.
    pub fn of(name: &str, definition: &Value) -> Option<Self> {
        let inner = name.strip_suffix(')')?;
        let tables = [&definition["parameters"], definition].map(Value::as_object);
        let entries: Vec<(&String, &Value)> = tables.into_iter().flatten().flatten().collect();
        let entry_at = |text: &str| {
            let begins = |(key, _): &&(&String, &Value)| {
                text.strip_prefix(*key)
                    .is_some_and(|it| it.starts_with('='))
            };
            entries.iter().find(begins).copied()
        };

        let (open, _) = inner
            .match_indices('(')
            .find(|(at, _)| entry_at(&inner[at + 1..]).is_some())?;
        let mut rest = &inner[open + 1..];
        let mut values = Map::new();
        while let Some((key, value)) = entry_at(rest) {
            let text = &rest[key.len() + 1..];
            let mut commas = text.match_indices(", ").map(|(at, _)| at);
            let end = commas.find(|at| entry_at(&text[at + 2..]).is_some());

            // A definition may spell a value otherwise than the study file did, as with "60s" and "1m".
            let label = &text[..end.unwrap_or(text.len())];
            let is_plain = value.is_number() && grid_label(value) == label;
            values.insert(
                key.clone(),
                if is_plain {
                    value.clone()
                } else {
                    label.into()
                },
            );
            rest = end.map_or("", |end| &text[end + 2..]);
        }
        Some(Self {
            family: inner[..open].into(),
            values,
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_name_gives_back_its_grid() {
        let definition =
            json!({"c": 1.0, "model": "wide(bias=1, cv=0.1)", "parameters": {"move": "a, b"}});
        let levels = [
            ("c", json!(1.0)),
            ("model", json!("wide(bias=1, cv=0.1)")),
            ("move", json!("a, b")),
        ];
        let levels = levels.map(|(key, value)| (key.to_owned(), value));

        let place = GridPlace::of(&grid_name("SA (fast)", &levels), &definition).unwrap();
        assert_eq!(place.family, "SA (fast)");
        assert_eq!(place.values, Map::from_iter(levels));
        assert_eq!(GridPlace::of("SA(x=1)", &definition), None);
    }
}
