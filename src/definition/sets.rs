//! Instance sets, which are generated from a design or imported from files.

use std::collections::BTreeSet;

use engine::model::generator::Recipe;
use engine::model::{Objective, Shop};
use engine::solvers::Problem;
use serde::{Deserialize, Serialize};

use super::ids::InstanceSetId;

/// The factorial design of a generated set: `per_cell` instances for each size, number of machines, tardiness factor
/// and due date range. The lists are sorted and have no duplicates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    pub sizes: Vec<usize>,
    /// The numbers of machines. The list is empty for the shop `single`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub machines: Vec<usize>,
    /// The tardiness factors. This and `rdd` are empty if the instances have no due dates.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tf: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rdd: Vec<f64>,
    pub per_cell: usize,
    #[serde(flatten)]
    pub recipe: Recipe,
}

impl Design {
    pub fn paper() -> Self {
        let levels = vec![0.2, 0.4, 0.6, 0.8, 1.0];
        Self {
            sizes: vec![40, 50, 100],
            machines: Vec::new(),
            tf: levels.clone(),
            rdd: levels,
            per_cell: 5,
            recipe: Recipe::default(),
        }
    }

    /// Returns the default design: the paper's for its own problem, and otherwise a smaller one, because each
    /// reference there needs a search.
    pub fn usual(recipe: Recipe, objective: Objective) -> Self {
        let mut design = Self {
            recipe,
            ..Self::paper()
        };
        if design.problem(objective).is_the_papers() {
            return design;
        }

        (design.sizes, design.machines) = match design.recipe.shop {
            Shop::Single => (vec![20, 40], Vec::new()),
            Shop::Parallel => (vec![20, 40], vec![4]),
            Shop::Flow | Shop::Job | Shop::Flexible => (vec![10, 15], vec![5]),
        };
        if objective.needs_due_dates() {
            design.per_cell = 1;
        } else {
            design.per_cell = 10;
            design.tf.clear();
            design.rdd.clear();
        }
        design
    }

    pub fn problem(&self, objective: Objective) -> Problem {
        Problem {
            shop: self.recipe.shop,
            has_releases: self.recipe.releases > 0.0,
            has_setups: self.recipe.setups > 0.0,
            objective,
        }
    }

    pub fn machine_counts(&self) -> &[usize] {
        if self.machines.is_empty() {
            &[1]
        } else {
            &self.machines
        }
    }

    /// Returns the number of combinations of tardiness factor and due date range, which is 1 without due dates.
    pub fn cell_count(&self) -> usize {
        (self.tf.len() * self.rdd.len()).max(1)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Source {
    Generated(Design),
    /// Instances that were read from the named files. The study holds their data, so the files are not needed again.
    Imported(BTreeSet<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InstanceSet {
    pub id: InstanceSetId,
    pub name: String,
    pub source: Source,
}

impl InstanceSet {
    /// Returns the design of a generated set, or `None` for an imported one.
    pub fn design(&self) -> Option<&Design> {
        match &self.source {
            Source::Generated(design) => Some(design),
            Source::Imported(_) => None,
        }
    }
}
