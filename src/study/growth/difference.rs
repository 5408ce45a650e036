//! Describing how a requested definition differs from the stored one.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Serialize;

/// Describes each key that differs, as in "c = 0.8, not 0.6". If `kind` differs, only that is described.
pub(super) fn difference(stored: &impl Serialize, requested: &impl Serialize) -> Result<String> {
    let stored = serde_json::to_value(stored)?;
    let requested = serde_json::to_value(requested)?;
    let same_kind = stored["kind"] == requested["kind"];
    let tables = [&stored, &requested].map(|it| it.as_object().into_iter().flatten());
    let keys: BTreeSet<&String> = tables.into_iter().flatten().map(|(key, _)| key).collect();

    let shown =
        |value: Option<&serde_json::Value>| value.map_or("the default".into(), ToString::to_string);
    let mut differences = Vec::new();
    for key in keys {
        if requested[key] != stored[key] && (same_kind || key == "kind") {
            let [was, now] = [&stored, &requested].map(|it| shown(it.get(key)));
            differences.push(format!("{key} = {was}, not {now}"));
        }
    }
    Ok(differences.join(", and "))
}
