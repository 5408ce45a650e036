//! Instance sets, which are generated from a design or imported from files.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::ids::InstanceSetId;
use crate::model::generator::DueDates;

/// `per_cell` instances for each size, TF and RDD. The lists are sorted, without repeats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    pub sizes: Vec<usize>,
    pub tf: Vec<f64>,
    pub rdd: Vec<f64>,
    pub per_cell: usize,
    pub due_dates: DueDates,
}

impl Design {
    pub fn paper() -> Self {
        let levels = vec![0.2, 0.4, 0.6, 0.8, 1.0];
        Self {
            sizes: vec![40, 50, 100],
            tf: levels.clone(),
            rdd: levels,
            per_cell: 5,
            due_dates: DueDates::Cited,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Source {
    Generated(Design),
    /// The names of the files, for the record. The study holds their data.
    Imported(BTreeSet<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InstanceSet {
    pub id: InstanceSetId,
    pub name: String,
    pub source: Source,
}

impl InstanceSet {
    /// `None` for an imported set.
    pub fn design(&self) -> Option<&Design> {
        match &self.source {
            Source::Generated(design) => Some(design),
            Source::Imported(_) => None,
        }
    }
}
