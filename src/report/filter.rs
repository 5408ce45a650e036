//! The filters of a report. Commands read them from flags, and the dashboard from the query string.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::measure::Measure;
use super::rows::{decode, json_list};
use crate::definition::Reference;
use crate::store::Store;

/// The part of a study that the user wants a report to cover. An empty list selects everything.
#[derive(Clone, Default, clap::Args)]
#[group(skip)]
pub(crate) struct Filter {
    /// What errors are measured against [default: cold, if the study has it]
    #[arg(long, value_name = "R")]
    pub reference: Option<Reference>,
    /// Only this instance set; repeat the flag for several
    #[arg(long = "set", visible_alias = "instance-set", value_name = "NAME")]
    pub sets: Vec<String>,
    /// Only the instances of this size, such as 40 or 20x5; repeat the flag for several
    #[arg(long = "size", value_name = "N", value_delimiter = ',')]
    pub sizes: Vec<String>,
    /// Only the instances with this tardiness factor
    #[arg(long, value_name = "X")]
    pub tf: Option<f64>,
    /// Only the instances with this range of due dates
    #[arg(long, value_name = "X")]
    pub rdd: Option<f64>,
    /// Only this noise; repeat the flag for several
    #[arg(long = "noise", value_name = "NAME")]
    pub noises: Vec<String>,
    /// Only this solver, or those that fit a pattern such as 'SA(*'; repeat the flag for several
    #[arg(long = "solver", value_name = "NAME")]
    pub solvers: Vec<String>,
    /// Also show the kept versions of solvers
    #[arg(long)]
    pub all_versions: bool,
    #[arg(long = "by", value_name = "MEASURE", help = format!(
        "What compare, ranks, sweep, parameters and instances judge by: one of {} [default: delta; realised-cost with no reference; cost with no noise]",
        Measure::NAMES
    ))]
    pub measure: Option<Measure>,
    /// Have compare and instances hold each solver against this one only
    #[arg(long, value_name = "NAME")]
    pub baseline: Option<String>,
}

#[derive(Deserialize)]
struct InstanceShape {
    instance_id: i64,
    n: i64,
    machines: i64,
    tf: Option<f64>,
    rdd: Option<f64>,
}

impl InstanceShape {
    fn all(store: &mut Store, sets: &[String]) -> Result<Vec<Self>> {
        let sql = "SELECT instance_id, n, machines, tf, rdd FROM instances
                   WHERE ?1 IS NULL OR instance_set IN (SELECT value FROM json_each(?1))";
        decode(&store.rows(sql, &[json_list(sets)])?)
    }

    /// Returns whether the instance has a size such as `20x5`. A bare number of jobs matches any number of machines.
    fn has_size(&self, size: &str) -> bool {
        size == self.n.to_string() || size == format!("{}x{}", self.n, self.machines)
    }
}

/// Returns the distinct sizes in ascending order, written as `--size` accepts them.
fn sizes_of(shapes: &[InstanceShape]) -> Vec<String> {
    let has_shops = shapes.iter().any(|shape| shape.machines > 1);
    let sizes: BTreeSet<[i64; 2]> = shapes.iter().map(|it| [it.n, it.machines]).collect();
    let name = |[n, machines]: [i64; 2]| match has_shops {
        true => format!("{n}x{machines}"),
        false => n.to_string(),
    };
    sizes.into_iter().map(name).collect()
}

pub(crate) fn study_sizes(store: &mut Store) -> Result<Vec<String>> {
    Ok(sizes_of(&InstanceShape::all(store, &[])?))
}

impl Filter {
    /// Returns the ids of the instances that match the size, TF and RDD filters, or an empty list if none of
    /// those is set. The caller must have validated the names of the sets.
    pub(super) fn instance_ids(&self, store: &mut Store) -> Result<Vec<i64>> {
        if self.sizes.is_empty() && self.tf.is_none() && self.rdd.is_none() {
            return Ok(Vec::new());
        }

        let mut shapes = InstanceShape::all(store, &self.sets)?;
        for size in &self.sizes {
            ensure!(
                shapes.iter().any(|shape| shape.has_size(size)),
                "no chosen instance has the size {size:?}; choose from {}",
                sizes_of(&shapes).join(", ")
            );
        }

        shapes.retain(|shape| {
            (self.sizes.is_empty() || self.sizes.iter().any(|size| shape.has_size(size)))
                && (self.tf.is_none() || self.tf == shape.tf)
                && (self.rdd.is_none() || self.rdd == shape.rdd)
        });
        ensure!(
            !shapes.is_empty(),
            "no chosen instance has that TF and RDD; `tracker report cells` shows those of the study"
        );
        Ok(shapes.iter().map(|shape| shape.instance_id).collect())
    }

    /// Describes the instance filters for a title, as in ", instances train, n = 40". Empty if there are none.
    pub(super) fn describe_instances(&self) -> String {
        let mut text = String::new();
        if !self.sets.is_empty() {
            text += &format!(", instances {}", self.sets.join(", "));
        }
        if !self.sizes.is_empty() {
            text += &format!(", n = {}", self.sizes.join(", "));
        }
        for (name, level) in [("TF", self.tf), ("RDD", self.rdd)] {
            text.extend(level.map(|level| format!(", {name} {level}")));
        }
        text
    }
}
