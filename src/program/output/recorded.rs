//! Reading the metrics of a run that was made elsewhere, by the same rules as those in a program's reply.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::metric::{MAX_METRICS, flattened, number, stored_name};
use crate::program::answer::Metric;

impl Metric {
    /// Reads the metrics in some JSON objects. If a name is repeated, its last value counts.
    pub fn all_in(objects: &[String]) -> Result<Vec<Self>> {
        let mut values = BTreeMap::new();
        for object in objects {
            let entries = serde_json::from_str(object).ok().and_then(flattened);
            let entries = entries
                .context("`metrics` is not a JSON object; write it like {\"nodes\": 1200}")?;
            for (name, text) in entries {
                values.insert(stored_name(&name), number(&text).filter(|it| !it.is_nan()));
            }
        }
        ensure!(
            values.len() <= MAX_METRICS,
            "it has more than the limit of {MAX_METRICS} metrics; leave some out"
        );
        let metrics = values.into_iter().map(|(name, value)| Self { name, value });
        Ok(metrics.collect())
    }
}
