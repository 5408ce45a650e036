//! Warnings about results that contradict an instance's published cost.

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;

use super::rows::decode;
use crate::store::Store;

#[derive(Deserialize)]
struct Row {
    instance: String,
    published_cost: f64,
    solver: String,
    cost: f64,
    cost_bound: Option<f64>,
}

pub(super) fn against_published(store: &mut Store) -> Result<Vec<String>> {
    let rows: Vec<Row> = decode(&store.rows(include_str!("../../queries/published.sql"), &[])?)?;
    let (below, impossible): (Vec<_>, Vec<_>) =
        rows.iter().partition(|row| row.cost < row.published_cost);
    let check =
        "Check that the values are for these instances, in this order, and for this objective.";

    let mut warnings = Vec::new();
    if let Some(row) = below.first() {
        warnings.push(format!(
            "A result is below the published value on {}: on {}, {} has {} against {}. {check}",
            count(below.len(), "instance"),
            row.instance,
            row.solver,
            row.cost,
            row.published_cost
        ));
    }
    if let Some(row) = impossible.first() {
        warnings.push(format!(
            "The published value is below what any sequence can cost on {}: on {} it is {}, and the bound is {}. {check}",
            count(impossible.len(), "instance"), row.instance, row.published_cost, row.cost_bound.unwrap_or_default()
        ));
    }
    Ok(warnings)
}
