//! Serialises a noise's distribution with the keys of a study file.

use serde::Serialize;
use serde_json::Value;

use super::disruptions::Disruptions;
use super::distribution::{Distribution, Variation};
use super::family::Family;
use super::history::PastRecord;

#[derive(Serialize)]
pub struct Definition<'a> {
    distribution: Family,
    #[serde(skip_serializing_if = "Value::is_null")]
    cv: Value,
    bias: f64,
    correlation: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    similar_sizes: Option<bool>,
    #[serde(flatten)]
    disruptions: &'a Disruptions,
    #[serde(flatten)]
    pub records: Option<Records<'a>>,
}

/// The records of a history, as one list for each field.
#[derive(Serialize)]
pub struct Records<'a> {
    estimates: Vec<f64>,
    pub ratios: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    groups: Vec<&'a str>,
}

impl<'a> Records<'a> {
    fn new(records: &'a [PastRecord]) -> Self {
        let mut groups = Vec::new();
        if records.iter().any(|record| record.group.is_some()) {
            let group = |record: &'a PastRecord| record.group.as_deref().unwrap_or_default();
            groups.extend(records.iter().map(group));
        }

        Self {
            estimates: records.iter().map(|record| record.estimate).collect(),
            ratios: records.iter().map(|record| record.ratio).collect(),
            groups,
        }
    }
}

impl Distribution {
    pub fn definition(&self) -> Definition<'_> {
        let mut definition = Definition {
            distribution: self.variation().family(),
            cv: Value::Null,
            bias: self.bias(),
            correlation: self.correlation(),
            similar_sizes: None,
            disruptions: self.disruptions(),
            records: None,
        };

        match self.variation() {
            Variation::Erlang | Variation::Given(_) => {}
            Variation::Proportional { cv, .. } => definition.cv = (*cv).into(),
            Variation::OfJobs { .. } => definition.cv = "jobs".into(),
            Variation::History {
                history,
                similar_sizes,
            } => {
                definition.similar_sizes = Some(*similar_sizes);
                definition.records = Some(Records::new(history.records()));
            }
        }
        definition
    }
}
